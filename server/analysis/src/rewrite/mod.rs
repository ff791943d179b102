//! Rewrites that keep a grammar's language. They work on a [`Draft`], which remembers where each
//! symbol came from, so that the result can be written in the user's own text.

mod cleanup;
mod draft;
mod epsilon;
mod inline;
mod left_corner;
mod left_factor;
mod left_recursion;
mod operators;
mod samples;
#[cfg(test)]
mod tests;

pub use cleanup::{remove_cycles, remove_duplicates, remove_unit_rules, remove_useless};
pub use draft::{Alternative, Draft, Naming, Part, Rule, Word};
pub use epsilon::remove_epsilon;
pub use inline::{expand_ebnf, extract, inline, is_recursive};
pub use left_factor::{absorb_follow, left_factor};
pub use left_recursion::{loop_form, remove_left_recursion};
pub use operators::{Fixity, into_levels, into_matched_and_open};
pub use samples::{Samples, table_accepts};
