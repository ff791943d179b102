//! Counterexamples for a document's conflicts.

mod all;
mod editor;
#[cfg(test)]
mod tests;

pub use all::{Explained, explain_all};
pub(crate) use editor::hover;
pub use editor::{example_for, find_examples, with_examples};
pub use grammar_analysis::counterexample::{Choice, Counterexample, Derivation, Input, Verdict};
