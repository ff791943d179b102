//! Runs a document's grammar: token patterns, live examples and sentences.

mod automata;
mod cache;
mod entries;
mod examples;
mod hover;
#[cfg(test)]
mod lexical_tests;
mod lexicon;
mod parse;
mod shadowed;
mod spellings;
#[cfg(test)]
mod tests;

use grammar_analysis::{Outcome, Stopped};

pub use automata::{automata, regex_automata};
pub use examples::example_text;
pub use grammar_runtime::parsing::{Parser, Recovery};
pub(crate) use hover::{hover_directive, hover_symbol};
pub use lexicon::Lexicon;
pub use parse::{Request, parse};

use crate::Diagnostic;
use crate::diagnostics::Checker;

/// Why there is no result.
#[derive(Debug)]
pub enum Failure {
    Stopped(Stopped),
    /// The patterns have errors, or are past a limit. Never empty.
    Patterns(Vec<Diagnostic>),
    /// For the user to read.
    Refused(String),
}

impl From<Stopped> for Failure {
    fn from(stopped: Stopped) -> Self {
        Self::Stopped(stopped)
    }
}

impl std::fmt::Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Stopped(stopped) => stopped.fmt(f),
            Self::Patterns(errors) => f.write_str(&errors[0].message),
            Self::Refused(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for Failure {}

/// Reports bad patterns, shadowed tokens and failed examples.
pub(crate) fn check(checker: &mut Checker) -> Outcome<()> {
    let options = &checker.model.options;
    if options.patterns.is_empty()
        && options.examples.is_empty()
        && options.lexical.rules.is_empty()
    {
        return Ok(());
    }
    match Lexicon::new(checker.document, checker.model, checker.cancel) {
        Ok(lexicon) if checker.document.sound_model().is_ok() => {
            shadowed::check(checker, &lexicon);
            examples::check(checker, &lexicon)?;
        }
        Err(Failure::Patterns(errors)) => checker.report(errors),
        Err(Failure::Stopped(stopped)) => return Err(stopped),
        Ok(_) | Err(Failure::Refused(_)) => {}
    }
    Ok(())
}
