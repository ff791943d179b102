//! A file as the editor has it.

use std::ops::Deref;
use std::sync::{Arc, Mutex, PoisonError};

use grammar_analysis::{Cancel, Method, Outcome};
use grammar_formats::FileKind;
use grammar_model::{Diagnostic, Settings};
use grammar_refactor::Cures;
use grammar_seam::SourceFile;
use grammar_syntax::TextRange;

use crate::{diagnostics, refactor};

#[derive(Debug)]
struct Check {
    methods: Vec<Method>,
    diagnostics: Arc<Vec<Diagnostic>>,
}

/// One version of a file, with its diagnostics once they are known.
#[derive(Debug)]
pub struct Document {
    file: SourceFile,
    latest_check: Mutex<Option<Check>>,
    pub(crate) cures: Cures,
}

impl Deref for Document {
    type Target = SourceFile;

    fn deref(&self) -> &SourceFile {
        &self.file
    }
}

impl From<SourceFile> for Document {
    fn from(file: SourceFile) -> Self {
        Self { file, latest_check: Mutex::new(None), cures: Cures::default() }
    }
}

impl Document {
    pub fn new(text: impl Into<String>, kind: FileKind) -> Self {
        SourceFile::new(text, kind).into()
    }

    /// The next version. The range must lie on character boundaries.
    pub fn edited(&self, range: TextRange, replacement: &str) -> Self {
        self.file.edited(range, replacement).into()
    }

    /// The next version, from its whole text.
    pub fn replaced(&self, text: String) -> Self {
        self.file.replaced(text).into()
    }

    /// All diagnostics, sorted by position, without counterexamples.
    pub fn diagnostics(
        &self,
        settings: &Settings,
        cancel: &Cancel,
    ) -> Outcome<Arc<Vec<Diagnostic>>> {
        if let Some(known) = self.diagnostics_if_ready(settings) {
            return Ok(known);
        }
        let mut diagnostics = diagnostics::check(self, settings, cancel)?;
        refactor::add_advice(self, &mut diagnostics, settings, cancel);
        let diagnostics = Arc::new(diagnostics);
        let check = Check { methods: self.methods(settings), diagnostics: diagnostics.clone() };
        *self.latest_check.lock().unwrap_or_else(PoisonError::into_inner) = Some(check);
        Ok(diagnostics)
    }

    /// Never waits for analysis.
    pub fn diagnostics_if_ready(&self, settings: &Settings) -> Option<Arc<Vec<Diagnostic>>> {
        let methods = self.methods(settings);
        let latest = self.latest_check.lock().unwrap_or_else(PoisonError::into_inner);
        latest
            .as_ref()
            .filter(|check| check.methods == methods)
            .map(|check| check.diagnostics.clone())
    }
}

#[cfg(test)]
mod tests {
    use grammar_syntax::text_range;

    use super::*;

    #[test]
    fn any_series_of_edits_gives_the_diagnostics_of_a_fresh_parse() {
        const WORDS: [&str; 16] = [
            " a",
            " S",
            " A",
            " |",
            " ε",
            "\n",
            "\nB -> ",
            "\n%left a\n",
            ";",
            "(",
            ")",
            "*",
            "'",
            "/*",
            "*/",
            "\n%%\n",
        ];
        let mut random = fastrand::Rng::with_seed(4);
        let diagnostics = |it: &Document| it.diagnostics(&Settings::default(), &Cancel::default());
        for _ in 0..100 {
            let mut document = Document::new(
                grammar_analysis::testing::random_grammar_text(&mut random),
                FileKind::default(),
            );
            for _ in 0..10 {
                let text = document.text();
                let start = text.floor_char_boundary(random.usize(..=text.len()));
                let range = text_range(start, text.floor_char_boundary(start + random.usize(..4)));
                document = document.edited(range, WORDS[random.usize(..WORDS.len())]);
                assert_eq!(
                    diagnostics(&document),
                    diagnostics(&Document::new(document.text(), FileKind::default()))
                );
            }
        }
    }

    #[test]
    fn an_edit_in_a_comment_or_action_reuses_the_analysis() {
        let before = Document::new("%%\ns: 'a' { } /* */;", FileKind::of("grammar.y"));
        let analysis =
            |document: &Document| std::ptr::from_ref(document.model().unwrap().analysis());
        let first = analysis(&before);
        assert_eq!(analysis(&before.edited(text_range(11, 11), "f();")), first);
        assert_eq!(analysis(&before.edited(text_range(16, 16), "note")), first);
        assert_ne!(analysis(&before.edited(text_range(9, 9), " 'b'")), first);
    }
}
