//! One version of a file: its text, its tree, and what it says.

use std::sync::{Arc, OnceLock};

use grammar_analysis::{Limit, Method};
use grammar_model::{
    Cache, Code, Diagnostic, Edit, History, Lowered, Model, Settings, apply_edits,
};
use grammar_syntax::{Change, Parse, SyntaxKind, TextRange};

use crate::detect::Detected;
use crate::unread::{Unread, not_text, refusal};
use crate::{Detect, Format, ValueReference, shift};

/// Counted on the tree, so that a file past it is not even lowered.
const RULES: Limit = Limit { unit: "rules", most: 250_000 };

/// It never changes, and is lowered when first asked for its model.
#[derive(Debug)]
pub struct SourceFile {
    detector: Arc<dyn Detect>,
    detected: Detected,
    format: Arc<dyn Format>,
    parse: Parse,
    history: Arc<History>,
    lowered: OnceLock<Lowered>,
}

impl SourceFile {
    pub fn new(text: impl Into<String>, detector: impl Detect) -> Self {
        Self::parsed(text.into(), Arc::new(detector), Arc::default(), None)
    }

    fn parsed(
        text: String,
        detector: Arc<dyn Detect>,
        history: Arc<History>,
        previous: Option<(&Self, Change)>,
    ) -> Self {
        let _span = tracing::debug_span!("parse", bytes = text.len()).entered();
        let detected = Detected::of(&text, &*detector);
        let format = match previous {
            Some((old, change)) if old.detected == detected => old.format.edited(&text, change),
            _ => detected.parse(&text),
        };
        let tree = format.tree(&text);
        let parse = Parse::new(text, tree);
        Self { detector, detected, format, parse, history, lowered: OnceLock::new() }
    }

    /// The next version. The range must lie on character boundaries.
    pub fn edited(&self, range: TextRange, replacement: &str) -> Self {
        let start = usize::from(range.start());
        let old_end = usize::from(range.end());
        let text = [&self.text()[..start], replacement, &self.text()[old_end..]].concat();
        let change = Change { start, old_end, new_end: start + replacement.len() };
        let next =
            Self::parsed(text, self.detector.clone(), self.history.clone(), Some((self, change)));
        if next.detected == self.detected
            && let Some(lowered) = self.lowered.get()
            && let Some(shifted) = shift::shifted(lowered, self, &next, range)
        {
            return Self { lowered: shifted.into(), ..next };
        }
        next
    }

    /// The next version, from its whole text.
    pub fn replaced(&self, text: String) -> Self {
        Self::parsed(text, self.detector.clone(), self.history.clone(), None)
    }

    /// What the file would be after these edits. It shares nothing with the real versions.
    pub fn tried(&self, edits: &[Edit]) -> Self {
        Self::parsed(apply_edits(self.text(), edits), self.detector.clone(), Arc::default(), None)
    }

    pub fn format(&self) -> &dyn Format {
        &*self.format
    }

    /// Where an action of this file refers to the values of its alternative.
    pub fn value_references<'a>(&self, action: &'a str) -> Vec<ValueReference<'a>> {
        self.format.host_code().map_or(Vec::new(), |code| code.value_references(action))
    }

    /// Whether the file is in a known format and within the limits.
    pub fn is_read(&self) -> bool {
        matches!(self.detected, Detected::Format(_))
    }

    /// Whether the file is in the format of a tool that is not supported.
    pub fn is_foreign(&self) -> bool {
        matches!(self.detected, Detected::Unread(Unread::Foreign(_)))
    }

    pub fn parse(&self) -> &Parse {
        &self.parse
    }

    pub fn text(&self) -> &str {
        self.parse.text()
    }

    /// For what all versions of the file share.
    pub fn shared_cache(&self) -> &Cache {
        &self.history.cache
    }

    /// Whether the model is there without more work.
    pub fn is_lowered(&self) -> bool {
        self.lowered.get().is_some()
    }

    fn lowered(&self) -> &Lowered {
        self.lowered.get_or_init(|| {
            let _span = tracing::debug_span!("lower").entered();
            let parse = &self.parse;
            if self.is_read()
                && let Some(cause) = not_text(parse.text())
            {
                return refusal(parse, Code::Syntax, cause.to_owned());
            }
            // A rule takes at least a byte, so a short text needs no counting.
            let mut rules = parse.root().all(SyntaxKind::Rule);
            if parse.text().len() > RULES.most && rules.nth(RULES.most).is_some() {
                let message = format!("the grammar has {RULES}, so it is not analysed");
                return refusal(parse, Code::Limit, message);
            }
            self.format.lower(parse, &self.history)
        })
    }

    /// `None` if the file has no rules, is in another tool's format or is past a limit.
    pub fn model(&self) -> Option<&Model> {
        self.lowered().model.as_ref()
    }

    /// The rules as they were written, where the model has them as a generator rewrites them.
    pub fn written_model(&self) -> Option<&Model> {
        match self.format.own_verdict() {
            Some(verdict) => verdict.written_model(self),
            None => self.model(),
        }
    }

    /// The model, unless some of the text could not be read. Then an answer could be wrong, and
    /// the error says why there is none.
    pub fn sound_model(&self) -> Result<&Model, Box<Diagnostic>> {
        let no_rules =
            || Diagnostic::new(Code::Syntax, TextRange::default(), "the file has no rules");
        match self.reading_diagnostics().iter().find(|it| it.code.leaves_text_unread()) {
            Some(error) => Err(error.clone().into()),
            None => self.model().ok_or_else(|| no_rules().into()),
        }
    }

    /// The diagnostics about reading the file, which need no analysis.
    pub fn reading_diagnostics(&self) -> &[Diagnostic] {
        &self.lowered().diagnostics
    }

    /// The parsers that the file is checked for.
    pub fn methods(&self, settings: &Settings) -> Vec<Method> {
        // A generator's markers mean nothing to other parsers, so there is no choice.
        let none = Settings::default();
        let settings = if self.format.own_verdict().is_some() { &none } else { settings };
        self.model().map_or(Vec::new(), |model| settings.methods(&model.options))
    }
}
