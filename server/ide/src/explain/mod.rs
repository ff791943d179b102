//! Counterexamples for a document's conflicts.

mod all;
mod editor;
mod order;
#[cfg(test)]
mod tests;
mod way_there;

pub use all::{Explained, explain_all};
pub(crate) use editor::example_at_once;
pub use editor::{example_for, find_examples, with_examples};
pub use grammar_analysis::counterexample::Verdict;
pub(crate) use order::Urgency;
pub use way_there::way_there;
