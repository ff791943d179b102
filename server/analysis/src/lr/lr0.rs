//! The LR(0) automaton (Knuth 1965), with each distinct closure computed once.
//!
//! States are numbered breadth first, and a state's transitions in the order their symbols occur
//! in its items. That is the numbering in textbooks.
//!
//! A state's items come from three places, each shared by more states than the one before:
//!
//! ```text
//! kernel    stmt -> DROP • name        this state alone
//! closure   name -> • IDENT            all states with a dot before just `name`
//! group     keyword -> • ABORT         all closures that hold just the list `keyword`
//! ```
//!
//! A move that only the closure or the group makes has one target for all those states. It is
//! looked up once, by the first state that does not override it with items of its own.

use rustc_hash::FxHashMap;

use super::automaton::FINAL_ITEM;
use super::moves::{Buckets, Code, Moves};
use super::{Automaton, State};
use crate::{
    Cancel, Grammar, Item, Limit, Nonterminal, Outcome, Production, Rows, Symbol, Usefulness, Work,
};

/// PostgreSQL has 6,501. Past either limit no LR parser is checked, but the LL parsers still are.
const STATES: Limit = Limit { unit: "LR states", most: 400_000 };
const ITEMS: Limit = Limit { unit: "LR items", most: 12_000_000 };

/// With this many productions of a single token, a nonterminal is a list of keywords.
/// In unit tests, small random grammars take this path too.
const KEYWORD_LIST: usize = if cfg!(test) { 2 } else { 32 };

/// Room for each kind of row of a real grammar's automaton. Capacity that is not touched is free,
/// while growing by doubling touches twice the memory.
const CELLS_AN_ITEM: usize = 8;
const MOST_RESERVED: usize = 1 << 18;

/// What a set of nonterminals adds to any state that has its dots before them.
struct Closure {
    /// All moves but those of its keyword lists, which are its group's.
    moves: Moves,
    group: u32,
    empty_productions: Vec<Production>,
}

/// Gives each distinct kernel a number.
struct Kernels<'a> {
    grammar: &'a Grammar,
    automaton: Automaton,
    /// Most kernels have one item, and need no hashing.
    singles: Vec<State>,
    others: FxHashMap<Box<[Item]>, State>,
    work: Work,
}

