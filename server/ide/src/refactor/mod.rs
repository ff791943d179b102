//! Refactorings, as edits to the user's text. Each is planned on a draft of the grammar, written
//! in the file's own style, and read again and compared before it is returned.

mod actions_in_rules;
mod ambiguity;
mod inlining;
mod kind;
mod layout;
mod ll1;
mod offers;
mod plan;
mod precedence;
mod printer;
mod style;
#[cfg(test)]
mod tests;
mod verify;

use grammar_analysis::{Cancel, Stopped};

pub use kind::{Kind, Scope};
pub(crate) use offers::{actions, resolve};

use crate::{Document, Edit, Model, Settings};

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

#[derive(Clone, Copy)]
struct Context<'a> {
    document: &'a Document,
    model: &'a Model,
    settings: &'a Settings,
    cancel: &'a Cancel,
}

/// The checked edits of one refactoring. There are none if it has nothing to do.
pub fn refactor(
    document: &Document,
    kind: Kind,
    scope: &Scope,
    settings: &Settings,
    cancel: &Cancel,
) -> Result<Vec<Edit>, Refusal> {
    let Some(model) = document.model() else { return refuse("the file has no grammar") };
    let context = Context { document, model, settings, cancel };
    match (kind, scope) {
        (Kind::Ll1, _) => ll1::make_ll1(context),
        (Kind::Inline, Scope::File) => inlining::for_any_conflict(context),
        (Kind::Inline, Scope::Rules(rules)) => inlining::if_it_helps(context, rules),
        _ => verify::checked(context, plan::plan(context, kind, scope)?),
    }
}
