//! A code action as plain data.

use grammar_model::{Diagnostic, Edit};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum ActionKind {
    QuickFix,
    Rewrite,
    Inline,
    Extract,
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
    pub is_preferred: bool,
    /// The diagnostics that it answers.
    pub diagnostics: Vec<Diagnostic>,
    pub change: Change,
}
