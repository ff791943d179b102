//! Which parts of a lookahead each symbol derives, read off a chart that holds all but its last token.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::chart::{Chart, Child, Origin};
use crate::{Nonterminal, Production, Symbol, Terminal};

/// A set of places in a lookahead, as bits. Place n lies after n tokens:
///
/// ```text
/// lookahead    a   b   c
/// place      0   1   2   DONE
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Places(u16);

impl Places {
    pub const NONE: Self = Self(0);
    pub const START: Self = Self(1);
    /// The whole lookahead has been read. No other place matters then.
    pub const DONE: Self = Self(1 << 15);

    pub fn at(place: usize) -> Self {
        debug_assert!(place <= super::MOST_TOKENS);
        Self(1 << place)
    }

    pub fn with(self, other: Self) -> Self {
        if self == Self::DONE || other == Self::DONE { Self::DONE } else { Self(self.0 | other.0) }
    }

    /// Whether further symbols can change it.
    pub fn is_open(self) -> bool {
        self != Self::NONE && self != Self::DONE
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        (0..super::MOST_TOKENS).filter(move |&place| self.0 & 1 << place != 0)
    }
}

/// A piece of a leftmost derivation that is yet to be written.
enum Task {
    Whole(Child),
    /// This entry's next symbol reads the rest of the lookahead.
    Into(usize),
}

pub(super) struct Spans<'c, 'a> {
    pub chart: &'c Chart<'a>,
    last: Terminal,
    /// For a nonterminal that can read the lookahead from some level to its end: an entry of its
    /// whose next symbol reads the last token.
    finishing: FxHashMap<(Nonterminal, usize), usize>,
    /// The steps taken. The chart is borrowed meanwhile, so the caller charges them to it afterwards.
    pub steps: usize,
}

impl<'c, 'a> Spans<'c, 'a> {
    pub fn new(chart: &'c Chart<'a>, last: Terminal) -> Self {
        let grammar = chart.analysis.grammar();
        let mut spans = Self { chart, last, finishing: FxHashMap::default(), steps: 0 };
        // From the entries that wait for the last token, up through those that wait for their heads.
        let mut pending = VecDeque::from_iter(chart.waiting(chart.tokens.len(), last.into()));
        while let Some(&index) = pending.pop_front() {
            spans.steps += 1;
            let entry = chart.entries[index];
            let Origin::Level(origin) = entry.origin else { continue };
            let head = grammar.head(entry.item.production);
            spans.finishing.entry((head, origin)).or_insert_with(|| {
                pending.extend(chart.waiting(origin, head.into()));
                index
            });
        }
        spans
    }

    /// How the symbol derives just the tokens between two places.
    fn exactly(&self, symbol: Symbol, from: usize, to: usize) -> Option<Child> {
        match symbol {
            _ if from == to => {
                self.chart.analysis.usefulness().is_nullable(symbol).then_some(Child::Empty)
            }
            Symbol::Terminal(token) => {
                (to == from + 1 && self.chart.tokens[from] == token).then_some(Child::Token)
            }
            Symbol::Nonterminal(head) => {
                self.chart.levels[to].completed.get(&(head, from)).map(|&it| Child::Complete(it))
            }
        }
    }

    /// Whether the symbol can read all the lookahead from a place on, and perhaps more.
    fn finishes(&self, symbol: Symbol, from: usize) -> bool {
        match symbol {
            Symbol::Terminal(token) => from == self.chart.tokens.len() && token == self.last,
            Symbol::Nonterminal(head) => self.finishing.contains_key(&(head, from)),
        }
    }

    /// Where a reader that stands at one of `places` can be after the symbols.
    pub fn after(&mut self, symbols: &[Symbol], mut places: Places) -> Places {
        for &symbol in symbols {
            if !places.is_open() {
                break;
            }
            let mut reached = Places::NONE;
            for from in places.iter() {
                self.steps += 1;
                if self.finishes(symbol, from) {
                    return Places::DONE;
                }
                let ends = from..=self.chart.tokens.len();
                let ends = ends.filter(|&to| self.exactly(symbol, from, to).is_some());
                reached = ends.map(Places::at).fold(reached, Places::with);
            }
            places = reached;
        }
        places
    }

    /// The productions by which the symbols read the lookahead, in the order that a predictive parser
    /// applies them. `None` stands for a whole derivation of ε. There is no result past `most`.
    pub fn leftmost(&mut self, symbols: &[Symbol], most: usize) -> Option<Vec<Option<Production>>> {
        let mut tasks = self.tasks(symbols)?;
        let chart = self.chart;
        let mut productions = Vec::new();
        while let Some(task) = tasks.pop() {
            let mut index = match task {
                Task::Whole(Child::Token) => continue,
                Task::Whole(Child::Empty) => {
                    productions.push(None);
                    continue;
                }
                Task::Whole(Child::Complete(index)) => index,
                Task::Into(index) => {
                    let entry = chart.entries[index];
                    let next = chart.analysis.grammar().next_symbol(entry.item)?;
                    tasks.extend(self.finishing_task(next, entry.level));
                    index
                }
            };
            productions.push(Some(chart.entries[index].item.production));
            // The links run from right to left, so the leftmost child ends up as the next task.
            while let Some((before, child)) = chart.entries[index].link {
                tasks.push(Task::Whole(child));
                index = before;
            }
            if productions.len() > most {
                return None;
            }
        }
        Some(productions)
    }

    fn finishing_task(&self, symbol: Symbol, from: usize) -> Option<Task> {
        self.finishing.get(&(symbol.nonterminal()?, from)).map(|&it| Task::Into(it))
    }

    /// Shares the lookahead out among the symbols. The first symbol's task comes last.
    fn tasks(&mut self, symbols: &[Symbol]) -> Option<Vec<Task>> {
        // Forwards: where each symbol can start, up to the one that finishes the lookahead.
        let mut starts = Vec::new();
        let mut places = Places::START;
        while places != Places::DONE {
            let symbol = *symbols.get(starts.len())?;
            starts.push((symbol, places));
            places = self.after(&[symbol], places);
        }
        // Backwards: for each, a start from which it ends just where the next one begins.
        let (last, places) = starts.pop()?;
        let mut to = places.iter().find(|&from| self.finishes(last, from))?;
        let mut tasks = Vec::from_iter(self.finishing_task(last, to));
        for (symbol, places) in starts.into_iter().rev() {
            let mut earlier = places.iter().filter(|&from| from <= to);
            let (from, child) =
                earlier.find_map(|from| Some((from, self.exactly(symbol, from, to)?)))?;
            tasks.push(Task::Whole(child));
            to = from;
        }
        Some(tasks)
    }
}
