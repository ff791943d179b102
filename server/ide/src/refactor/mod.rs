//! Runs refactorings on a document.

#[cfg(test)]
mod tests;

use grammar_analysis::Cancel;
use grammar_formats::SourceFile;
use grammar_model::{Edit, Settings};
use grammar_refactor::Context;

pub use grammar_refactor::{Kind, Refusal, Scope};

use crate::diagnostics;

pub(crate) const NO_GRAMMAR: &str = "the file has no grammar";

pub(crate) fn context<'a>(
    file: &'a SourceFile,
    settings: &'a Settings,
    cancel: &'a Cancel,
) -> Option<Context<'a>> {
    Some(Context { file, model: file.model()?, settings, cancel, diagnose: diagnostics::check })
}

/// The checked edits of one refactoring. There are none if it has nothing to do.
pub fn refactor(
    file: &SourceFile,
    kind: Kind,
    scope: &Scope,
    settings: &Settings,
    cancel: &Cancel,
) -> Result<Vec<Edit>, Refusal> {
    let context = context(file, settings, cancel).ok_or(Refusal::Because(NO_GRAMMAR.into()))?;
    grammar_refactor::refactor(context, kind, scope)
}
