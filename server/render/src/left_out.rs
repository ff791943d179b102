//! The rules that take part in no sentence. Tables are built without them, so a verdict that does
//! not name them can mislead: a grammar whose start symbol is one token is LL(1).

use grammar_analysis::{Analysis, Grammar, Nonterminal};
use itertools::Itertools;
use serde_json::{Value, json};

use crate::{Text, counted};

const MOST_NAMED: usize = 12;

pub struct LeftOut<'a> {
    grammar: &'a Grammar,
    unproductive: Vec<Nonterminal>,
    /// With those that only an unproductive alternative leads to.
    unreachable: Vec<Nonterminal>,
    rule_count: usize,
}

impl<'a> LeftOut<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        let grammar = analysis.grammar();
        let usefulness = analysis.usefulness();
        let rules = grammar.nonterminals().filter(|&it| !grammar.is_helper(it));
        let useless = rules.clone().filter(|&it| !usefulness.is_useful(it));
        let (unreachable, unproductive) = useless.partition(|&it| usefulness.is_productive(it));
        Self { grammar, unproductive, unreachable, rule_count: rules.count() }
    }

    fn count(&self) -> usize {
        self.unproductive.len() + self.unreachable.len()
    }

    pub fn is_most(&self) -> bool {
        2 * self.count() > self.rule_count
    }

    /// `for 1 of 54 rules`, unless all are judged.
    pub fn scope(&self) -> Option<String> {
        let judged = self.rule_count - self.count();
        (self.count() > 0).then(|| format!("for {judged} of {}", counted(self.rule_count, "rule")))
    }

    pub fn in_words(&self) -> Option<Text> {
        let start = self.grammar.label(self.grammar.start());
        let mut text = Text::from(match self.count() {
            0 => return None,
            count if count == self.rule_count => {
                "The grammar has no sentence, so the classes leave out every rule.".to_owned()
            }
            count => format!("The classes leave out {count} of the {} rules.", self.rule_count),
        });
        let names = |rules: &[Nonterminal]| {
            Text::list(rules.iter().map(|&it| self.grammar.label(it)), ", ", MOST_NAMED).plain(".")
        };
        if !self.unproductive.is_empty() {
            text = text.plain(" Deriving no sentence: ").append(names(&self.unproductive));
        }
        if !self.unreachable.is_empty() {
            text = text.plain(" In no sentence of ").code(start).plain(": ");
            text = text.append(names(&self.unreachable));
        }
        Some(text)
    }

    pub fn to_json(&self) -> Option<Value> {
        let names = |rules: &[Nonterminal]| {
            rules.iter().map(|&it| self.grammar.name(it)).sorted_unstable().collect_vec()
        };
        let unproductive = names(&self.unproductive);
        let unreachable = names(&self.unreachable);
        (self.count() > 0)
            .then(|| json!({"unproductive": unproductive, "unreachable": unreachable}))
    }
}
