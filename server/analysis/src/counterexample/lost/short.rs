//! Every short sentence that the table rejects by its default choices. On a grammar of a
//! textbook's size the list is complete; a larger one is left to the other search.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::blame::is_input;
use super::runs::{Progress, Runs};
use crate::counterexample::LrExplainer;
use crate::lr::{Conflict, Stack, State};
use crate::{Cancel, Item, Limit, Outcome, Symbol, Terminal, Work};

const LONGEST: usize = 5;
/// The list serves all of a table's conflicts, so it may cost as much as this many of them,
/// and running its sentences as much again. Past that it ends.
const SHARES: usize = 16;
/// A grammar with more items has far too many short phrases to list, so it is not tried.
const MOST_ITEMS: usize = 300;
/// What it costs to join two words and look the result up, and again to store it.
const JOIN_STEPS: usize = 4;

type Word = SmallVec<[Terminal; LONGEST]>;

#[derive(Debug, Default)]
pub(in crate::counterexample) struct Rejected {
    /// For each contested cell, the sentences whose parse meets it. The shortest come first.
    by_cell: FxHashMap<(State, Terminal), Vec<Word>>,
}

impl Rejected {
    pub(super) fn new(facts: &LrExplainer, cancel: &Cancel) -> Outcome<Self> {
        let mut rejected = Self::default();
        if facts.grammar.item_bound() > MOST_ITEMS {
            return Ok(rejected);
        }
        let table = facts.table;
        let budget = facts.short_steps * SHARES;
        let limit = Limit { unit: "steps to run the short sentences", most: budget };
        let mut runs = Runs::new(facts.grammar, table, Work::new(limit, cancel));
        for sentence in sentences(facts, budget, cancel)? {
            cancel.check()?;
            if runs.work.is_spent() {
                break;
            }
            let mut met = Vec::new();
            let is_accepted = runs.accepts(Progress::start(), &sentence, |progress, default| {
                let state = progress.state();
                let token = progress.token(&sentence);
                if table.actions(state, token).nth(1).is_some() && !met.contains(&(state, token)) {
                    met.push((state, token));
                }
                default
            });
            if is_accepted != Some(false) || met.is_empty() {
                continue;
            }
            // A sentence that precedence rules out is no loss.
            if !facts.has_precedence
                || runs.can_accept(&Progress::start(), &sentence, budget) == Some(true)
            {
                for cell in met {
                    rejected.by_cell.entry(cell).or_default().push(sentence.clone());
                }
            }
        }
        Ok(rejected)
    }

    pub(super) fn through(&self, conflict: &Conflict) -> impl Iterator<Item = &[Terminal]> {
        self.by_cell.get(&(conflict.state, conflict.token)).into_iter().flatten().map(|it| &it[..])
    }
}

/// What derives a word: the symbols before an item's dot, or one symbol.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Source {
    Before(Item),
    Symbol(Symbol),
}

/// The sentences of up to [`LONGEST`] tokens, shortest first. Each word that is found is joined
/// with those found before it, so no pair is joined twice.
fn sentences(facts: &LrExplainer, budget: usize, cancel: &Cancel) -> Outcome<Vec<Word>> {
    let grammar = facts.grammar;
    let usefulness = facts.usefulness;
    let mut agenda = Agenda::new(cancel);
    let mut known = FxHashMap::<Source, Vec<Word>>::default();
    for token in grammar.terminals().filter(|&it| is_input(grammar, it)) {
        known.insert(Source::Symbol(token.into()), vec![Word::from_slice(&[token])]);
    }
    for &production in usefulness.productions() {
        agenda.add(Source::Before(Item::start(production)), &[], &[]);
    }
    while agenda.work.is_before(budget)?
        && let Some((source, word)) = agenda.next()
    {
        // The words that leave room for this one, and for what must follow in the item.
        let partners = |other: Source, item: Item| {
            let taken = word.len().saturating_add(facts.shortest.rest(item).tokens as usize);
            let words = known.get(&other).into_iter().flatten();
            words.take_while(move |it| taken.saturating_add(it.len()) <= LONGEST)
        };
        match source {
            Source::Before(item) => match grammar.next_symbol(item) {
                None => {
                    agenda.add(Source::Symbol(grammar.head(item.production).into()), &word, &[])
                }
                Some(next) => {
                    for right in partners(Source::Symbol(next), item.advanced()) {
                        agenda.add(Source::Before(item.advanced()), &word, right);
                    }
                }
            },
            Source::Symbol(symbol) => {
                for &item in symbol.nonterminal().map_or(&[][..], |it| usefulness.uses(it)) {
                    agenda.work.add(1);
                    for left in partners(Source::Before(item), item.advanced()) {
                        agenda.add(Source::Before(item.advanced()), left, &word);
                    }
                }
            }
        }
        known.entry(source).or_default().push(word);
    }
    Ok(known.remove(&Source::Symbol(grammar.start().into())).unwrap_or_default())
}

/// The words that are found but not yet joined, by length.
struct Agenda {
    waiting: [VecDeque<(Source, Word)>; LONGEST + 1],
    seen: FxHashSet<(Source, Word)>,
    work: Work,
}

impl Agenda {
    fn new(cancel: &Cancel) -> Self {
        let work = Work::without_limit(cancel);
        Self { waiting: Default::default(), seen: FxHashSet::default(), work }
    }

    fn add(&mut self, source: Source, left: &[Terminal], right: &[Terminal]) {
        self.work.add(JOIN_STEPS);
        let word: Word = left.iter().chain(right).copied().collect();
        if self.seen.insert((source, word.clone())) {
            self.work.add(JOIN_STEPS);
            self.waiting[word.len()].push_back((source, word));
        }
    }

    fn next(&mut self) -> Option<(Source, Word)> {
        self.waiting.iter_mut().find_map(VecDeque::pop_front)
    }
}
