//! Chooses the entry point for an input, in a file that has several.

use grammar_analysis::Cancel;
use grammar_runtime::lexical::Token;
use grammar_runtime::parsing::{self, Options, Recovery, Refusal};

use crate::Model;

/// Puts the marker of the first entry point that accepts the tokens before them, or else that of
/// the one that gets furthest. An input that starts with a marker has made its own choice.
pub(super) fn mark(
    model: &Model,
    tokens: &mut Vec<Token>,
    options: Options,
    cancel: &Cancel,
) -> Result<(), Refusal> {
    let entries = &model.options.entries;
    let is_marker = |token: &Token| entries.iter().any(|entry| entry.marker == token.terminal);
    let Some(first) = entries.first() else { return Ok(()) };
    if tokens.first().is_some_and(is_marker) {
        return Ok(());
    }
    tokens.insert(0, Token { terminal: first.marker, start: 0, end: 0 });
    let trial = Options { recovery: Recovery::None, keeps_trace: false, trees: 0, ..options };
    let mut best = first.marker;
    let mut furthest = 0;
    for entry in entries {
        tokens[0].terminal = entry.marker;
        match parsing::parse(model.analysis(), tokens, trial, cancel)?.errors.first() {
            None => return Ok(()),
            Some(error) if error.at > furthest => {
                best = entry.marker;
                furthest = error.at;
            }
            Some(_) => {}
        }
    }
    tokens[0].terminal = best;
    Ok(())
}
