//! What all the layers share: what a refactoring reads, its kinds, its plan and its refusal.

mod context;
mod kind;
mod plan;
mod refusal;
mod revision;

pub use context::{Context, Diagnose};
pub use kind::{Kind, Scope};
pub(crate) use plan::Plan;
pub use refusal::Refusal;
pub(crate) use refusal::{Attempt, refuse, unless_refused};
pub(crate) use revision::{Revision, compose};
