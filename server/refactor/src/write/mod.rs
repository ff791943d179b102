//! Turns a draft, or a change of precedence, into edits in the file's own style.
//!
//! `drafted` runs a rewrite. `layout` then puts each changed rule in its place, in the `shape` of
//! the old one, and `printer` writes its alternatives, with their `actions` and new `names`.

mod actions;
mod declarations;
mod drafted;
mod layout;
mod names;
mod printer;
mod shape;

pub(crate) use actions::Actions;
pub(crate) use declarations::{Declarations, Level};
pub(crate) use drafted::{drafted, plain_draft};
pub(crate) use layout::write_rules;
pub(crate) use printer::Printer;
