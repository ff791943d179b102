//! Finds cures for conflicts. `paths` proposes small edits from a conflict, analyses each and keeps
//! those that pass the checks. `find` ranks them and adds the `last_resort`, and `chain` applies
//! one cure after another.

mod chain;
mod find;
mod last_resort;
mod paths;

pub use chain::Chain;
pub(crate) use chain::{cure_bottom_up, cure_ending_in, cure_top_down};
pub(crate) use find::{find_cures, find_quickly, has_quick_answer};
