//! States and transitions, in flat rows.

use std::sync::OnceLock;

use itertools::{EitherOrBoth, Itertools};
use rustc_hash::FxHashSet;

use crate::{
    Grammar, Item, Nonterminal, Production, Rows, Symbol, Terminal, TokenSet, Usefulness,
    index_type,
};

index_type!(pub State);

impl State {
    pub const START: Self = Self(0);
    /// Marks a shared shift that every state of its group overrides.
    pub(super) const NONE: Self = Self(u32::MAX);
}

/// `$accept -> start $ •`
pub(super) const FINAL_ITEM: Item = Item { production: Production::ACCEPT, dot: 2 };

/// LR item sets and their transitions, before precedence. All rows are sorted.
///
/// In SQL grammars, a thousand states each shift the same 400 keywords. So states whose closures
/// hold the same keyword lists form a group that stores those shifts once. A state stores its other
/// shifts, which override the group's. Group 0 has none.
///
/// ```text
/// state   group   own_shifts             group   group_shifts
///   7       1     ( -> 20, ABORT -> 31     0
///   8       1     ( -> 20                  1     ABORT -> 40, ACCESS -> 41, …
///   9       0     ; -> 12
/// ```
///
/// A cell's index among all of `kernels`, `gotos` or `reductions` numbers that item, transition or
/// reduction, and the lookaheads are stored under those numbers.
#[derive(Debug, Default)]
pub struct Automaton {
    pub(super) kernels: Rows<Item>,
    pub(super) gotos: Rows<(Nonterminal, State)>,
    pub(super) own_shifts: Rows<(Terminal, State)>,
    pub(super) reductions: Rows<Production>,
    /// For each state, a number that stands for its closure; 0 if it has none. Only the LR(0)
    /// automaton has these, since only there do equal closures shift to equal states.
    pub(super) closures: Vec<u32>,
    pub(super) groups: Vec<u32>,
    pub(super) group_shifts: Rows<(Terminal, State)>,
    pub(super) group_tokens: Vec<TokenSet>,
    /// For each state, its LR(0) state. Empty in the LR(0) automaton itself.
    pub(super) cores: Vec<State>,
    predecessors: OnceLock<Rows<State>>,
}

#[inline]
fn position<K: Ord + Copy>(row: &[(K, State)], key: K) -> Option<usize> {
    row.binary_search_by_key(&key, |&(key, _)| key).ok()
}

#[inline]
fn target<K: Ord + Copy>(row: &[(K, State)], key: K) -> Option<State> {
    let (_, target) = row[position(row, key)?];
    Some(target)
}

fn key_towards<K: Into<Symbol> + Copy>(row: &[(K, State)], to: State) -> Option<Symbol> {
    row.iter().find(|&&(_, target)| target == to).map(|&(key, _)| key.into())
}

impl Automaton {
    /// One with no states yet, all of which will be in group 0.
    pub(super) fn ungrouped() -> Self {
        let mut automaton = Self::default();
        automaton.group_shifts.end_row();
        automaton.group_tokens.push(TokenSet::new());
        automaton
    }

    /// Whether every state has all its rows, and they can be searched.
    pub(super) fn is_well_formed(&self) -> bool {
        let row_counts =
            [self.gotos.len(), self.own_shifts.len(), self.reductions.len(), self.groups.len()];
        row_counts == [self.state_bound(); 4]
            && self.group_shifts.len() == self.group_tokens.len()
            && self.kernels.iter().all(<[_]>::is_sorted)
            && self.gotos.iter().all(<[_]>::is_sorted)
            && self.own_shifts.iter().chain(self.group_shifts.iter()).all(<[_]>::is_sorted)
    }

    /// The size of a table indexed by state. It covers the state after the final `$`, and those
    /// that precedence cuts off; [`super::LrTable::states`] leaves both out.
    pub fn state_bound(&self) -> usize {
        self.kernels.len()
    }

    pub(super) fn all_states(&self) -> impl Iterator<Item = State> + use<> {
        (0..self.state_bound()).map(State::new)
    }

    pub fn kernel(&self, state: State) -> &[Item] {
        &self.kernels[state.index()]
    }

