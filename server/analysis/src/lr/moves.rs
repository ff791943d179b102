//! Items sorted by the symbol after their dot: the raw material of LR(0) transitions.

use std::ops::Range;

use super::State;
use crate::{Grammar, Item, Nonterminal, Symbol, Terminal};

/// A symbol as one number that sorts as symbols do: terminals first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Code(u32);

type Bucket = Vec<Item>;

/// Collects advanced items by symbol, remembering the order in which the symbols came.
pub(super) struct Buckets {
    terminal_bound: u32,
    items: Vec<Bucket>,
    pub codes: Vec<Code>,
}

impl Buckets {
    pub fn new(grammar: &Grammar) -> Self {
        let items = vec![Bucket::new(); grammar.terminal_bound() + grammar.nonterminal_bound()];
        Self { terminal_bound: grammar.terminal_bound() as u32, items, codes: Vec::new() }
    }

    #[inline]
    pub fn symbol(&self, code: Code) -> Symbol {
        match code.0.checked_sub(self.terminal_bound) {
            Some(index) => Nonterminal::new(index as usize).into(),
            None => Terminal::new(code.0 as usize).into(),
        }
    }

    #[inline]
    pub fn of(&mut self, code: Code) -> &mut Bucket {
        &mut self.items[code.0 as usize]
    }

    #[inline]
    pub fn advance(&mut self, symbol: Symbol, item: Item) {
        let code = Code(match symbol {
            Symbol::Terminal(terminal) => terminal.index() as u32,
            Symbol::Nonterminal(nonterminal) => self.terminal_bound + nonterminal.index() as u32,
        });
        let bucket = self.of(code);
        bucket.push(item.advanced());
        if bucket.len() == 1 {
            self.codes.push(code);
        }
    }

    /// Empties the buckets. A symbol that `shared` also moves on takes its items from there too.
    pub fn take_moves(&mut self, shared: &Moves) -> Moves {
        let count = self.codes.len();
        // A symbol and when it came, as one number, which sorts faster than a pair.
        let key = |(code, arrival): (Code, u64)| u64::from(code.0) << 32 | arrival;
        let mut order: Vec<_> = self.codes.drain(..).zip(0..).map(key).collect();
        order.sort_unstable();
        let mut moves = Moves {
            entries: Vec::with_capacity(count),
            pending: vec![0; count],
            advanced: Vec::with_capacity(2 * count),
        };
        for key in order {
            let code = Code((key >> 32) as u32);
            let arrival = key as u32 as usize;
            moves.pending[arrival] = moves.entries.len() as u32;
            let start = moves.advanced.len();
            moves.advanced.append(self.of(code));
            if let Some(items) = shared.items_on(code) {
                moves.advanced.extend_from_slice(items);
            }
            moves.advanced[start..].sort_unstable();
            let items = start as u32..moves.advanced.len() as u32;
            moves.entries.push(Move { code, items, target: State::NONE });
        }
        moves
    }
}

pub(super) struct Move {
    pub code: Code,
    items: Range<u32>,
    /// The state reached when nothing else has an item to add.
    pub target: State,
}

impl Move {
    #[inline]
    fn items_in<'a>(&self, advanced: &'a [Item]) -> &'a [Item] {
        &advanced[self.items.start as usize..self.items.end as usize]
    }
}

/// Moves that many states have in common.
#[derive(Default)]
pub(super) struct Moves {
    /// Sorted by symbol.
    pub entries: Vec<Move>,
    /// Indices of the entries that have no target yet, in the order of their items.
    pending: Vec<u32>,
    /// The items of all entries, with their dots past the symbol.
    advanced: Vec<Item>,
}

impl Moves {
    pub fn item_count(&self) -> usize {
        self.advanced.len()
    }

    #[inline]
    pub fn items_on(&self, code: Code) -> Option<&[Item]> {
        // A group moves only on tokens, which sort before all nonterminals.
        if self.entries.last()?.code < code {
            return None;
        }
        let index = self.entries.binary_search_by_key(&code, |it| it.code).ok()?;
        Some(self.entries[index].items_in(&self.advanced))
    }

    /// Asks for the target of each move that has none. `None` means that this state overrides it.
    #[inline]
    pub fn resolve(&mut self, mut target: impl FnMut(Code, &[Item]) -> Option<State>) {
        self.pending.retain(|&index| {
            let entry = &mut self.entries[index as usize];
            let items = entry.items_in(&self.advanced);
            entry.target = target(entry.code, items).unwrap_or(State::NONE);
            entry.target == State::NONE
        });
    }
}
