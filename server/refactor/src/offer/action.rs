//! A code action as plain data.

use grammar_model::{Diagnostic, Edit};

use crate::base::Kind;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ActionKind {
    QuickFix,
    Rewrite,
    Inline,
    Extract,
}

impl ActionKind {
    pub(crate) fn of(kind: Kind) -> Self {
        match kind {
            Kind::Inline => Self::Inline,
            Kind::Extract => Self::Extract,
            _ => Self::Rewrite,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Change {
    Edits(Vec<Edit>),
    /// Costly to compute. [`crate::resolve`] turns the key into edits, or into a reason.
    Deferred(String),
    Disabled(String),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Action {
    pub title: String,
    pub kind: ActionKind,
    /// A quick fix that rewrites rules is a refactoring too, for a client that asks only for those.
    pub also: Option<ActionKind>,
    pub is_preferred: bool,
    /// The diagnostics that it answers.
    pub diagnostics: Vec<Diagnostic>,
    pub change: Change,
}

impl Action {
    pub fn quick_fix(title: String, change: Change) -> Self {
        let kind = ActionKind::QuickFix;
        Self { title, kind, also: None, is_preferred: false, diagnostics: Vec::new(), change }
    }
}