    /// The kernel, then the closure, in the order that textbooks list them.
    pub fn items(&self, grammar: &Grammar, usefulness: &Usefulness, state: State) -> Vec<Item> {
        let mut items = self.kernel(state).to_vec();
        let mut expanded = FxHashSet::default();
        let mut next = 0;
        while let Some(&item) = items.get(next) {
            next += 1;
            if let Some(Symbol::Nonterminal(head)) = grammar.next_symbol(item)
                && expanded.insert(head)
            {
                items.extend(usefulness.alternatives(head).iter().map(|&it| Item::start(it)));
            }
        }
        items
    }

    /// The LR(0) state with the same items, which is the LALR state that this one merges into.
    pub fn core(&self, state: State) -> State {
        self.cores.get(state.index()).copied().unwrap_or(state)
    }

    pub fn reductions(&self, state: State) -> &[Production] {
        &self.reductions[state.index()]
    }

    pub fn gotos(&self, state: State) -> &[(Nonterminal, State)] {
        &self.gotos[state.index()]
    }

    /// The number of a nonterminal transition among all of them.
    #[inline]
    pub(super) fn goto_index(&self, state: State, nonterminal: Nonterminal) -> Option<usize> {
        Some(self.gotos.span(state.index()).start + position(self.gotos(state), nonterminal)?)
    }

    #[inline]
    pub(super) fn group(&self, state: State) -> usize {
        self.groups[state.index()] as usize
    }

    #[inline]
    pub fn transition(&self, state: State, symbol: impl Into<Symbol>) -> Option<State> {
        match symbol.into() {
            Symbol::Nonterminal(head) => target(self.gotos(state), head),
            Symbol::Terminal(token) => self
                .own_shift(state, token)
                .or_else(|| target(&self.group_shifts[self.group(state)], token)),
        }
    }

    #[inline]
    pub(super) fn own_shift(&self, state: State, token: Terminal) -> Option<State> {
        target(&self.own_shifts[state.index()], token)
    }

    /// In ascending order.
    #[inline]
    pub(super) fn own_tokens(&self, state: State) -> impl Iterator<Item = Terminal> + '_ {
        self.own_shifts[state.index()].iter().map(|&(token, _)| token)
    }

    pub fn shifts(&self, state: State) -> impl Iterator<Item = (Terminal, State)> + '_ {
        let own = self.own_shifts[state.index()].iter();
        let shared = &self.group_shifts[self.group(state)];
        own.merge_join_by(shared, |(own, _), (shared, _)| own.cmp(shared))
            .map(|entries| *EitherOrBoth::into_left(entries))
    }

    pub(super) fn symbol_between(&self, from: State, to: State) -> Option<Symbol> {
        key_towards(self.gotos(from), to)
            .or_else(|| key_towards(&self.own_shifts[from.index()], to))
            .or_else(|| key_towards(&self.group_shifts[self.group(from)], to))
    }

    /// Shifts, then gotos.
    pub fn transitions(&self, state: State) -> impl Iterator<Item = (Symbol, State)> + '_ {
        let shifts = self.shifts(state).map(|(token, target)| (token.into(), target));
        shifts.chain(self.gotos(state).iter().map(|&(head, target)| (head.into(), target)))
    }

    #[inline]
    pub(super) fn has_shifts(&self, state: State) -> bool {
        self.group(state) > 0 || !self.own_shifts.span(state.index()).is_empty()
    }

    /// The tokens that the state has a transition on.
    pub(crate) fn shifted(&self, state: State) -> TokenSet {
        let mut shifted: TokenSet = self.own_tokens(state).collect();
        shifted.union_with(&self.group_tokens[self.group(state)]);
        shifted
    }

    pub(super) fn shifted_among(&self, state: State, among: &TokenSet) -> TokenSet {
        let mut shifted = self.shifted(state);
        shifted.intersect_with(among);
        shifted
    }

    pub fn predecessors(&self, state: State) -> &[State] {
        let rows = self.predecessors.get_or_init(|| {
            let edges_from = |from| self.transitions(from).map(move |(_, to)| (to.0, from));
            Rows::from_pairs(
                self.state_bound(),
                &self.all_states().flat_map(edges_from).collect_vec(),
            )
        });
        &rows[state.index()]
    }

    /// Whether this is the state after the final `$`, which Bison counts and textbooks do not.
    pub fn is_final(&self, state: State) -> bool {
        self.kernel(state).first() == Some(&FINAL_ITEM)
    }
}
