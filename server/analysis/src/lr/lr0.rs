//! The LR(0) automaton (Knuth 1965), with each distinct closure computed once.
//!
//! States are numbered breadth first, and a state's transitions in the order their symbols occur
//! in its items. That is the numbering in textbooks.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::{Automaton, State};
use crate::{
    Cancel, Grammar, Item, Limit, Nonterminal, Outcome, Production, Symbol, Terminal, Usefulness,
};

const STATES: Limit = Limit { unit: "LR states", most: 400_000 };
const WORK: Limit = Limit { unit: "LR items", most: 16_000_000 };

/// What a set of nonterminals adds to any state that has its dots before them.
struct Closure {
    /// Sorted by symbol, so terminals come first.
    moves: Vec<Move>,
    first_goto: usize,
    /// Indices of the moves that have no target yet, in the order of the items.
    pending: Vec<u32>,
    /// Items with the dot after their first symbol.
    advanced: Vec<Item>,
    empty_productions: Vec<Production>,
}

struct Move {
    symbol: Symbol,
    items: Range<u32>,
    /// The state reached when the kernel has no item to add.
    target: State,
}

impl Closure {
    fn items(&self, index: usize) -> &[Item] {
        let items = &self.moves[index].items;
        &self.advanced[items.start as usize..items.end as usize]
    }
}

/// Gives each distinct kernel a number.
struct Kernels<'a> {
    grammar: &'a Grammar,
    automaton: Automaton,
    /// Most kernels have one item, and need no hashing.
    singles: Vec<State>,
    others: FxHashMap<Box<[Item]>, State>,
    work: usize,
}

impl Kernels<'_> {
    #[inline]
    fn state(&mut self, kernel: &[Item]) -> State {
        self.work += kernel.len();
        let fresh = State::new(self.automaton.kernels.len());
        let state = if let [only] = kernel {
            let slot = &mut self.singles[self.grammar.item_index(*only)];
            *slot = fresh.min(*slot);
            *slot
        } else if let Some(&known) = self.others.get(kernel) {
            known
        } else {
            self.others.insert(kernel.into(), fresh);
            fresh
        };
        if state == fresh {
            self.automaton.kernels.push(kernel.iter().copied());
        }
        state
    }
}

/// Sorts items by their next symbol, remembering the order in which the symbols came.
struct Buckets {
    terminal_bound: usize,
    items: Vec<Vec<Item>>,
    symbols: Vec<Symbol>,
}

impl Buckets {
    #[inline]
    fn of(&mut self, symbol: Symbol) -> &mut Vec<Item> {
        &mut self.items[match symbol {
            Symbol::Terminal(terminal) => terminal.index(),
            Symbol::Nonterminal(nonterminal) => self.terminal_bound + nonterminal.index(),
        }]
    }

    #[inline]
    fn advance(&mut self, symbol: Symbol, item: Item) {
        let bucket = self.of(symbol);
        bucket.push(item.advanced());
        if bucket.len() == 1 {
            self.symbols.push(symbol);
        }
    }
}

struct Builder<'a> {
    grammar: &'a Grammar,
    usefulness: &'a Usefulness,
    kernels: Kernels<'a>,
    buckets: Buckets,
    closures: Vec<Closure>,
    closure_of: FxHashMap<Box<[Nonterminal]>, u32>,
    /// For each nonterminal, the last closure that took it in.
    expanded_in: Vec<u32>,
    seeds: Vec<Nonterminal>,
    shifts: Vec<(Terminal, State)>,
    gotos: Vec<(Nonterminal, State)>,
    reductions: Vec<Production>,
    /// The kernel after the final `$`. It is numbered last, so that leaving it out leaves no gap.
    last_kernel: Option<Vec<Item>>,
}

pub(crate) fn lr0(
    grammar: &Grammar,
    usefulness: &Usefulness,
    cancel: &Cancel,
) -> Outcome<Automaton> {
    let mut builder = Builder::new(grammar, usefulness);
    builder.kernels.state(&[Item::start(Production::ACCEPT)]);
    let mut next = 0;
    while next < builder.kernels.automaton.state_bound() {
        cancel.check()?;
        STATES.check(builder.kernels.automaton.state_bound())?;
        WORK.check(builder.kernels.work)?;
        builder.expand(State::new(next));
        next += 1;
        if next == builder.kernels.automaton.state_bound() {
            builder.add_final_state();
        }
    }
    Ok(builder.finish())
}

impl<'a> Builder<'a> {
    fn new(grammar: &'a Grammar, usefulness: &'a Usefulness) -> Self {
        let symbol_bound = grammar.terminal_bound() + grammar.nonterminal_bound();
        Self {
            grammar,
            usefulness,
            kernels: Kernels {
                grammar,
                automaton: Automaton::default(),
                singles: vec![State::NONE; grammar.item_bound()],
                others: FxHashMap::default(),
                work: 0,
            },
            buckets: Buckets {
                terminal_bound: grammar.terminal_bound(),
                items: vec![Vec::new(); symbol_bound],
                symbols: Vec::new(),
            },
            closures: Vec::new(),
            closure_of: FxHashMap::default(),
            expanded_in: vec![u32::MAX; grammar.nonterminal_bound()],
            seeds: Vec::new(),
            shifts: Vec::new(),
            gotos: Vec::new(),
            reductions: Vec::new(),
            last_kernel: None,
        }
    }

