//! One file per diagnostic. Those about reading the text come from its format.

mod cycle;
mod duplicate_alternative;
mod expect_mismatch;
mod first_first;
mod first_follow;
mod left_recursion;
mod lookahead;
mod lr_conflict;
mod never_reduced;
mod other_parser;
#[cfg(test)]
mod reading_tests;
mod unproductive;
mod unreachable;
mod useless_precedence;

use grammar_analysis::{Cancel, Grammar, LrMethod, Method, Outcome, Production, Stopped};
use grammar_syntax::TextRange;
use rustc_hash::FxHashSet;

use crate::{
    Code, Diagnostic, MOST_DIAGNOSTICS, Model, Settings, Severity, SourceFile, Subject, run,
};

/// What a check reads, and where it reports.
pub(crate) struct Checker<'a> {
    pub document: &'a SourceFile,
    pub model: &'a Model,
    pub grammar: &'a Grammar,
    /// Weakest first.
    pub methods: &'a [Method],
    pub cancel: &'a Cancel,
    /// Productions that another diagnostic already blames, so that their conflicts are its echoes.
    duplicates: FxHashSet<Production>,
    left_recursive: FxHashSet<Production>,
    found: Vec<Diagnostic>,
}

impl Checker<'_> {
    /// Adds diagnostics until there is one too many, by which [`check`] knows to say so.
    pub fn report(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        let room = (MOST_DIAGNOSTICS + 1).saturating_sub(self.found.len());
        let options = &self.model.options;
        self.found.extend(diagnostics.into_iter().filter(|it| !options.allows(it)).take(room));
    }

    /// What is underlined for an alternative.
    fn focus(&self, production: Production) -> TextRange {
        self.model.map.production(production).focus
    }

    /// Strongest first.
    fn lr_methods(&self) -> Vec<LrMethod> {
        self.methods.iter().rev().filter_map(|method| method.lr()).collect()
    }

    /// Runs a check, and turns a limit into a diagnostic so that the other checks still run.
    fn within_limits(
        &mut self,
        what: &str,
        check: impl FnOnce(&mut Self) -> Outcome<()>,
    ) -> Outcome<()> {
        match check(self) {
            Err(Stopped::Limit(limit)) => {
                // The diagnostic stands on the rule that passed the limit, if it was one rule.
                let rule = match self.grammar.right_linear().excess {
                    Some((rule, passed)) if passed == limit => rule,
                    _ => self.grammar.start(),
                };
                let range = self.model.map.definition(rule);
                let message = format!("{what} is not checked: it would take {limit}");
                let severity = limit_severity(Some(self.model));
                let diagnostic =
                    Diagnostic::new(Code::Limit, range, message).with_severity(severity);
                // At the front, so that it is kept when there are too many.
                self.found.insert(0, diagnostic);
                Ok(())
            }
            outcome => outcome,
        }
    }

    /// Causes are checked before the conflicts that they bring about, which then stay silent.
    fn check_grammar(&mut self) -> Outcome<()> {
        if let Some(verdict) = self.document.format().own_verdict() {
            self.report(verdict.check(self.document, self.cancel)?);
            return Ok(());
        }
        unreachable::check(self);
        if self.document.format().doubt().is_some_and(|doubt| doubt.is_contradictory) {
            return Ok(());
        }
        unproductive::check(self);
        duplicate_alternative::check(self);
        cycle::check(self);
        if let Some(&method) = self.methods.iter().find(|it| it.is_ll()) {
            left_recursion::check(self);
            self.within_limits(method.title(), |checker| {
                let first = checker.found.len();
                first_first::check(checker)?;
                first_follow::check(checker)?;
                lookahead::refine(checker, method, first)
            })?;
        }
        let mut tables = Vec::new();
        for method in self.lr_methods() {
            self.within_limits(method.title(), |checker| {
                tables.push((method, checker.model.analysis().lr(method, checker.cancel)?));
                Ok(())
            })?;
        }
        let expected = expect_mismatch::check(self, &tables);
        lr_conflict::check(self, &tables, &expected)?;
        never_reduced::check(self, &tables);
        useless_precedence::check(self, &tables);
        self.within_limits("the text of the tokens", run::check)
    }
}

/// Whether a tool such as Bison builds a parser from this file, so that severities and counts
/// follow that tool's. Which checks run is another matter: see `Format::own_verdict`.
fn is_built_by_generator(model: &Model) -> bool {
    model.options.generator_method.is_some()
}

/// In a generator's file, only what the generator refuses is an error.
fn limit_severity(model: Option<&Model>) -> Severity {
    if model.is_some_and(is_built_by_generator) { Severity::Warning } else { Severity::Error }
}

pub(crate) fn check(
    document: &SourceFile,
    settings: &Settings,
    cancel: &Cancel,
) -> Outcome<Vec<Diagnostic>> {
    let _span = tracing::debug_span!("check").entered();
    let reading = document.reading_diagnostics().iter().cloned();
    let mut found = match document.model() {
        None => reading.collect(),
        Some(model) => {
            let mut checker = Checker {
                document,
                model,
                grammar: model.grammar(),
                methods: &document.methods(settings),
                cancel,
                duplicates: FxHashSet::default(),
                left_recursive: FxHashSet::default(),
                found: Vec::new(),
            };
            checker.report(reading);
            cancel.check()?;
            checker.check_grammar()?;
            other_parser::point_out(&mut checker, settings);
            checker.found
        }
    };
    if found.len() > MOST_DIAGNOSTICS {
        let range = found[MOST_DIAGNOSTICS - 1].range;
        found.truncate(MOST_DIAGNOSTICS - 1);
        let message =
            format!("there are more than {MOST_DIAGNOSTICS} diagnostics; the rest are not shown");
        let severity = limit_severity(document.model());
        found.push(Diagnostic::new(Code::Limit, range, message).with_severity(severity));
    }
    found.iter_mut().for_each(|it| it.message = crate::wording::with_short_headline(&it.message));
    found.sort_by_key(|it| (it.range.start(), it.code));
    Ok(found)
}
