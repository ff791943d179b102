//! A document's scanner.

use std::sync::Arc;

use grammar_analysis::{Cancel, Memo, Outcome, Stopped, Terminal};
use grammar_runtime::lexical::{Automata, Expressions, PatternError, Scanner, Source, Token};
use grammar_syntax::{TextRange, text_range};
use itertools::Itertools;

use super::Failure;
use super::cache::{Cache, Entry, Patterns, TooLarge, rule_sources};
use super::spellings::{self, Origin};
use crate::{Code, Diagnostic, MOST_DIAGNOSTICS, Model, SourceFile};

/// A version's patterns, as the cache knows them.
pub(super) struct Sources<'a> {
    cached: Arc<Entry<Source, Patterns>>,
    /// One for each source.
    pub origins: Vec<Origin<'a>>,
}

impl<'a> Sources<'a> {
    pub fn new(document: &SourceFile, model: &'a Model) -> Self {
        let (sources, origins) = spellings::sources(document, model);
        Self { cached: document.shared_cache().get::<Cache>().patterns.get(sources), origins }
    }

    pub fn list(&self) -> &[Source] {
        &self.cached.key
    }

    pub fn expressions(&self, cancel: &Cancel) -> Outcome<&Expressions> {
        self.cached.value.expressions(self.list(), cancel)
    }

    /// The expressions, if no pattern has an error.
    pub fn sound(&self, model: &Model, cancel: &Cancel) -> Result<&Expressions, Failure> {
        let diagnostic = |error: &PatternError| {
            let range = match (self.origins[error.source], &error.range) {
                (Origin::Declared(pattern), None) => pattern.name,
                (Origin::Declared(pattern), Some(range)) if !range.is_empty() => {
                    inside(pattern.range, range)
                }
                (origin, _) => origin.range(model),
            };
            Diagnostic::new(Code::Syntax, range, &error.message)
        };
        let expressions = self.expressions(cancel)?;
        // A lexical rule is both a fragment and a pattern, and each has its error.
        let errors = expressions.errors.iter().take(MOST_DIAGNOSTICS).map(diagnostic);
        let errors = errors.unique_by(|error| error.range).collect_vec();
        if errors.is_empty() { Ok(expressions) } else { Err(Failure::Patterns(errors)) }
    }

    /// The source that is this fragment, or the whole of this lexical rule.
    pub fn fragment(&self, wanted: &str) -> Option<usize> {
        self.list().iter().zip(&self.origins).rposition(|source| match source {
            (Source::Fragment { .. }, Origin::Lexical(rule)) => rule.name == wanted,
            (Source::Fragment { name, .. }, _) => name == wanted,
            _ => false,
        })
    }
}

/// From a place between a pattern's slashes to one in the file.
pub(super) fn inside(pattern: TextRange, range: &std::ops::Range<usize>) -> TextRange {
    let start = usize::from(pattern.start()) + 1;
    text_range(start + range.start, start + range.end)
}

/// Two automata, so that a new keyword does not rebuild that of the patterns. The cached automata
/// know their rules only by number, and these lists say what a number means in this version:
///
/// ```text
/// literal i   literals()[i]   literal_owners[i]
/// pattern j   origins[j]      pattern_owners[j]     the j-th source that is no fragment
/// ```
///
/// Text with no owner is skipped.
pub struct Lexicon<'a> {
    pub(super) document: &'a SourceFile,
    pub(super) model: &'a Model,
    sources: Sources<'a>,
    pub(super) origins: Vec<Origin<'a>>,
    pub(super) pattern_owners: Vec<Option<Terminal>>,
    literals: Arc<Entry<String, Memo<Automata>>>,
    pub(super) literal_owners: Vec<Option<Terminal>>,
    /// Terminals whose text has another owner.
    pub(super) losers: Vec<(Terminal, String)>,
}

impl<'a> Lexicon<'a> {
    pub fn new(
        document: &'a SourceFile,
        model: &'a Model,
        cancel: &Cancel,
    ) -> Result<Self, Failure> {
        if let Some(scanner) = document.format().own_scanner() {
            return Err(Failure::Refused(scanner.why_not_run(document)));
        }
        let sources = Sources::new(document, model);
        sources.sound(model, cancel)?;
        if let &Err(TooLarge { limit, culprit }) =
            sources.cached.value.automata(sources.list(), cancel)?
        {
            let what = if culprit.is_some() { "this pattern" } else { "the patterns together" };
            let range = sources.origins[culprit.unwrap_or(0)].range(model);
            let message = format!("the tokens are not checked or run: {what} would take {limit}");
            return Err(Failure::Patterns(vec![Diagnostic::new(Code::Limit, range, message)]));
        }
        let origins: Vec<_> = rule_sources(sources.list()).map(|it| sources.origins[it]).collect();
        let literals = spellings::literals(document, model);
        let (texts, literal_owners) = literals.owners.into_iter().unzip();
        Ok(Self {
            document,
            model,
            sources,
            pattern_owners: origins.iter().map(|it| it.owner()).collect(),
            origins,
            literals: document.shared_cache().get::<Cache>().literals.get(texts),
            literal_owners,
            losers: literals.losers,
        })
    }

    /// Sorted.
    pub(super) fn literals(&self) -> &[String] {
        &self.literals.key
    }

    pub(super) fn patterns(&self) -> Outcome<&Automata> {
        // `new` has built them.
        self.sources.cached.value.ready().ok_or(Stopped::Cancelled)
    }

    pub fn scan(&self, text: &str, cancel: &Cancel) -> Outcome<Vec<Token>> {
        let literals = self.literals.value.get_or_compute(|| {
            let mut expressions = Expressions::default();
            let rules: Vec<_> = self.literals().iter().map(|it| expressions.literal(it)).collect();
            Automata::new(&expressions, &rules, cancel)
        })?;
        let parts =
            [(literals, &self.literal_owners[..]), (self.patterns()?, &self.pattern_owners[..])];
        // A file that skips some white space itself has said which.
        let is_declared = |space| {
            parts.iter().any(|(automata, owners)| {
                automata.rules_matching(space).any(|it| owners[it as usize].is_none())
            })
        };
        let skips_white_space = ![" ", "\t", "\n"].into_iter().any(is_declared);
        let parts = parts.map(|(automata, owners)| (&automata.minimal, owners));
        Scanner { parts, skips_white_space }.scan(text, cancel)
    }
}
