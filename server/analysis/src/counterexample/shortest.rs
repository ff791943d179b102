//! The smallest derivation from each nonterminal, and the smallest that starts with one of some
//! tokens. The fewest tokens count first, and then the fewest nodes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;
use std::iter::Sum;
use std::ops::{Add, Sub};

use rustc_hash::FxHashMap;

use super::draft::Step;
use crate::{
    Analysis, Cheapest, Grammar, Item, Nonterminal, Production, Rows, Symbol, TokenSet, Work,
};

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
    smallest: Cheapest<Size>,
    /// For each item, the size of what follows its dot.
    rests: Vec<Size>,
    /// For each terminal and then each nonterminal, the items in which it can come first.
    leads: Rows<Item>,
}

/// For each symbol that can start with one of some tokens, the smallest such derivation.
pub(super) type Starts = FxHashMap<Symbol, Start>;

#[derive(Clone, Copy)]
pub(super) struct Start {
    pub size: Size,
    /// For a nonterminal, the item whose next symbol supplies the token.
    pub item: Option<Item>,
}

fn slot(grammar: &Grammar, symbol: Symbol) -> usize {
    match symbol {
        Symbol::Terminal(token) => token.index(),
        Symbol::Nonterminal(head) => grammar.terminal_bound() + head.index(),
    }
}

fn symbol_size(smallest: &Cheapest<Size>, symbol: Symbol) -> Size {
    match symbol {
        Symbol::Terminal(_) => Size::TOKEN,
        Symbol::Nonterminal(head) => smallest.cost(head.index()).unwrap_or(Size::UNKNOWN),
    }
}

impl<'a> Shortest<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        let grammar = analysis.grammar();
        let usefulness = analysis.usefulness();
        let smallest = Cheapest::in_grammar(grammar, |production, known| {
            Size::NODE + grammar.body(production).iter().map(|&it| symbol_size(known, it)).sum()
        });
        let mut rests = vec![Size::default(); grammar.item_bound()];
        let mut leads = Vec::new();
        for &production in usefulness.productions() {
            let body = grammar.body(production);
            let first = grammar.item_index(Item::start(production));
            for (dot, &symbol) in body.iter().enumerate().rev() {
                rests[first + dot] = rests[first + dot + 1] + symbol_size(&smallest, symbol);
            }
            for (dot, &symbol) in (0..).zip(usefulness.leading(body)) {
                leads.push((slot(grammar, symbol) as u32, Item { production, dot }));
            }
        }
        let symbol_bound = grammar.terminal_bound() + grammar.nonterminal_bound();
        Self { grammar, smallest, rests, leads: Rows::from_pairs(symbol_bound, &leads) }
    }

    pub fn of(&self, symbol: Symbol) -> Size {
        symbol_size(&self.smallest, symbol)
    }

    /// The production at the root of the smallest derivation. `head` must be productive.
    pub fn production(&self, head: Nonterminal) -> Production {
        self.smallest.production(head).unwrap_or(Production::ACCEPT)
    }

    /// The size of what follows the dot.
    pub fn rest(&self, item: Item) -> Size {
        self.rests[self.grammar.item_index(item)]
    }

    /// The size of what comes before the dot.
    pub fn before(&self, item: Item) -> Size {
        self.rest(Item::start(item.production)) - self.rest(item)
    }

    /// The size of a production whose symbol after the dot derives something of size `inner`.
    pub fn around(&self, item: Item, inner: Size) -> Size {
        Size::NODE + self.before(item) + inner + self.rest(item.advanced())
    }

    /// Dijkstra's algorithm, from the tokens up through the items in which a symbol can come first.
    pub fn starts(&self, tokens: &TokenSet, work: &mut Work) -> Starts {
        let mut starts = Starts::default();
        let mut queue: BinaryHeap<_> =
            tokens.iter().map(|it| Reverse((Size::TOKEN, Symbol::from(it), None))).collect();
        while let Some(Reverse((size, symbol, item))) = queue.pop() {
            work.add(2);
            let Entry::Vacant(entry) = starts.entry(symbol) else { continue };
            entry.insert(Start { size, item });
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
                    let production = self.production(head);
                    pending.push(Step::Reduce(production));
                    pending.extend(Step::leaves(self.grammar.body(production)).rev());
                }
                _ => steps.push(step),
            }
        }
    }
}
