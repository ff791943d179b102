//! For a format whose generator has rules of its own for what a grammar means.

use grammar_analysis::{Cancel, Outcome};
use grammar_model::{Diagnostic, Fix, MOST_DIAGNOSTICS, Model, Severity};

use crate::SourceFile;

/// Takes the place of the textbook's checks and cures. The file's model is then the grammar
/// as the generator has rewritten it. Each method gets the file whose format this is.
pub trait OwnVerdict {
    /// All diagnostics that need analysis.
    fn check(&self, file: &SourceFile, cancel: &Cancel) -> Outcome<Vec<Diagnostic>>;

    /// Whether [`Self::check`] still has enough to do that a user might notice the wait.
    fn is_slow(&self, file: &SourceFile) -> bool;

    /// The cures for one of those, the likeliest first. Each has been tried.
    fn fixes(
        &self,
        file: &SourceFile,
        diagnostic: &Diagnostic,
        cancel: &Cancel,
    ) -> Outcome<Vec<Fix>>;

    /// How many states the generator's automaton has, if a mistake does not hide that.
    fn state_count(&self, file: &SourceFile, cancel: &Cancel) -> Outcome<Option<usize>>;

    /// The rules as they were written, for sets and diagrams. Its symbols that the file's own
    /// model has too have the same names there.
    fn written_model<'a>(&'a self, file: &SourceFile) -> Option<&'a Model>;
}

impl SourceFile {
    /// The diagnostics about reading the file, if there is an error among them that a generator's
    /// check would keep waiting.
    pub fn early_errors(&self) -> Option<Vec<Diagnostic>> {
        self.format().own_verdict().filter(|verdict| verdict.is_slow(self))?;
        let mut found = self.reading_diagnostics().to_vec();
        let is_urgent = found.iter().any(|it| it.severity == Severity::Error);
        found.truncate(MOST_DIAGNOSTICS);
        found.sort_by_key(|it| (it.range.start(), it.code));
        is_urgent.then_some(found)
    }
}
