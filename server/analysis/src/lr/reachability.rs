//! Which states can still be reached once precedence has removed some shifts.

use super::{Automaton, State};
use crate::Terminal;

/// For each state, the one before it on a shortest way there, or [`State::NONE`].
pub(super) fn shortest_ways(
    automaton: &Automaton,
    is_removed: impl Fn(State, Terminal) -> bool,
) -> Vec<State> {
    let mut search = Search {
        previous: vec![State::NONE; automaton.state_bound()],
        order: Vec::with_capacity(automaton.state_bound()),
    };
    // For each group, the shared shifts whose target is not reached yet. Its first state takes
    // nearly all, so that the others have few to look at.
    let with_target = |shifts: &[(Terminal, State)]| {
        shifts.iter().copied().filter(|&(_, target)| target != State::NONE).collect()
    };
    let mut untaken: Vec<Vec<_>> = automaton.group_shifts.iter().map(with_target).collect();

    search.order.push(State::START);
    let mut next = 0;
    while let Some(&state) = search.order.get(next) {
        next += 1;
        for &(_, target) in automaton.gotos(state) {
            if !search.has_reached(target) {
                search.reach(target, state);
            }
        }
        for &(token, target) in &automaton.own_shifts[state.index()] {
            if !search.has_reached(target) && !is_removed(state, token) {
                search.reach(target, state);
            }
        }
        untaken[automaton.group(state)].retain(|&(token, target)| {
            if !search.has_reached(target)
                && automaton.own_shift(state, token).is_none()
                && !is_removed(state, token)
            {
                search.reach(target, state);
            }
            !search.has_reached(target)
        });
    }
    search.previous
}

/// Breadth first.
struct Search {
    previous: Vec<State>,
    order: Vec<State>,
}

impl Search {
    fn has_reached(&self, state: State) -> bool {
        self.previous[state.index()] != State::NONE
    }

    fn reach(&mut self, state: State, from: State) {
        self.previous[state.index()] = from;
        self.order.push(state);
    }
}
