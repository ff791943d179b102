//! Why a refactoring gives no edits.

use grammar_analysis::{Outcome, Stopped};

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

pub(crate) type Attempt<T> = Result<T, Refusal>;

pub(crate) fn refuse<T>(reason: impl Into<String>) -> Attempt<T> {
    Err(Refusal::Because(reason.into()))
}

/// A refusal is no result, while cancellation stays an error.
pub(crate) fn unless_refused<T>(attempt: Attempt<T>) -> Outcome<Option<T>> {
    match attempt {
        Ok(value) => Ok(Some(value)),
        Err(Refusal::Because(_)) => Ok(None),
        Err(Refusal::Cancelled) => Err(Stopped::Cancelled),
    }
}
