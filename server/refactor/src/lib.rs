//! Refactorings, as edits to the user's text. Each is planned on a draft of the grammar, written
//! in the file's own style, and read again and compared before it is returned. The cures for
//! conflicts, in `cures`, are short rows of these that a search has found.

#[path = "offer/action.rs"]
mod action;
#[path = "write/actions.rs"]
mod actions_in_rules;
#[path = "propose/ambiguity.rs"]
mod ambiguity;
#[path = "apply/refactor.rs"]
mod apply;
#[path = "propose/chomsky.rs"]
mod chomsky;
#[path = "base/context.rs"]
mod context;
#[path = "search/find.rs"]
mod cures;
#[path = "write/declarations.rs"]
mod declarations;
#[path = "propose/expansion.rs"]
mod expansion;
#[path = "offer/fixes.rs"]
mod fixes;
#[path = "apply/inlining.rs"]
mod inlining;
#[path = "base/kind.rs"]
mod kind;
#[path = "write/layout.rs"]
mod layout;
#[path = "apply/ll1.rs"]
mod ll1;
#[path = "write/names.rs"]
mod names;
#[path = "offer/offers.rs"]
mod offers;
#[path = "propose/by_kind.rs"]
mod plan;
#[path = "propose/precedence.rs"]
mod precedence;
#[path = "write/printer.rs"]
mod printer;
#[path = "conflicts/marks.rs"]
mod problems;
#[path = "base/revision.rs"]
mod revision;
#[path = "check/parser.rs"]
mod safety;
#[path = "write/shape.rs"]
mod shape;
#[path = "check/language.rs"]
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
