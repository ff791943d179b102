//! Counterexamples in words, as drawn trees and as JSON.

mod drawing;
mod groupings;
mod json;
mod words;

pub use drawing::{drawing, marked_leaves};
pub use groupings::groupings;
pub use json::to_json;
pub use words::{caption, cost, heading, reason, summary, verdict_in_brief};

use grammar_analysis::Grammar;
use grammar_analysis::counterexample::{Counterexample, Verdict};

use crate::{Page, Text};

/// How much of a drawing to show.
#[derive(Debug, Clone, Copy)]
pub struct Room {
    /// Trees stand side by side if they fit in this many columns.
    pub columns: usize,
    /// A taller tree is cut to this many lines around the conflict.
    pub lines: usize,
}

/// Adds the reason, the trees and the inputs. What the conflict costs is [`cost`].
pub fn describe(grammar: &Grammar, example: &Counterexample, room: Room, page: &mut Page) {
    page.paragraph(reason(grammar, example));
    page.preformatted(drawing(grammar, example, room));
    // The two derivations of an ambiguity have one input.
    let is_proof = example.verdict() == Some(Verdict::Ambiguous);
    let leads: &[_] = if is_proof { &["A whole input: "] } else { &["Whole inputs: ", " and "] };
    let mut inputs = Text::default();
    for (&lead, derivation) in leads.iter().zip(&example.derivations) {
        let Some(input) = words::marked_input(grammar, derivation) else { return };
        inputs = inputs.plain(lead).code(input);
    }
    let is_whole = |it| words::marked_input(grammar, it) == Some(marked_leaves(grammar, it));
    if !example.derivations.iter().all(is_whole) {
        page.paragraph(inputs);
    }
}
