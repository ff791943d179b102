//! Runs refactorings on a document.

#[cfg(test)]
mod tests;

use std::sync::Arc;

use grammar_analysis::{Cancel, Outcome};
use grammar_model::{Diagnostic, Edit, Settings};
use grammar_refactor::Context;
use grammar_seam::SourceFile;

pub use grammar_refactor::{Chain, Cure, Found, Kind, Means, Refusal, Scope};

use crate::{Document, diagnostics};

pub(crate) const NO_GRAMMAR: &str = "the file has no grammar";

pub(crate) fn context<'a>(
    file: &'a SourceFile,
    settings: &'a Settings,
    cancel: &'a Cancel,
) -> Option<Context<'a>> {
    Some(Context {
        file,
        model: file.model()?,
        printing: file.format().printing()?,
        settings,
        cancel,
        diagnose: diagnostics::check,
    })
}

/// Why a file has no context.
fn refusal(file: &SourceFile) -> Refusal {
    if !file.is_read() || file.format().printing().is_some() {
        return Refusal::Because(NO_GRAMMAR.into());
    }
    let reading = file.format().reading();
    Refusal::Because(format!("a {reading} file has quick fixes, but no refactorings"))
}

/// The checked edits of one refactoring. There are none if it has nothing to do.
pub fn refactor(
    file: &SourceFile,
    kind: Kind,
    scope: &Scope,
    settings: &Settings,
    cancel: &Cancel,
) -> Result<Vec<Edit>, Refusal> {
    let context = context(file, settings, cancel).ok_or_else(|| refusal(file))?;
    grammar_refactor::refactor(context, kind, scope)
}

/// Applies one cure after another to the LR conflicts.
pub fn cure_all(
    file: &SourceFile,
    scope: &Scope,
    settings: &Settings,
    cancel: &Cancel,
) -> Result<Chain, Refusal> {
    let context = context(file, settings, cancel).ok_or_else(|| refusal(file))?;
    grammar_refactor::cure_all(context, scope)
}

/// Why a refactoring had nothing to do, if the file still has conflicts.
pub fn why_unchanged(file: &SourceFile, kind: Kind, settings: &Settings) -> Option<String> {
    grammar_refactor::why_unchanged(context(file, settings, &Cancel::default())?, kind)
}

/// The cures for one diagnostic, searched for if they are not known. `None` if it is no conflict.
pub fn cures_for(
    document: &Document,
    diagnostic: &Diagnostic,
    settings: &Settings,
    cancel: &Cancel,
) -> Outcome<Option<Arc<Found>>> {
    let context = context(document, settings, cancel);
    context.map_or(Ok(None), |context| document.cures.find(context, diagnostic))
}

/// Searches for the cures of a checked document, so that listing its actions need not.
pub fn find_cures(document: &Document, settings: &Settings, cancel: &Cancel) -> Outcome<()> {
    match context(document, settings, cancel).zip(document.diagnostics_if_ready(settings)) {
        Some((context, diagnostics)) => document.cures.find_all(context, &diagnostics),
        None => Ok(()),
    }
}

/// Whether actions were listed on a conflict that [`find_cures`] has yet to search.
pub fn are_cures_wanted(document: &Document) -> bool {
    document.cures.are_wanted()
}

/// Gives each conflict a line with its cause and its cure.
pub(crate) fn add_advice(
    file: &SourceFile,
    diagnostics: &mut Vec<Diagnostic>,
    settings: &Settings,
    cancel: &Cancel,
) {
    let Some(context) = context(file, settings, cancel) else { return };
    let advised = |diagnostic: Diagnostic| match context.advice(&diagnostic) {
        Some(advice) => diagnostic.with_help(&advice),
        None => diagnostic,
    };
    *diagnostics = std::mem::take(diagnostics).into_iter().map(advised).collect();
}
