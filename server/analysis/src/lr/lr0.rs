//! The LR(0) automaton (Knuth 1965), with each distinct closure computed once.
//!
//! States are numbered breadth first, and a state's transitions in the order their symbols occur
//! in its items. That is the numbering in textbooks.

use rustc_hash::FxHashMap;

use super::moves::{Buckets, Code, Moves};
use super::{Automaton, State};
use crate::{
    Cancel, Grammar, Item, Limit, Nonterminal, Outcome, Production, Rows, Symbol, Usefulness,
};

const STATES: Limit = Limit { unit: "LR states", most: 400_000 };
const WORK: Limit = Limit { unit: "LR items", most: 12_000_000 };

/// With this many productions of a single token, a nonterminal is a list of keywords.
/// In unit tests, small random grammars take this path too.
const KEYWORD_LIST: usize = if cfg!(test) { 2 } else { 32 };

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

struct Builder<'a> {
    grammar: &'a Grammar,
    /// By head: the productions of its keyword list, and its other ones.
    keywords: Rows<Production>,
    others: Rows<Production>,
    kernels: Kernels<'a>,
    buckets: Buckets,
    closures: Vec<Closure>,
    closure_of: FxHashMap<Box<[Nonterminal]>, u32>,
    groups: Vec<Moves>,
    group_of: FxHashMap<Vec<Nonterminal>, u32>,
    /// For each nonterminal, the last closure that took it in.
    expanded_in: Vec<u32>,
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
    fn new(grammar: &'a Grammar, usefulness: &Usefulness) -> Self {
        let (mut keywords, mut others) = (Rows::default(), Rows::default());
        for head in (0..grammar.nonterminal_bound()).map(Nonterminal::new) {
            let alternatives = usefulness.alternatives(head).iter().copied();
            let is_token = |it: &Production| matches!(grammar.body(*it), [Symbol::Terminal(_)]);
            let is_list = alternatives.len() >= KEYWORD_LIST
                && alternatives.clone().filter(is_token).count() >= KEYWORD_LIST;
            keywords.push(alternatives.clone().filter(|it| is_list && is_token(it)));
            others.push(alternatives.filter(|it| !(is_list && is_token(it))));
        }
        let singles = vec![State::NONE; grammar.item_bound()];
        let nothing = Closure { moves: Moves::default(), group: 0, empty_productions: Vec::new() };
        Self {
            grammar,
            keywords,
            others,
            kernels: Kernels {
                grammar,
                automaton: Automaton::default(),
                singles,
                others: FxHashMap::default(),
                work: 0,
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
        self.reductions.extend(&closure.empty_productions);
        for &item in self.kernels.automaton.kernel(state) {
            match self.grammar.next_symbol(item) {
                Some(symbol) => self.buckets.advance(symbol, item),
                None => self.reductions.push(item.production),
            }
        }
        let mut codes = std::mem::take(&mut self.buckets.codes);
        for &code in &codes {
            let kernel = self.buckets.of(code);
            if let Some(added) = closure.moves.items_on(code).or_else(|| group.items_on(code)) {
                kernel.extend_from_slice(added);
                kernel.sort();
            }
            if kernel[0] == (Item { production: Production::ACCEPT, dot: 2 }) {
                self.last_kernel = Some(kernel.to_vec());
                self.own.push((code, State::NONE));
            } else {
                self.own.push((code, self.kernels.state(kernel)));
            }
        }
        closure.moves.resolve(|code, items| {
            self.buckets.of(code).is_empty().then(|| self.kernels.state(items))
        });
        group.resolve(|code, items| {
            self.kernels.work += 1;
            let is_shared =
                self.buckets.of(code).is_empty() && closure.moves.items_on(code).is_none();
            is_shared.then(|| self.kernels.state(items))
        });
        codes.drain(..).for_each(|code| self.buckets.of(code).clear());
        self.buckets.codes = codes;
        self.store_rows(index);
    }

    fn store_rows(&mut self, index: u32) {
        let (closure, automaton) = (&self.closures[index as usize], &mut self.kernels.automaton);
        automaton.closures.push(index);
        self.kernels.work += closure.moves.entries.len() + self.reductions.len();
        self.own.sort_unstable_by_key(|it| it.0);
        let mut add = |code, target| match self.buckets.symbol(code) {
            Symbol::Terminal(token) => automaton.own_shifts.add((token, target)),
            Symbol::Nonterminal(head) => automaton.gotos.add((head, target)),
        };
        let mut common = &closure.moves.entries[..];
        for (code, target) in self.own.drain(..) {
            let (before, rest) = common.split_at(common.partition_point(|it| it.code < code));
            before.iter().for_each(|it| add(it.code, it.target));
            add(code, target);
            common = &rest[usize::from(rest.first().is_some_and(|it| it.code == code))..];
        }
        common.iter().for_each(|it| add(it.code, it.target));
        automaton.own_shifts.end_row();
        automaton.gotos.end_row();
        self.reductions.sort_unstable();
        automaton.reductions.push(self.reductions.drain(..));
        automaton.groups.push(closure.group);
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
        let group = self.group_for(
            heads.iter().copied().filter(|it| !self.keywords[it.index()].is_empty()).collect(),
        );

        let mut empty_productions = Vec::new();
        for &production in heads.iter().flat_map(|head| &self.others[head.index()]) {
            match self.grammar.body(production).first() {
                Some(&symbol) => self.buckets.advance(symbol, Item::start(production)),
                None => empty_productions.push(production),
            }
        }
        self.seeds = heads;
        let moves = self.buckets.take_moves(&self.groups[group as usize]);
        self.kernels.work += moves.item_count();
        Closure { moves, group, empty_productions }
    }

    fn group_for(&mut self, mut lists: Vec<Nonterminal>) -> u32 {
        lists.sort_unstable();
        *self.group_of.entry(lists).or_insert_with_key(|lists| {
            for &production in lists.iter().flat_map(|head| &self.keywords[head.index()]) {
                self.buckets.advance(self.grammar.body(production)[0], Item::start(production));
            }
            let moves = self.buckets.take_moves(&Moves::default());
            self.kernels.work += moves.item_count();
            self.groups.push(moves);
            self.groups.len() as u32 - 1
        })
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
        for group in self.groups {
            let shifts = group
                .entries
                .iter()
                .filter_map(|it| Some((self.buckets.symbol(it.code).terminal()?, it.target)));
            automaton.group_tokens.push(shifts.clone().map(|shift| shift.0).collect());
            automaton.group_shifts.push(shifts);
        }
        automaton
    }
}
