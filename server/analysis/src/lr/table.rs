//! An automaton and its lookaheads as a table, with precedence applied and the conflicts found.

use std::collections::BTreeMap;
use std::sync::Arc;

use smallvec::SmallVec;

use super::given::Settled;
use super::lookaheads::Lookaheads;
use super::reachability::shortest_ways;
use super::{Automaton, Resolution, State, Winner, winner};
use crate::set_pool::SetId;
use crate::{
    Cancel, Grammar, Item, Limit, LrMethod, Outcome, Production, Rows, Symbol, Terminal, TokenSet,
    Work,
};

/// Bounds both what precedence settles and what it leaves. Past it, only that parser is not checked.
const CONTESTED: Limit = Limit { unit: "contested LR table entries", most: 4_000_000 };

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Shift(State),
    Reduce(Production),
    Accept,
}

/// A table cell that still holds several actions after precedence.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Conflict {
    pub state: State,
    pub token: Terminal,
    /// Whether one of the actions is to shift, or to accept.
    pub shifts: bool,
    /// In ascending order.
    pub reductions: SmallVec<[Production; 2]>,
}

/// Conflicts as Bison counts them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Counts {
    pub shift_reduce: usize,
    pub reduce_reduce: usize,
}

impl Counts {
    pub fn total(self) -> usize {
        self.shift_reduce + self.reduce_reduce
    }
}

/// ACTION and GOTO after precedence. Cells are worked out when asked for.
#[derive(Debug)]
pub struct LrTable {
    method: LrMethod,
    automaton: Arc<Automaton>,
    pub(super) lookaheads: Lookaheads,
    /// For each reduction, its lookaheads after precedence.
    reduce_on: Vec<SetId>,
    /// For each state, sorted by token.
    resolutions: Rows<Resolution>,
    /// For each state, the one before it on a shortest way there.
    ways: Vec<State>,
    states: Vec<State>,
    conflicts: Vec<Conflict>,
    /// Set if a generator has built the table, and counts its states otherwise.
    given_state_count: Option<usize>,
}

impl LrTable {
    pub(super) fn new(
        grammar: &Grammar,
        method: LrMethod,
        automaton: Arc<Automaton>,
        lookaheads: Lookaheads,
        cancel: &Cancel,
    ) -> Outcome<Self> {
        debug_assert_eq!(lookaheads.reductions.len(), automaton.reductions.cells().len());
        let mut table = Self {
            method,
            automaton: automaton.clone(),
            reduce_on: lookaheads.reductions.clone(),
            lookaheads,
            resolutions: Rows::default(),
            ways: Vec::new(),
            states: Vec::new(),
            conflicts: Vec::new(),
            given_state_count: None,
        };
        for state in automaton.all_states() {
            table.apply_precedence(grammar, state);
            CONTESTED.check(table.resolutions.cells().len())?;
        }

        // As in Bison, a state that only lost shifts lead to is dropped, with its conflicts.
        let keep_all = grammar.keeps_unreachable_states;
        table.ways =
            shortest_ways(&automaton, |state, token| !keep_all && table.lost_shift(state, token));
        let mut contested = Work::new(CONTESTED, cancel);
        for state in automaton.all_states() {
            cancel.check()?;
            if table.is_reachable(state) {
                table.find_conflicts(state, &mut contested)?;
                if !automaton.is_final(state) {
                    table.states.push(state);
                }
            }
        }
        Ok(table)
    }

    /// States behind a lost shift are kept, since the conflicts may lie in them.
    pub(super) fn settled(
        method: LrMethod,
        automaton: Automaton,
        lookaheads: Lookaheads,
        Settled { reduce_on, resolutions, conflicts }: Settled,
        state_count: usize,
    ) -> Self {
        Self {
            method,
            ways: shortest_ways(&automaton, |_, _| false),
            states: automaton.all_states().filter(|&state| !automaton.is_final(state)).collect(),
            automaton: Arc::new(automaton),
            lookaheads,
            reduce_on,
            resolutions,
            conflicts,
            given_state_count: Some(state_count),
        }
    }

    /// Earlier productions go first: one that beats a shift leaves later ones nothing to lose to.
    fn apply_precedence(&mut self, grammar: &Grammar, state: State) {
        let mut resolutions = Vec::new();
        if !self.automaton.has_shifts(state) {
            return self.resolutions.end_row();
        }
        let mut lost_shifts = TokenSet::new();
        for index in self.automaton.reductions.span(state.index()) {
            let production = self.automaton.reductions.cells()[index];
            if grammar.production_precedence(production).is_none() {
                continue;
            }
            let lookaheads = &self.lookaheads.pool[self.reduce_on[index]];
            let contested =
                self.automaton.shifted_among(state, lookaheads).difference(&lost_shifts);
            let mut lost_reductions = TokenSet::new();
            for token in contested.iter() {
                let Some(winner) = winner(grammar, production, token) else { continue };
                if winner != Winner::Shift {
                    lost_shifts.insert(token);
                }
                if winner != Winner::Reduce {
                    lost_reductions.insert(token);
                }
                resolutions.push(Resolution { token, production, winner });
            }
            if !lost_reductions.is_empty() {
                let kept = lookaheads.difference(&lost_reductions);
                self.reduce_on[index] = self.lookaheads.pool.intern(&kept);
            }
        }
        resolutions.sort_by_key(|it| it.token);
        self.resolutions.push(resolutions);
    }

