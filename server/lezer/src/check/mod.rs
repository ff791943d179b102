//! The generator's verdict on the automaton and the tokens, as diagnostics at written places.

mod conflicts;
mod inputs;
mod skips;
mod tokens;

use grammar_analysis::{Cancel, Grammar, Nonterminal, Outcome, Production, Stopped, Symbol};
use grammar_model::{Code, Diagnostic, MOST_DIAGNOSTICS, Model, Severity, wording};
use grammar_syntax::TextRange;
use itertools::Itertools;

use super::ast::File;
use super::build::{self, States};
use super::lower::Plain;
use super::lr::{Automaton, State, endless_reduction};
use super::tokens::find_faults;

pub use conflicts::ConflictGroup;

const MOST_PATH_SYMBOLS: usize = 12;

/// One version of a file, as the checks and the fixes read it.
#[derive(Clone, Copy)]
pub struct Checker<'a> {
    pub text: &'a str,
    pub file: &'a File,
    pub plain: &'a Plain,
    pub model: &'a Model,
    pub cancel: &'a Cancel,
}

impl<'a> Checker<'a> {
    pub fn grammar(self) -> &'a Grammar {
        self.model.grammar()
    }

    /// False if a mistake hides a declaration or a marker. Conflicts would then be its echoes.
    pub fn is_decidable(self) -> bool {
        let hides_marker = |range: TextRange| self.text[range].contains(['!', '~']);
        let mut rules = self.file.rules.iter().map(|written| &written.rule);
        !self.file.has_broken_directive
            && !self.plain.expanded.is_doubtful
            && !rules.any(|rule| rule.is_broken() && hides_marker(rule.range))
    }

    pub fn check(self) -> Outcome<Vec<Diagnostic>> {
        let Plain { rules, tokens, .. } = self.plain;
        let cancel = self.cancel;
        let mut found = Vec::new();
        if !self.is_decidable() {
            return Ok(found);
        }
        build::prepare(rules, tokens, cancel);
        let states = self.within_limits("the automaton", rules.states(cancel), &mut found)?;
        if let Some(states) = states {
            found.extend(skips::describe(self, &states.automaton));
            let groups = ConflictGroup::all(self, states);
            found.extend(groups.iter().take(MOST_DIAGNOSTICS + 1).map(ConflictGroup::diagnostic));
            found.extend(self.endless_reduction(states)?);
        }
        let faults = tokens.tokenizers(cancel).and_then(|tokenizers| {
            let actions = states.map(|states| &states.actions);
            Ok((tokenizers, find_faults(&tokens.lexicon, tokenizers, actions, cancel)?))
        });
        if let Some((tokenizers, faults)) =
            self.within_limits("the tokenizer", faults, &mut found)?
        {
            let automaton = states.map(|states| &states.automaton);
            found.extend(tokens::describe(self, tokenizers, automaton, &faults)?);
        }
        Ok(found)
    }

    fn endless_reduction(self, states: &States) -> Outcome<Option<Diagnostic>> {
        let marked = self.plain.rules.marked();
        let found = endless_reduction(marked, &states.automaton, &states.actions, self.cancel)?;
        Ok(found.map(|production| {
            let message = format!(
                "{} leads to a rule that derives just itself, so it would be reduced for ever; remove that alternative",
                wording::production(self.grammar(), production)
            );
            let range = self.model.map.production(production).focus;
            Diagnostic::new(Code::Cycle, range, message).with_severity(Severity::Error)
        }))
    }

    fn within_limits<T>(
        self,
        what: &str,
        outcome: Outcome<T>,
        found: &mut Vec<Diagnostic>,
    ) -> Outcome<Option<T>> {
        let Err(Stopped::Limit(limit)) = outcome else { return outcome.map(Some) };
        let range = self.model.map.definition(self.grammar().start());
        let message = format!("{what} is not checked: it would take {limit}");
        found.push(Diagnostic::new(Code::Limit, range, message));
        Ok(None)
    }

    fn symbol(self, symbol: impl Into<Symbol>) -> String {
        wording::symbol(self.grammar(), symbol)
    }

    fn is_repeat(self, production: Production) -> bool {
        self.plain.rules.marked().notes.is_repeat[self.grammar().head(production).index()]
    }

    /// A repeat is named with the rule that it stands in, even if that was inlined.
    pub fn rule(self, head: Nonterminal) -> String {
        match self.plain.instance(head).and_then(|instance| instance.owner) {
            Some(owner) => {
                let owner = wording::quoted(&self.plain.expanded.instances[owner.index()].label);
                format!("{} in {owner}", self.symbol(head))
            }
            None => self.symbol(head),
        }
    }

    /// The symbols that lead to a state, and the dot.
    fn way_to(self, automaton: &Automaton, state: State) -> String {
        let way = automaton.way_to(state);
        let hidden = way.len().saturating_sub(MOST_PATH_SYMBOLS);
        let labels = way[hidden..].iter().map(|&(_, symbol)| self.grammar().label(symbol));
        let shown = labels.chain(["•"]).join(" ");
        if hidden > 0 { format!("… {shown}") } else { shown }
    }

    /// Points from a place in a template to the use that made this instance of it.
    fn with_instance(self, diagnostic: Diagnostic, head: Nonterminal) -> Diagnostic {
        let mut instance = self.plain.instance(head);
        if let Some(owner) = instance.and_then(|instance| instance.owner) {
            instance = Some(&self.plain.expanded.instances[owner.index()]);
        }
        match instance.filter(|instance| instance.has_arguments) {
            Some(it) => {
                diagnostic.with_related(it.first_use, format!("`{}` is used here", it.label))
            }
            None => diagnostic,
        }
    }
}
