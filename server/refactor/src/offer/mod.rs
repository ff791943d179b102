//! The code actions at a place in the file, and the cures that are kept to list them quickly.

mod action;
mod fixes;
mod offers;
mod store;

pub use action::{Action, ActionKind, Change};
pub use offers::{actions, resolve};
pub use store::Cures;