    fn find_conflicts(&mut self, state: State, contested_entries: &mut Work) -> Outcome<()> {
        let several = self.automaton.reductions(state).len() > 1;
        if !several && !self.automaton.has_shifts(state) {
            return Ok(());
        }

        // The tokens on which a reduction meets a shift or an earlier reduction.
        let mut contested = TokenSet::new();
        let mut earlier = TokenSet::new();
        for (_, tokens) in self.reductions(state) {
            let shifted = self.automaton.shifted_among(state, tokens);
            contested.extend(shifted.iter().filter(|&token| !self.lost_shift(state, token)));
            if several {
                contested.union_with(&earlier.intersection(tokens));
                earlier.union_with(tokens);
            }
        }
        if contested.is_empty() {
            return Ok(());
        }

        let mut found = BTreeMap::<_, SmallVec<_>>::new();
        for (production, tokens) in self.reductions(state) {
            for token in tokens.intersection(&contested).iter() {
                found.entry(token).or_default().push(production);
                contested_entries.add(1);
            }
            contested_entries.check()?;
        }
        for (token, reductions) in found {
            let shifts = self.shift(state, token).is_some();
            self.conflicts.push(Conflict { state, token, shifts, reductions });
        }
        Ok(())
    }

    /// How the table was built. For LR(1) on a large grammar this is IELR(1).
    pub fn method(&self) -> LrMethod {
        self.method
    }

    pub fn automaton(&self) -> &Automaton {
        &self.automaton
    }

    /// The states that count. Their numbers have gaps where precedence cut a state off.
    pub fn states(&self) -> &[State] {
        &self.states
    }

    /// The number of states that the user is told.
    pub fn state_count(&self) -> usize {
        self.given_state_count.unwrap_or(self.states.len())
    }

    pub fn is_reachable(&self, state: State) -> bool {
        state == State::START || self.ways[state.index()] != State::NONE
    }

    /// A shortest sequence of symbols that leads to the state.
    pub fn path_to(&self, state: State) -> Vec<Symbol> {
        let mut path = Vec::new();
        let mut to = state;
        while self.ways[to.index()] != State::NONE {
            let from = self.ways[to.index()];
            path.extend(self.automaton.symbol_between(from, to));
            to = from;
        }
        path.reverse();
        path
    }

    /// Sorted by state, then token. A generator's own table has them nearest the start first.
    pub fn conflicts(&self) -> &[Conflict] {
        &self.conflicts
    }

    pub fn counts(&self) -> Counts {
        Counts {
            shift_reduce: self.conflicts.iter().filter(|it| it.shifts).count(),
            reduce_reduce: self.conflicts.iter().map(|it| it.reductions.len() - 1).sum(),
        }
    }

    pub fn resolutions(&self, state: State) -> &[Resolution] {
        &self.resolutions[state.index()]
    }

    fn winners(&self, state: State, token: Terminal) -> impl Iterator<Item = Winner> + '_ {
        let row = self.resolutions(state);
        let from = row.partition_point(|it| it.token < token);
        row[from..].iter().take_while(move |it| it.token == token).map(|it| it.winner)
    }

    fn lost_shift(&self, state: State, token: Terminal) -> bool {
        self.winners(state, token).any(|winner| winner != Winner::Shift)
    }

    /// Whether `%nonassoc` makes the token an error here, whatever else the cell holds.
    pub fn is_forbidden(&self, state: State, token: Terminal) -> bool {
        self.winners(state, token).any(|winner| winner == Winner::Neither)
    }

    /// The shift on a token, unless precedence removed it.
    #[inline]
    pub fn shift(&self, state: State, token: Terminal) -> Option<State> {
        self.automaton.transition(state, token).filter(|_| !self.lost_shift(state, token))
    }

    /// Each reduction with the tokens on which precedence left it in the table.
    pub fn reductions(&self, state: State) -> impl Iterator<Item = (Production, &TokenSet)> {
        self.automaton.reductions.span(state.index()).map(|index| {
            let production = self.automaton.reductions.cells()[index];
            (production, &self.lookaheads.pool[self.reduce_on[index]])
        })
    }

    /// The actions in a cell. A parser takes the first, as Yacc does.
    pub fn actions(&self, state: State, token: Terminal) -> impl Iterator<Item = Action> + '_ {
        let shift = self.shift(state, token).map(|target| {
            if self.automaton.is_final(target) { Action::Accept } else { Action::Shift(target) }
        });
        let is_allowed = !self.is_forbidden(state, token);
        let reductions =
            self.reductions(state).filter(move |(_, tokens)| is_allowed && tokens.contains(token));
        shift.into_iter().chain(reductions.map(|(production, _)| Action::Reduce(production)))
    }

    /// The tokens whose cells hold an action.
    pub fn expected(&self, state: State) -> TokenSet {
        let mut tokens = self.automaton.shifted(state);
        self.reductions(state).for_each(|(_, lookaheads)| tokens.union_with(lookaheads));
        tokens.iter().filter(|&token| self.actions(state, token).next().is_some()).collect()
    }

    /// An item's lookaheads before precedence. LR(0) and SLR(1) items have none.
    pub fn item_lookaheads(&self, grammar: &Grammar, state: State, item: Item) -> Option<TokenSet> {
        let set = self.lookaheads.of_item(grammar, &self.automaton, state, item)?;
        Some(match item.production {
            Production::ACCEPT => TokenSet::from_iter([Terminal::END]),
            _ => self.lookaheads.pool[set].clone(),
        })
    }
}
