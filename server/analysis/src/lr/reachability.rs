//! Which states can still be reached once precedence has removed some shifts.

use super::{Automaton, State};
use crate::{Symbol, Terminal};

/// For each state, the last step of a shortest way to it. The start has none.
pub(super) fn shortest_ways(
    automaton: &Automaton,
    is_removed: impl Fn(State, Terminal) -> bool,
) -> Vec<Option<(State, Symbol)>> {
    let mut ways = vec![None; automaton.state_bound()];
    // For each group, the shared shifts that no state has taken yet.
    let mut untaken: Vec<Option<Vec<(Terminal, State)>>> = vec![None; automaton.group_shifts.len()];
    let mut order = vec![State::START];
    let mut next = 0;
    while let Some(&state) = order.get(next) {
        next += 1;
        // Returns whether the target has been reached now.
        let mut take = |symbol: Symbol, target: State, is_open: &dyn Fn() -> bool| {
            if target == State::NONE || ways[target.index()].is_some() {
                return true;
            }
            let is_open = is_open();
            if is_open {
                ways[target.index()] = Some((state, symbol));
                order.push(target);
            }
            is_open
        };
        let own = &automaton.own_shifts[state.index()];
        for &(head, target) in automaton.gotos(state) {
            take(head.into(), target, &|| true);
        }
        for &(token, target) in own {
            take(token.into(), target, &|| !is_removed(state, token));
        }
        let mut stays = |&(token, target): &(Terminal, State)| {
            let is_overridden = || own.binary_search_by_key(&token, |it| it.0).is_ok();
            !take(token.into(), target, &|| !is_overridden() && !is_removed(state, token))
        };
        let group = automaton.group(state);
        match &mut untaken[group] {
            Some(shifts) => shifts.retain(stays),
            None => {
                let shifts = automaton.group_shifts[group].iter().copied();
                untaken[group] = Some(shifts.filter(|shift| stays(shift)).collect());
            }
        }
    }
    ways
}
