//! Refactorings, as edits to the user's text. Each is planned on a draft of the grammar, written
//! in the file's own style, and read again and compared before it is returned.

mod action;
mod actions_in_rules;
mod ambiguity;
mod chomsky;
mod inlining;
mod kind;
mod layout;
mod ll1;
mod offers;
mod plan;
mod precedence;
mod printer;
mod shape;
mod verify;

use grammar_analysis::{Cancel, Outcome, Stopped};

pub use action::{Action, ActionKind, Change};
pub use chomsky::named_normal_form;
pub use kind::{Kind, Scope};
pub use offers::{actions, resolve};

use grammar_formats::SourceFile;
use grammar_model::{Diagnostic, Edit, Model, Settings};

/// Why a refactoring gives no edits.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Refusal {
    Cancelled,
    /// For the user to read.
    Because(String),
}

impl From<Stopped> for Refusal {
    fn from(stopped: Stopped) -> Self {
        match stopped {
            Stopped::Cancelled => Self::Cancelled,
            Stopped::Limit(limit) => Self::Because(format!("it would take {limit}")),
        }
    }
}

type Attempt<T> = Result<T, Refusal>;

fn refuse<T>(reason: impl Into<String>) -> Attempt<T> {
    Err(Refusal::Because(reason.into()))
}

/// Finds all of a file's diagnostics. It lives above this crate, so it is handed in.
pub type Diagnose = fn(&SourceFile, &Settings, &Cancel) -> Outcome<Vec<Diagnostic>>;

/// What a refactoring reads.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub file: &'a SourceFile,
    pub model: &'a Model,
    pub settings: &'a Settings,
    pub cancel: &'a Cancel,
    pub diagnose: Diagnose,
}

/// The checked edits of one refactoring. There are none if it has nothing to do.
pub fn refactor(context: Context, kind: Kind, scope: &Scope) -> Result<Vec<Edit>, Refusal> {
    let _span = tracing::debug_span!("refactor", kind = kind.key()).entered();
    match (kind, scope) {
        (Kind::Ll1, _) => ll1::make_ll1(context),
        (Kind::Inline, Scope::File) => inlining::for_any_conflict(context),
        (Kind::Inline, Scope::Rules(rules)) => inlining::if_it_helps(context, rules),
        _ => verify::checked(context, plan::plan(context, kind, scope)?),
    }
}
