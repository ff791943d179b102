//! For a format whose generator has rules of its own for what is wrong with a grammar.

use grammar_analysis::{Cancel, Outcome};
use grammar_model::Diagnostic;

use crate::SourceFile;

/// Takes the place of the textbook's checks and refactorings. Each method gets the file whose
/// format this is.
pub trait Generator {
    /// All diagnostics that need analysis.
    fn check(&self, file: &SourceFile, cancel: &Cancel) -> Outcome<Vec<Diagnostic>>;
}
