//! A table that a generator builds by rules of its own, in the form that all other code reads.

use std::fmt::Debug;

use super::lookaheads::Lookaheads;
use super::{Automaton, Conflict, LrTable, Resolution, State};
use crate::set_pool::{SetId, SetPool};
use crate::{Cancel, Item, LrMethod, Nonterminal, Outcome, Production, Rows, Terminal};

/// Stands in for the canonical LR(1) construction on one grammar.
pub trait TableSource: Debug + Send + Sync {
    fn lr1(&self, cancel: &Cancel) -> Outcome<LrTable>;
}

/// The lists may be in any order.
#[derive(Debug, Default)]
pub struct GivenState {
    /// Equal for states with the same items.
    pub core: State,
    /// Each item with its lookaheads.
    pub kernel: Vec<(Item, SetId)>,
    /// Before precedence.
    pub shifts: Vec<(Terminal, State)>,
    /// Each with the lookaheads of that rule's items.
    pub gotos: Vec<(Nonterminal, State, SetId)>,
    /// Each with its lookaheads before and after precedence.
    pub reductions: Vec<(Production, SetId, SetId)>,
    pub resolutions: Vec<Resolution>,
}

#[derive(Debug)]
pub struct GivenTable {
    pub method: LrMethod,
    pub pool: SetPool,
    pub states: Vec<GivenState>,
    /// A cell may hold several actions and be no conflict, if the parser tries them all.
    pub conflicts: Vec<Conflict>,
    /// How many states the generator counts.
    pub state_count: usize,
}

impl From<GivenTable> for LrTable {
    fn from(given: GivenTable) -> Self {
        let mut automaton = Automaton::ungrouped();
        let mut lookaheads = Lookaheads { pool: given.pool, ..Lookaheads::default() };
        let mut reduce_on = Vec::new();
        let mut resolutions = Rows::default();
        for mut state in given.states {
            state.kernel.sort_unstable();
            state.shifts.sort_unstable();
            state.gotos.sort_unstable();
            state.reductions.sort_unstable();
            state.resolutions.sort_by_key(|resolution| resolution.token);
            automaton.groups.push(0);
            automaton.cores.push(state.core);
            automaton.own_shifts.push(state.shifts);
            automaton.kernels.push(state.kernel.iter().map(|&(item, _)| item));
            lookaheads.kernel_items.extend(state.kernel.iter().map(|&(_, tokens)| tokens));
            automaton.gotos.push(state.gotos.iter().map(|&(head, target, _)| (head, target)));
            lookaheads.follows.extend(state.gotos.iter().map(|&(.., tokens)| tokens));
            automaton.reductions.push(state.reductions.iter().map(|&(production, ..)| production));
            lookaheads.reductions.extend(state.reductions.iter().map(|&(_, before, _)| before));
            reduce_on.extend(state.reductions.iter().map(|&(.., after)| after));
            resolutions.push(state.resolutions);
        }
        debug_assert!(automaton.is_well_formed());
        let settled = Settled { reduce_on, resolutions, conflicts: given.conflicts };
        Self::settled(given.method, automaton, lookaheads, settled, given.state_count)
    }
}

/// What precedence has left.
pub(super) struct Settled {
    pub reduce_on: Vec<SetId>,
    pub resolutions: Rows<Resolution>,
    pub conflicts: Vec<Conflict>,
}
