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

/// LR item sets and their transitions, before precedence. All rows are sorted.
///
/// In SQL grammars, a thousand states each shift the same 400 keywords. So states whose closures
/// hold the same keyword lists form a group that stores those shifts once. A state stores its other
/// shifts, which override the group's. Group 0 has none.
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
    row.binary_search_by_key(&key, |entry| entry.0).ok()
}

impl Automaton {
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
            Symbol::Nonterminal(it) => Some(self.gotos.cells()[self.goto_index(state, it)?].1),
            Symbol::Terminal(token) => {
                let find = |row: &[(Terminal, State)]| Some(row[position(row, token)?].1);
                find(&self.own_shifts[state.index()])
                    .or_else(|| find(&self.group_shifts[self.group(state)]))
            }
        }
    }

    pub fn shifts(&self, state: State) -> impl Iterator<Item = (Terminal, State)> + '_ {
        let own = self.own_shifts[state.index()].iter();
        own.merge_join_by(&self.group_shifts[self.group(state)], |a, b| a.0.cmp(&b.0))
            .map(|entries| *EitherOrBoth::into_left(entries))
    }

    pub(super) fn symbol_between(&self, from: State, to: State) -> Option<Symbol> {
        let token = |row: &[(Terminal, State)]| Some(row.iter().find(|it| it.1 == to)?.0.into());
        let head = self.gotos(from).iter().find(|it| it.1 == to).map(|it| it.0.into());
        head.or_else(|| token(&self.own_shifts[from.index()]))
            .or_else(|| token(&self.group_shifts[self.group(from)]))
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

    /// The tokens of `among` that the state has a transition on.
    pub(super) fn shifted_among(&self, state: State, among: &TokenSet) -> TokenSet {
        let mut shifted = self.group_tokens[self.group(state)].intersection(among);
        let own = self.own_shifts[state.index()].iter().map(|shift| shift.0);
        shifted.extend(among.members_among(own));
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
        self.kernel(state).first() == Some(&Item { production: Production::ACCEPT, dot: 2 })
    }
}
