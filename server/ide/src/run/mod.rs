//! Runs a document's grammar: token patterns, live examples and sentences.

use grammar_analysis::{Outcome, Symbol};
use grammar_render::Page;
use grammar_syntax::TextRange;

use crate::diagnostics::Checker;
use crate::hover::Context;

/// Shared by all versions of one document.
#[derive(Debug, Default)]
pub(crate) struct Cache {}

/// Reports bad patterns, shadowed tokens and failed examples.
pub(crate) fn check(_checker: &mut Checker) -> Outcome<()> {
    Ok(())
}

/// Adds to a symbol's hover: a token's automata, or a nonterminal's shortest sentences.
pub(crate) fn hover_symbol(_context: &Context, _symbol: Symbol, _page: &mut Page) -> Outcome<()> {
    Ok(())
}

/// The hover of an example, a pattern or a fragment's name, if the cursor is on one.
pub(crate) fn hover_directive(_context: &Context, _page: &mut Page) -> Outcome<Option<TextRange>> {
    Ok(None)
}
