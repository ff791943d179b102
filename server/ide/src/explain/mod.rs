//! Counterexamples for a document's conflicts.

use grammar_analysis::{Cancel, Outcome};
use grammar_render::Page;

use crate::hover::Context;
use crate::{Diagnostic, Document};

/// Lives as long as the grammar stays equal.
#[derive(Debug, Default)]
pub(crate) struct Cache {}

/// Finds the examples that these diagnostics lack. `progress` gets the number done and the total.
pub fn find_examples(
    _document: &Document,
    _diagnostics: &[Diagnostic],
    _cancel: &Cancel,
    _progress: &mut dyn FnMut(usize, usize),
) -> Outcome<()> {
    Ok(())
}

/// The diagnostics, with the examples found so far added to their messages. Never searches.
pub fn with_examples(_document: &Document, diagnostics: &[Diagnostic]) -> Vec<Diagnostic> {
    diagnostics.to_vec()
}

/// Adds a conflict's example to its hover.
pub(crate) fn hover(_context: &Context, _diagnostic: &Diagnostic, _page: &mut Page) {}