impl Kernels<'_> {
    /// The state with this sorted kernel. A new one waits for its turn to be expanded.
    #[inline]
    fn state(&mut self, kernel: &[Item]) -> State {
        self.work.add(kernel.len());
        let fresh = State::new(self.automaton.kernels.len());
        let state = if let [only] = kernel {
            let slot = &mut self.singles[self.grammar.item_index(*only)];
            if *slot == State::NONE {
                *slot = fresh;
            }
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

struct Builder<'a> {
    grammar: &'a Grammar,
    /// By head: the productions of its keyword list, and its other ones.
    keywords: Rows<Production>,
    others: Rows<Production>,
    kernels: Kernels<'a>,
    buckets: Buckets,
    /// Number 0 of each is the empty one.
    closures: Vec<Closure>,
    closure_of: FxHashMap<Box<[Nonterminal]>, u32>,
    groups: Vec<Moves>,
    group_of: FxHashMap<Vec<Nonterminal>, u32>,
    /// For each nonterminal, the last closure that took it in.
    expanded_in: Vec<u32>,
    /// Of the state at hand: the nonterminals after its dots, its kernel's moves, its reductions.
    seeds: Vec<Nonterminal>,
    own: Vec<(Code, State)>,
    reductions: Vec<Production>,
    /// The kernel after the final `$`. It is numbered last, so that leaving it out leaves no gap.
    last_kernel: Option<Vec<Item>>,
}

pub(crate) fn lr0(
    grammar: &Grammar,
    usefulness: &Usefulness,
    cancel: &Cancel,
) -> Outcome<Automaton> {
    let mut builder = Builder::new(grammar, usefulness, cancel);
    builder.kernels.state(&[Item::start(Production::ACCEPT)]);
    let mut next = 0;
    while next < builder.kernels.automaton.state_bound() {
        STATES.check(builder.kernels.automaton.state_bound())?;
        builder.kernels.work.check()?;
        builder.expand(State::new(next));
        next += 1;
        if next == builder.kernels.automaton.state_bound() {
            builder.add_final_state();
        }
    }
    Ok(builder.finish())
}

impl<'a> Builder<'a> {
    fn new(grammar: &'a Grammar, usefulness: &Usefulness, cancel: &Cancel) -> Self {
        let mut keywords = Rows::default();
        let mut others = Rows::default();
        for head in (0..grammar.nonterminal_bound()).map(Nonterminal::new) {
            let alternatives = usefulness.alternatives(head).iter().copied();
            let is_token = |it: &Production| matches!(grammar.body(*it), [Symbol::Terminal(_)]);
            let is_list = alternatives.len() >= KEYWORD_LIST
                && alternatives.clone().filter(is_token).count() >= KEYWORD_LIST;
            keywords.push(alternatives.clone().filter(|it| is_list && is_token(it)));
            others.push(alternatives.filter(|it| !(is_list && is_token(it))));
        }
        let mut automaton = Automaton::default();
        let cells = MOST_RESERVED.min(CELLS_AN_ITEM * grammar.item_bound());
        automaton.kernels.reserve(cells);
        automaton.gotos.reserve(cells);
        automaton.own_shifts.reserve(cells);
        let singles = vec![State::NONE; grammar.item_bound()];
        let nothing = Closure { moves: Moves::default(), group: 0, empty_productions: Vec::new() };
        Self {
            grammar,
            keywords,
            others,
            kernels: Kernels {
                grammar,
                automaton,
                singles,
                others: FxHashMap::default(),
                work: Work::new(ITEMS, cancel),
            },
            buckets: Buckets::new(grammar),
            closures: vec![nothing],
            closure_of: FxHashMap::default(),
            groups: vec![Moves::default()],
            group_of: FxHashMap::from_iter([(Vec::new(), 0)]),
            expanded_in: vec![0; grammar.nonterminal_bound()],
            seeds: Vec::new(),
            own: Vec::new(),
            reductions: Vec::new(),
            last_kernel: None,
        }
    }

    fn expand(&mut self, state: State) {
        let index = self.closure_for(state);
        let closure = &mut self.closures[index as usize];
        let group = &mut self.groups[closure.group as usize];

        // Sort the kernel's items by the symbol that they move on.
        self.reductions.extend(&closure.empty_productions);
        for &item in self.kernels.automaton.kernel(state) {
            match self.grammar.next_symbol(item) {
                Some(symbol) => self.buckets.advance(symbol, item),
                None => self.reductions.push(item.production),
            }
        }

        // Each such move takes along the shared items on its symbol.
        let mut codes = std::mem::take(&mut self.buckets.codes);
        for &code in &codes {
            let kernel = self.buckets.of(code);
            if let Some(added) = closure.moves.items_on(code).or_else(|| group.items_on(code)) {
                kernel.extend_from_slice(added);
                kernel.sort();
            }
            if kernel[0] == FINAL_ITEM {
                self.last_kernel = Some(kernel.to_vec());
                self.own.push((code, State::NONE));
            } else {
                self.own.push((code, self.kernels.state(kernel)));
            }
        }

        // Find the targets of the shared moves that this state is the first to leave alone.
        closure.moves.resolve(|code, items| {
            self.buckets.of(code).is_empty().then(|| self.kernels.state(items))
        });
        group.resolve(|code, items| {
            self.kernels.work.add(1);
            let is_shared =
                self.buckets.of(code).is_empty() && closure.moves.items_on(code).is_none();
            is_shared.then(|| self.kernels.state(items))
        });
        codes.drain(..).for_each(|code| self.buckets.of(code).clear());
        self.buckets.codes = codes;
        self.store_rows(index);
    }

    /// Writes the rows of the state at hand, whose closure has this index.
    fn store_rows(&mut self, index: u32) {
        let closure = &self.closures[index as usize];
        self.kernels.work.add(closure.moves.entries.len() + self.reductions.len());
        let automaton = &mut self.kernels.automaton;
        automaton.closures.push(index);
        automaton.groups.push(closure.group);
        self.reductions.sort_unstable();
        automaton.reductions.push(self.reductions.drain(..));

        // Merge the kernel's moves into the closure's, which they override.
        self.own.sort_unstable_by_key(|&(code, _)| code);
        let mut add = |code, target| match self.buckets.symbol(code) {
            Symbol::Terminal(token) => automaton.own_shifts.add((token, target)),
            Symbol::Nonterminal(head) => automaton.gotos.add((head, target)),
        };
        let mut shared = closure.moves.entries.iter().peekable();
        for (code, target) in self.own.drain(..) {
            while let Some(earlier) = shared.next_if(|it| it.code < code) {
                add(earlier.code, earlier.target);
            }
            shared.next_if(|it| it.code == code);
            add(code, target);
        }
        shared.for_each(|it| add(it.code, it.target));
        automaton.own_shifts.end_row();
        automaton.gotos.end_row();
    }

    fn collect_seeds(&mut self, state: State) {
        let kernel = self.kernels.automaton.kernel(state).iter();
        self.seeds.clear();
        self.seeds.extend(kernel.filter_map(|&item| self.grammar.next_symbol(item)?.nonterminal()));
    }

    fn closure_for(&mut self, state: State) -> u32 {
        self.collect_seeds(state);
        if self.seeds.is_empty() {
            return 0;
        }
        self.seeds.sort_unstable();
        self.seeds.dedup();
        if let Some(&known) = self.closure_of.get(&self.seeds[..]) {
            return known;
        }
        let index = self.closures.len() as u32;
        self.closure_of.insert(self.seeds[..].into(), index);
        // In the kernel's order this time, which the numbering follows.
        self.collect_seeds(state);
        let closure = self.close_seeds(index);
        self.closures.push(closure);
        index
    }

    fn close_seeds(&mut self, index: u32) -> Closure {
        // Take in every nonterminal that a seed can start with.
        let mut heads = std::mem::take(&mut self.seeds);
        let mut is_new = |head: &Nonterminal| {
            std::mem::replace(&mut self.expanded_in[head.index()], index) != index
        };
        heads.retain(&mut is_new);
        let mut next = 0;
        while let Some(head) = heads.get(next) {
            let firsts = self.others[head.index()]
                .iter()
                .filter_map(|&it| self.grammar.body(it).first()?.nonterminal());
            heads.extend(firsts.filter(&mut is_new));
            next += 1;
        }

        // Their keywords are the group's, and their other productions the closure's own.
        let lists = heads.iter().copied().filter(|it| !self.keywords[it.index()].is_empty());
        let group = self.group_for(lists.collect());
        let mut empty_productions = Vec::new();
        for &production in heads.iter().flat_map(|head| &self.others[head.index()]) {
            match self.grammar.body(production).first() {
                Some(&symbol) => self.buckets.advance(symbol, Item::start(production)),
                None => empty_productions.push(production),
            }
        }
        self.seeds = heads;
        let moves = self.buckets.take_moves(&self.groups[group as usize]);
        self.kernels.work.add(moves.item_count());
        Closure { moves, group, empty_productions }
    }

    fn group_for(&mut self, mut lists: Vec<Nonterminal>) -> u32 {
        lists.sort_unstable();
        *self.group_of.entry(lists).or_insert_with_key(|lists| {
            for &production in lists.iter().flat_map(|head| &self.keywords[head.index()]) {
                self.buckets.advance(self.grammar.body(production)[0], Item::start(production));
            }
            let moves = self.buckets.take_moves(&Moves::default());
            self.kernels.work.add(moves.item_count());
            self.groups.push(moves);
            self.groups.len() as u32 - 1
        })
    }

    fn add_final_state(&mut self) {
        let Some(kernel) = self.last_kernel.take() else { return };
        let state = self.kernels.state(&kernel);
        let shifts = self.kernels.automaton.own_shifts.cells_mut();
        if let Some((_, target)) = shifts.iter_mut().find(|(_, target)| *target == State::NONE) {
            *target = state;
        }
    }

    fn finish(self) -> Automaton {
        let mut automaton = self.kernels.automaton;
        for group in self.groups {
            let shifts = group
                .entries
                .iter()
                .filter_map(|it| Some((self.buckets.symbol(it.code).terminal()?, it.target)));
            automaton.group_tokens.push(shifts.clone().map(|(token, _)| token).collect());
            automaton.group_shifts.push(shifts);
        }
        debug_assert!(automaton.is_well_formed());
        automaton
    }
}
