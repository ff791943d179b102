//! Which states can still be reached once precedence has removed some shifts.

use super::{Automaton, State};
use crate::Terminal;

/// For each state, the one before it on a shortest way there, or [`State::NONE`].
pub(super) fn shortest_ways(
    automaton: &Automaton,
    is_removed: impl Fn(State, Terminal) -> bool,
) -> Vec<State> {
    let mut previous = vec![State::NONE; automaton.state_bound()];
    // For each group, the shared shifts that no state has taken yet.
    let shared = |shifts: &[(Terminal, State)]| {
        shifts.iter().copied().filter(|it| it.1 != State::NONE).collect()
    };
    let mut untaken: Vec<Vec<_>> = automaton.group_shifts.iter().map(shared).collect();
    let mut order = Vec::with_capacity(automaton.state_bound());
    order.push(State::START);
    let mut next = 0;
    while let Some(&state) = order.get(next) {
        next += 1;
        let own = &automaton.own_shifts[state.index()];
        // Returns whether the target has been reached by now.
        let mut take = |target: State, token: Option<Terminal>| {
            if previous[target.index()] == State::NONE
                && !token.is_some_and(|it| is_removed(state, it))
            {
                previous[target.index()] = state;
                order.push(target);
            }
            previous[target.index()] != State::NONE
        };
        automaton.gotos(state).iter().for_each(|it| _ = take(it.1, None));
        own.iter().for_each(|it| _ = take(it.1, Some(it.0)));
        untaken[automaton.group(state)].retain(|&(token, target)| {
            own.binary_search_by_key(&token, |it| it.0).is_ok() || !take(target, Some(token))
        });
    }
    previous
}
