//! Rewrites that keep a grammar's language. They work on a [`Draft`], which remembers where each
//! symbol came from, so that the result can be written in the user's own text.

mod adopt;
mod chomsky;
mod cleanup;
mod derived;
mod draft;
mod epsilon;
mod inline;
mod left_corner;
mod left_factor;
mod left_recursion;
mod lists;
mod markers;
mod non_empty;
mod operators;
mod postpone;
mod safety;
mod samples;
#[cfg(test)]
mod tests;
mod todays_choice;

pub use adopt::adopt;
pub use chomsky::{chomsky_draft, chomsky_grammar};
pub use cleanup::{remove_cycles, remove_duplicates, remove_unit_rules, remove_useless};
pub use derived::{is_derived_by_others, remove_alternative};
pub use draft::{Alternative, Draft, Naming, Part, Rule, Word};
pub use epsilon::remove_epsilon;
pub use inline::{expand_ebnf, extract, inline, inline_at, is_recursive, merge_twins};
pub use left_factor::{absorb_follow, clashing_uses, left_factor};
pub use left_recursion::{loop_form, remove_left_recursion};
pub use lists::{flatten_list, inner_lists, recurse_on_the_left, unjoin_list};
pub use markers::share_action;
pub use non_empty::make_non_empty;
pub use operators::{Fixity, into_levels, into_matched_and_open};
pub use postpone::move_follower_in;
pub use safety::{
    Comparison, Parser, Redeclared, compare_parsers, has_same_rules, paired_tokens, redeclared,
};
pub use samples::Samples;
pub use todays_choice::{TodaysChoice, todays_choice};
