//! The smallest derivation from each nonterminal, by Knuth's generalisation of Dijkstra's
//! algorithm (1977), and the smallest that starts with one of some tokens.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;
use std::iter::Sum;
use std::ops::{Add, Sub};

use rustc_hash::FxHashMap;

use super::draft::Step;
use crate::{Analysis, Grammar, Item, Nonterminal, Production, Rows, Symbol, TokenSet};

/// The largest derivation that is written out. The smallest can be exponential in the grammar.
const LARGEST: Size = Size { tokens: 10_000, nodes: 500_000 };

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Size {
    pub tokens: u32,
    pub nodes: u32,
}

impl Size {
    const TOKEN: Self = Self { tokens: 1, nodes: 0 };
    pub const NODE: Self = Self { tokens: 0, nodes: 1 };
    const UNKNOWN: Self = Self { tokens: u32::MAX, nodes: u32::MAX };

    pub fn is_writable(self) -> bool {
        self.tokens <= LARGEST.tokens && self.nodes <= LARGEST.nodes
    }
}

impl Add for Size {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let tokens = self.tokens.saturating_add(other.tokens);
        Self { tokens, nodes: self.nodes.saturating_add(other.nodes) }
    }
}

impl Sub for Size {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        let tokens = self.tokens.saturating_sub(other.tokens);
        Self { tokens, nodes: self.nodes.saturating_sub(other.nodes) }
    }
}

impl Sum for Size {
    fn sum<I: Iterator<Item = Self>>(sizes: I) -> Self {
        sizes.fold(Self::default(), Add::add)
    }
}

pub(super) struct Shortest<'a> {
    grammar: &'a Grammar,
    best: Vec<(Size, Production)>,
    /// For each item, the size of what follows its dot.
    rests: Vec<Size>,
    /// For each terminal and then each nonterminal, the items in which it can come first.
    leads: Rows<Item>,
}

/// For each symbol that can start with one of some tokens: the size of the smallest such
/// derivation, and for a nonterminal the item whose next symbol supplies the token.
pub(super) type Starts = FxHashMap<Symbol, (Size, Option<Item>)>;

fn slot(grammar: &Grammar, symbol: Symbol) -> usize {
    match symbol {
        Symbol::Terminal(token) => token.index(),
        Symbol::Nonterminal(head) => grammar.terminal_bound() + head.index(),
    }
}

impl<'a> Shortest<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        let (grammar, usefulness) = (analysis.grammar(), analysis.usefulness());
        let mut shortest = Self {
            grammar,
            best: vec![(Size::UNKNOWN, Production::ACCEPT); grammar.nonterminal_bound()],
            rests: vec![Size::default(); grammar.item_bound()],
            leads: Rows::default(),
        };
        shortest.settle(analysis);
        let mut leads = Vec::new();
        for &production in usefulness.productions() {
            let body = grammar.body(production);
            let first = grammar.item_index(Item::start(production));
            for (dot, &symbol) in body.iter().enumerate().rev() {
                shortest.rests[first + dot] = shortest.rests[first + dot + 1] + shortest.of(symbol);
            }
            for (dot, &symbol) in (0..).zip(usefulness.leading(body)) {
                leads.push((slot(grammar, symbol) as u32, Item { production, dot }));
            }
        }
        let symbol_bound = grammar.terminal_bound() + grammar.nonterminal_bound();
        Self { leads: Rows::from_pairs(symbol_bound, &leads), ..shortest }
    }

    fn settle(&mut self, analysis: &Analysis) {
        let (grammar, usefulness) = (self.grammar, analysis.usefulness());
        let productions = || (0..grammar.production_bound()).map(Production::new);
        let nonterminals = |it| grammar.body(it).iter().filter_map(|it| it.nonterminal()).count();
        let mut unsettled: Vec<_> = productions().map(nonterminals).collect();
        let entry = |this: &Self, production| {
            let body = grammar.body(production).iter().map(|&it| this.of(it));
            Reverse((Size::NODE + body.sum(), production))
        };
        let ready = productions().filter(|it| unsettled[it.index()] == 0);
        let mut queue: BinaryHeap<_> = ready.map(|it| entry(self, it)).collect();
        let mut is_settled = vec![false; grammar.nonterminal_bound()];
        while let Some(Reverse((size, production))) = queue.pop() {
            let head = grammar.head(production);
            if std::mem::replace(&mut is_settled[head.index()], true) {
                continue;
            }
            self.best[head.index()] = (size, production);
            for item in usefulness.uses(head) {
                unsettled[item.production.index()] -= 1;
                if unsettled[item.production.index()] == 0 {
                    queue.push(entry(self, item.production));
                }
            }
        }
    }

    pub fn of(&self, symbol: Symbol) -> Size {
        symbol.nonterminal().map_or(Size::TOKEN, |it| self.best[it.index()].0)
    }

    /// The production at the root of the smallest derivation.
    pub fn production(&self, head: Nonterminal) -> Production {
        self.best[head.index()].1
    }

    pub fn rest(&self, item: Item) -> Size {
        self.rests[self.grammar.item_index(item)]
    }

    pub fn before(&self, item: Item) -> Size {
        self.rest(Item::start(item.production)) - self.rest(item)
    }

    /// The size of a production whose symbol after the dot derives something of size `inner`.
    pub fn around(&self, item: Item, inner: Size) -> Size {
        Size::NODE + self.before(item) + inner + self.rest(item.advanced())
    }

    pub fn starts(&self, tokens: &TokenSet, work: &mut usize) -> Starts {
        let mut starts = Starts::default();
        let mut queue: BinaryHeap<_> =
            tokens.iter().map(|it| Reverse((Size::TOKEN, Symbol::from(it), None))).collect();
        while let Some(Reverse((size, symbol, item))) = queue.pop() {
            *work += 2;
            let Entry::Vacant(entry) = starts.entry(symbol) else { continue };
            entry.insert((size, item));
            for &item in &self.leads[slot(self.grammar, symbol)] {
                let head = self.grammar.head(item.production).into();
                queue.push(Reverse((self.around(item, size), head, Some(item))));
            }
        }
        starts
    }

    /// Appends the smallest derivation of terminals, or just the symbol if that is too large.
    pub fn write(&self, symbol: Symbol, steps: &mut Vec<Step>) {
        let is_writable = self.of(symbol).is_writable();
        let mut pending = vec![Step::Leaf(symbol)];
        while let Some(step) = pending.pop() {
            match step {
                Step::Leaf(Symbol::Nonterminal(head)) if is_writable => {
                    let production = self.best[head.index()].1;
                    pending.push(Step::Reduce(production));
                    pending.extend(Step::leaves(self.grammar.body(production)).rev());
                }
                _ => steps.push(step),
            }
        }
    }
}
