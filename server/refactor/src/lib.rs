//! Refactorings, as edits to the user's text. Each is planned on a draft of the grammar, written
//! in the file's own style, and read again and compared before it is returned. The cures for
//! conflicts, in `cures`, are short rows of these that a search has found.

mod action;
mod actions_in_rules;
mod ambiguity;
mod apply;
mod chomsky;
mod context;
mod cures;
mod declarations;
mod expansion;
mod fixes;
mod inlining;
mod kind;
mod layout;
mod ll1;
mod names;
mod offers;
mod plan;
mod precedence;
mod printer;
mod problems;
mod revision;
mod safety;
mod shape;
mod verify;

use grammar_analysis::Stopped;

pub use action::{Action, ActionKind, Change};
pub use apply::{cure_all, refactor, why_unchanged};
pub use chomsky::named_normal_form;
pub use context::{Context, Diagnose};
pub use cures::chain::Chain;
pub use cures::{Cure, Cures, Found, Means};
pub use kind::{Kind, Scope};
pub use offers::{actions, resolve};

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
