//! A short input that brings the parser into a state.

use grammar_analysis::{Cheapest, Symbol, Terminal};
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
    /// By the length of each rule's shortest sentence.
    shortest: Cheapest<usize>,
    texts: FxHashMap<Terminal, String>,
}

impl<'a> Inputs<'a> {
    pub fn new(checker: Checker<'a>, tokenizers: &'a [Tokenizer]) -> Self {
        let grammar = checker.grammar();
        let origins = &checker.plain.tokens.lexicon.origins;
        let cost = |token: Terminal| match origins.get(token.index()) {
            Some(Origin::External(_) | Origin::Hole) => OPAQUE_COST,
            _ => 1,
        };
        let shortest = Cheapest::in_grammar(grammar, |production, known| {
            let length = |symbol: &Symbol| match *symbol {
                Symbol::Terminal(token) => cost(token),
                Symbol::Nonterminal(rule) => known.cost(rule.index()).unwrap_or(usize::MAX),
            };
            grammar.body(production).iter().map(length).fold(0, usize::saturating_add)
        });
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
                    let production = self.shortest.production(head)?;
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
