//! Refactorings, as edits to the user's text.

use grammar_analysis::{Cancel, Outcome};
use grammar_syntax::TextRange;

use crate::{Action, Diagnostic, Document, Edit, Settings};

/// The refactorings for a cursor or selection. `diagnostics` are all of the document's.
pub(crate) fn actions(
    _document: &Document,
    _range: TextRange,
    _diagnostics: &[Diagnostic],
    _settings: &Settings,
    _cancel: &Cancel,
) -> Outcome<Vec<Action>> {
    Ok(Vec::new())
}

pub(crate) fn resolve(
    _document: &Document,
    _key: &str,
    _settings: &Settings,
    _cancel: &Cancel,
) -> Outcome<Result<Vec<Edit>, String>> {
    Ok(Ok(Vec::new()))
}