    fn expand(&mut self, state: State) {
        let group = self.closure_for(state);
        let closure = &mut self.closures[group as usize];
        self.reductions.clone_from(&closure.empty_productions);
        for &item in self.kernels.automaton.kernel(state) {
            match self.grammar.next_symbol(item) {
                Some(symbol) => self.buckets.advance(symbol, item),
                None => self.reductions.push(item.production),
            }
        }

        let mut symbols = std::mem::take(&mut self.buckets.symbols);
        for &symbol in &symbols {
            let kernel = self.buckets.of(symbol);
            if let Ok(index) = closure.moves.binary_search_by_key(&symbol, |it| it.symbol) {
                kernel.extend_from_slice(closure.items(index));
                kernel.sort();
            }
            let target = if kernel[0] == (Item { production: Production::ACCEPT, dot: 2 }) {
                self.last_kernel = Some(kernel.clone());
                State::NONE
            } else {
                self.kernels.state(kernel)
            };
            match symbol {
                Symbol::Terminal(token) => self.shifts.push((token, target)),
                Symbol::Nonterminal(head) => self.gotos.push((head, target)),
            }
        }

        let mut pending = std::mem::take(&mut closure.pending);
        pending.retain(|&index| {
            let index = index as usize;
            let overridden = !self.buckets.of(closure.moves[index].symbol).is_empty();
            if !overridden {
                closure.moves[index].target = self.kernels.state(closure.items(index));
            }
            overridden
        });
        closure.pending = pending;
        for shared in &closure.moves[closure.first_goto..] {
            if let Symbol::Nonterminal(head) = shared.symbol
                && self.buckets.of(shared.symbol).is_empty()
            {
                self.gotos.push((head, shared.target));
            }
        }
        symbols.drain(..).for_each(|symbol| self.buckets.of(symbol).clear());
        self.buckets.symbols = symbols;
        self.store_rows(group);
    }

    fn store_rows(&mut self, group: u32) {
        self.kernels.work += self.gotos.len() + self.reductions.len();
        self.shifts.sort_unstable();
        self.gotos.sort();
        self.reductions.sort_unstable();
        let automaton = &mut self.kernels.automaton;
        automaton.groups.push(group);
        automaton.own_shifts.push(self.shifts.drain(..));
        automaton.gotos.push(self.gotos.drain(..));
        automaton.reductions.push(self.reductions.drain(..));
    }

    fn closure_for(&mut self, state: State) -> u32 {
        let grammar = self.grammar;
        let seeds_of = |automaton: &Automaton, into: &mut Vec<Nonterminal>| {
            let kernel = automaton.kernel(state).iter();
            into.clear();
            into.extend(kernel.filter_map(|&item| grammar.next_symbol(item)?.nonterminal()));
        };
        seeds_of(&self.kernels.automaton, &mut self.seeds);
        self.seeds.sort_unstable();
        self.seeds.dedup();
        if let Some(&known) = self.closure_of.get(&self.seeds[..]) {
            return known;
        }
        let group = self.closures.len() as u32;
        self.closure_of.insert(self.seeds[..].into(), group);
        seeds_of(&self.kernels.automaton, &mut self.seeds);
        let closure = self.close_seeds(group);
        self.closures.push(closure);
        group
    }

    fn close_seeds(&mut self, group: u32) -> Closure {
        let mut empty_productions = Vec::new();
        let mut next = 0;
        while let Some(&head) = self.seeds.get(next) {
            next += 1;
            if std::mem::replace(&mut self.expanded_in[head.index()], group) == group {
                continue;
            }
            for &production in self.usefulness.alternatives(head) {
                match self.grammar.body(production).first() {
                    None => empty_productions.push(production),
                    Some(&symbol) => {
                        self.buckets.advance(symbol, Item::start(production));
                        self.seeds.extend(symbol.nonterminal());
                    }
                }
            }
        }

        let mut symbols: Vec<_> = self.buckets.symbols.drain(..).zip(0..).collect();
        symbols.sort();
        let mut pending = vec![0; symbols.len()];
        let mut advanced = Vec::with_capacity(symbols.len());
        let mut moves = Vec::with_capacity(symbols.len());
        for (symbol, arrival) in symbols {
            pending[arrival] = moves.len() as u32;
            let start = advanced.len();
            advanced.append(self.buckets.of(symbol));
            advanced[start..].sort_unstable();
            let items = start as u32..advanced.len() as u32;
            moves.push(Move { symbol, items, target: State::NONE });
        }
        self.kernels.work += advanced.len();
        let first_goto = moves.partition_point(|it| it.symbol.terminal().is_some());
        Closure { moves, first_goto, pending, advanced, empty_productions }
    }

    fn add_final_state(&mut self) {
        let Some(kernel) = self.last_kernel.take() else { return };
        let state = self.kernels.state(&kernel);
        let shifts = self.kernels.automaton.own_shifts.cells_mut();
        if let Some(shift) = shifts.iter_mut().find(|shift| shift.1 == State::NONE) {
            shift.1 = state;
        }
    }

    fn finish(self) -> Automaton {
        let mut automaton = self.kernels.automaton;
        for closure in self.closures {
            let shifts =
                closure.moves.iter().map_while(|it| Some((it.symbol.terminal()?, it.target)));
            automaton.group_tokens.push(shifts.clone().map(|shift| shift.0).collect());
            automaton.group_shifts.push(shifts);
        }
        automaton
    }
}
