use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use grammar_analysis::{Analysis, Cancel, Grammar, Method, Outcome};
use grammar_syntax::{FileKind, Parse, TextRange};

use crate::lower::{self, Lowered};
use crate::{Code, Diagnostic, Model, Settings, diagnostics, explain, run};

/// What is computed from the grammar alone, and so outlives edits that leave the grammar equal.
#[derive(Debug)]
pub(crate) struct Derived {
    pub analysis: Analysis,
    pub explanations: explain::Cache,
}

/// What all versions of one document share.
#[derive(Debug, Default)]
pub(crate) struct History {
    latest: Mutex<Option<Arc<Derived>>>,
    pub runs: run::Cache,
}

impl History {
    pub fn derive(&self, grammar: Grammar) -> Arc<Derived> {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|known| *known.analysis.grammar() != grammar);
        let fresh =
            || Derived { analysis: Analysis::new(grammar), explanations: Default::default() };
        latest.get_or_insert_with(|| Arc::new(fresh())).clone()
    }
}

type Checked = (Vec<Method>, Arc<Vec<Diagnostic>>);

/// One version of a file. It never changes, and works out the rest when first asked.
#[derive(Debug)]
pub struct Document {
    parse: Parse,
    pub(crate) history: Arc<History>,
    lowered: OnceLock<Lowered>,
    checked: Mutex<Option<Checked>>,
}

impl Document {
    pub fn new(text: impl Into<String>, kind: FileKind) -> Self {
        Self::with_history(Parse::new(text, kind), Arc::default())
    }

    fn with_history(parse: Parse, history: Arc<History>) -> Self {
        Self { parse, history, lowered: OnceLock::new(), checked: Mutex::new(None) }
    }

    /// The next version. The range must lie on character boundaries.
    pub fn edited(&self, range: TextRange, replacement: &str) -> Self {
        let mut next =
            Self::with_history(self.parse.edited(range, replacement), self.history.clone());
        let shifted =
            self.lowered.get().and_then(|it| lower::shifted(it, &self.parse, &next.parse, range));
        next.lowered = shifted.map(OnceLock::from).unwrap_or_default();
        next
    }

    /// The next version, from its whole text.
    pub fn replaced(&self, text: String) -> Self {
        Self::with_history(Parse::new(text, self.parse.file_kind()), self.history.clone())
    }

    pub fn parse(&self) -> &Parse {
        &self.parse
    }

    pub fn text(&self) -> &str {
        self.parse.text()
    }

    fn lowered(&self) -> &Lowered {
        self.lowered.get_or_init(|| lower::lower(&self.parse, &self.history))
    }

    /// `None` if the file has no rules, is in another tool's format or is past a limit.
    pub fn model(&self) -> Option<&Model> {
        self.lowered().model.as_ref()
    }

    /// The model, unless some of the text could not be read. Then an answer could be wrong, and
    /// the error says why there is none.
    pub fn sound_model(&self) -> Result<&Model, Box<Diagnostic>> {
        let is_fatal = |it: &&Diagnostic| {
            matches!(it.code, Code::Syntax | Code::Limit | Code::UnsupportedFormat)
        };
        match (self.reading_diagnostics().iter().find(is_fatal), self.model()) {
            (Some(error), _) => Err(error.clone().into()),
            (None, None) => {
                Err(Diagnostic::new(Code::Syntax, TextRange::default(), "the file has no rules")
                    .into())
            }
            (None, Some(model)) => Ok(model),
        }
    }

    /// The diagnostics about reading the file, which need no analysis.
    pub fn reading_diagnostics(&self) -> &[Diagnostic] {
        &self.lowered().diagnostics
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
        let found = Arc::new(diagnostics::check(self, settings, cancel)?);
        let mut checked = self.checked.lock().unwrap_or_else(PoisonError::into_inner);
        *checked = Some((self.methods(settings), found.clone()));
        Ok(found)
    }

    /// Never waits for analysis.
    pub fn diagnostics_if_ready(&self, settings: &Settings) -> Option<Arc<Vec<Diagnostic>>> {
        let methods = self.methods(settings);
        let checked = self.checked.lock().unwrap_or_else(PoisonError::into_inner);
        checked.as_ref().filter(|it| it.0 == methods).map(|it| it.1.clone())
    }

    /// The parsers that the file is checked for.
    pub fn methods(&self, settings: &Settings) -> Vec<Method> {
        self.model().map_or(Vec::new(), |model| settings.methods(&model.options))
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
                FileKind::Grammar,
            );
            for _ in 0..10 {
                let text = document.text();
                let start = text.floor_char_boundary(random.usize(..=text.len()));
                let range = text_range(start, text.floor_char_boundary(start + random.usize(..4)));
                document = document.edited(range, WORDS[random.usize(..WORDS.len())]);
                assert_eq!(
                    diagnostics(&document),
                    diagnostics(&Document::new(document.text(), FileKind::Grammar))
                );
            }
        }
    }

    #[test]
    fn an_edit_in_a_comment_or_action_reuses_the_analysis() {
        let before = Document::new("%%\ns: 'a' { } /* */;", FileKind::Yacc);
        let analysis =
            |document: &Document| std::ptr::from_ref(document.model().unwrap().analysis());
        let first = analysis(&before);
        assert_eq!(analysis(&before.edited(text_range(11, 11), "f();")), first);
        assert_eq!(analysis(&before.edited(text_range(16, 16), "note")), first);
        assert_ne!(analysis(&before.edited(text_range(9, 9), " 'b'")), first);
    }
}
