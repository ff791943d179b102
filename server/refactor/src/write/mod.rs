//! Turns a draft, or a change of precedence, into edits in the file's own style.
//!
//! `drafted` runs a rewrite. `layout` then finds the rules that changed, `family` writes each in the
//! `shape` of the old one, and `printer` writes its alternatives, with their `actions` and new `names`.

mod actions;
mod declarations;
mod drafted;
mod family;
mod layout;
mod names;
mod printer;
mod shape;

pub(crate) use actions::Actions;
pub(crate) use declarations::{Declarations, Level};
pub(crate) use drafted::{drafted, plain_draft, rewritten};
pub(crate) use layout::write_rules;
pub(crate) use names::new_names;
