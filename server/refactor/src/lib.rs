//! Refactorings and cures for conflicts, as edits to the user's text. Each is planned on a draft of
//! the grammar, written in the file's own style, and read again and compared before it is returned.
//!
//! The crate is in layers, and each knows only those above it in this table. Writing comes early,
//! because what is checked is the edited text: a proposal is already a list of edits.
//!
//! | layer | job |
//! | --- | --- |
//! | `base` | what a refactoring reads, its kinds, its plan and its refusal |
//! | `conflicts` | reads a grammar's conflicts, and names them so that they survive an edit |
//! | `write` | turns a draft, or a change of precedence, into edits |
//! | `propose` | plans that may help: one for each kind, and small steps against a conflict |
//! | `check` | what must hold of the edited text: its language, its parser, its conflicts |
//! | `rank` | a checked cure, with its title and its place among the others |
//! | `search` | proposes, checks and ranks in a loop, until a warning has its cures |
//! | `apply` | one kind of refactoring from start to end, as `fix` asks for it |
//! | `offer` | the code actions at a place in the file |
//!
//! A layer's `mod.rs` holds no code. It lists what the later layers may use.

mod apply;
mod base;
mod check;
mod conflicts;
mod offer;
mod propose;
mod rank;
mod search;
mod write;

pub use apply::{cure_all, refactor, why_unchanged};
pub use base::{Context, Diagnose, Kind, Refusal, Scope};
pub use offer::{Action, ActionKind, Change, Cures, actions, resolve};
pub use propose::named_normal_form;
pub use rank::{Cure, Found, Means};
pub use search::Chain;
