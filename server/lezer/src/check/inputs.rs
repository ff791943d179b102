//! A short input that brings the parser into a state.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use grammar_analysis::{Production, Rows, Symbol, Terminal};
use rustc_hash::FxHashMap;

use super::Checker;
use crate::lr::{Automaton, State};
use crate::tokens::{Origin, Tokenizer};

/// In tokens. A longer input would not help a reader.
const LONGEST: usize = 60;
/// That are expanded for one input. Empty rules could take any number without giving a token.
const MOST_SYMBOLS: usize = LONGEST * LONGEST;
/// A token without a known text makes a poorer example than several with one.
const OPAQUE_COST: usize = 4;

pub(super) struct Inputs<'a> {
    checker: Checker<'a>,
    tokenizers: &'a [Tokenizer],
    /// By nonterminal: the production that starts its shortest sentence.
    shortest: Vec<Option<Production>>,
    texts: FxHashMap<Terminal, String>,
}

impl<'a> Inputs<'a> {
    /// Knuth's generalization of Dijkstra's algorithm. A production is ready once each rule in it
    /// has a length, and the shortest ready one settles its head.
    pub fn new(checker: Checker<'a>, tokenizers: &'a [Tokenizer]) -> Self {
        let grammar = checker.grammar();
        let origins = &checker.plain.tokens.lexicon.origins;
        let cost = |token: Terminal| match origins.get(token.index()) {
            Some(Origin::External(_) | Origin::Hole) => OPAQUE_COST,
            _ => 1,
        };
        // By production: its rules that have no length yet, and the length of the rest.
        let mut missing = vec![0; grammar.production_bound()];
        let mut lengths = vec![0; grammar.production_bound()];
        let mut uses = Vec::new();
        let mut ready = BinaryHeap::new();
        for production in grammar.productions() {
            let body = grammar.body(production);
            let index = production.index();
            let before = uses.len();
            uses.extend(
                body.iter().filter_map(|it| Some((it.nonterminal()?.index() as u32, production))),
            );
            missing[index] = uses.len() - before;
            lengths[index] = body.iter().filter_map(|it| it.terminal()).map(cost).sum::<usize>();
            if missing[index] == 0 {
                ready.push(Reverse((lengths[index], production)));
            }
        }
        let users = Rows::from_pairs(grammar.nonterminal_bound(), &uses);
        let mut shortest = vec![None; grammar.nonterminal_bound()];
        while let Some(Reverse((length, production))) = ready.pop() {
            let head = grammar.head(production).index();
            if shortest[head].is_some() {
                continue;
            }
            shortest[head] = Some(production);
            for &user in &users[head] {
                let index = user.index();
                lengths[index] = lengths[index].saturating_add(length);
                missing[index] -= 1;
                if missing[index] == 0 {
                    ready.push(Reverse((lengths[index], user)));
                }
            }
        }
        Self { checker, tokenizers, shortest, texts: FxHashMap::default() }
    }

    /// `None` if the way there holds a rule without a short sentence.
    pub fn reaching(&mut self, automaton: &Automaton, state: State) -> Option<String> {
        let grammar = self.checker.grammar();
        let marked = self.checker.plain.rules.marked();
        let is_spaced = |skip: u32| !marked.notes.skip_openers[skip as usize].is_empty();
        let way = automaton.way_to(state).into_iter().rev();
        // Each symbol, and whether white space may stand before it.
        let mut pending: Vec<_> =
            way.map(|(from, symbol)| (symbol, !automaton.skips_nothing(from))).collect();
        let mut input = String::new();
        let mut tokens = 0;
        for _ in 0..MOST_SYMBOLS {
            match pending.pop() {
                None => return Some(input),
                Some(_) if tokens > LONGEST => break,
                Some((Symbol::Terminal(token), may_space)) => {
                    if may_space && !input.is_empty() {
                        input.push(' ');
                    }
                    input += self.text(token);
                    tokens += 1;
                }
                Some((Symbol::Nonterminal(head), may_space)) => {
                    let production = self.shortest[head.index()]?;
                    let inside = is_spaced(marked.skip(production));
                    let body = grammar.body(production).iter().enumerate().rev();
                    pending.extend(
                        body.map(|(index, &it)| (it, if index == 0 { may_space } else { inside })),
                    );
                }
            }
        }
        None
    }

    /// A token that JavaScript or `@else` matches is shown by its name.
    fn text(&mut self, token: Terminal) -> &str {
        let plain = self.checker.plain;
        let tokenizers = self.tokenizers;
        self.texts.entry(token).or_insert_with(|| {
            let written = &plain.expanded.tokens[token.index()];
            let example = || match plain.tokens.lexicon.origins[token.index()] {
                Origin::Block(block) => tokenizers[block].example(token).map(|text| text.plain()),
                _ => None,
            };
            let text = written
                .text
                .clone()
                .or_else(example)
                .unwrap_or_else(|| format!("‹{}›", written.label));
            text.chars()
                .flat_map(|c| if c.is_control() { c.escape_default().collect() } else { vec![c] })
                .collect()
        })
    }
}
