//! `lookback` over the shifts that a group of states shares. Each ends a production
//! `list -> keyword`, which looks back to `list` in every state that does not override that shift.
//!
//! A thousand states times 400 keywords would be too many edges. But nearly every keyword gets the
//! same union, of what follows the list in all those states, and only the few that some state
//! overrides need one of their own.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::lookaheads::Lookaheads;
use super::{Automaton, State};
use crate::set_pool::{SetId, SetPool};
use crate::{Grammar, Nonterminal, Outcome, Terminal, TokenSet};

/// A state of a group, and the group's shifts that it overrides.
struct Member {
    state: State,
    overridden: TokenSet,
}

pub(super) fn add_lookbacks(
    grammar: &Grammar,
    automaton: &Automaton,
    lookaheads: &mut Lookaheads,
) -> Outcome<()> {
    for (shifts, members) in automaton.group_shifts.iter().zip(members_by_group(automaton)) {
        let mut lists = FxHashMap::default();
        for &(keyword, target) in shifts.iter().filter(|&&(_, target)| target != State::NONE) {
            for index in automaton.kernels.span(target.index()) {
                let list = grammar.head(automaton.kernels.cells()[index].production);
                let contexts = lists
                    .entry(list)
                    .or_insert_with(|| Contexts::new(automaton, lookaheads, &members, list));
                let known = &mut lookaheads.kernel_items[index];
                *known = contexts.added_to(*known, keyword, &mut lookaheads.pool);
            }
            lookaheads.pool.check_size()?;
        }
    }
    Ok(())
}

fn members_by_group(automaton: &Automaton) -> Vec<Vec<Member>> {
    let mut groups: Vec<Vec<Member>> = automaton.group_tokens.iter().map(|_| Vec::new()).collect();
    for state in automaton.all_states().filter(|&state| automaton.group(state) > 0) {
        let group = automaton.group(state);
        let mut overridden: TokenSet = automaton.own_tokens(state).collect();
        overridden.intersect_with(&automaton.group_tokens[group]);
        groups[group].push(Member { state, overridden });
    }
    groups
}

/// What can follow one keyword list in the states of one group.
struct Contexts {
    /// The union of the sets that follow it in any of them.
    all: SetId,
    /// The union of the sets that follow every keyword.
    common: SetId,
    /// The other sets, each with the keywords that all states with that set override.
    partial: Vec<(SetId, TokenSet)>,
    /// The keywords that some partial set does not follow.
    exceptions: TokenSet,
}

impl Contexts {
    fn new(
        automaton: &Automaton,
        lookaheads: &mut Lookaheads,
        members: &[Member],
        list: Nonterminal,
    ) -> Self {
        // For each set, the keywords that it does not follow.
        let mut missed = FxHashMap::<SetId, TokenSet>::default();
        for Member { state, overridden } in members {
            let Some(goto) = automaton.goto_index(*state, list) else { continue };
            match missed.entry(lookaheads.follows[goto]) {
                Entry::Occupied(mut known) => known.get_mut().intersect_with(overridden),
                Entry::Vacant(place) => _ = place.insert(overridden.clone()),
            }
        }
        let all = lookaheads.pool.union(missed.keys().copied());
        let follow_all = missed.iter().filter(|(_, keywords)| keywords.is_empty());
        let common = lookaheads.pool.union(follow_all.map(|(&set, _)| set));

        let mut contexts = Self { all, common, partial: Vec::new(), exceptions: TokenSet::new() };
        if common != all {
            for (set, keywords) in missed.into_iter().filter(|(_, keywords)| !keywords.is_empty()) {
                contexts.exceptions.union_with(&keywords);
                contexts.partial.push((set, keywords));
            }
        }
        contexts
    }

    /// The union of `known` and all that follows the list where it is this keyword.
    fn added_to(&self, known: SetId, keyword: Terminal, pool: &mut SetPool) -> SetId {
        if !self.exceptions.contains(keyword) {
            return pool.union([known, self.all]);
        }
        let partial = self.partial.iter().filter(|(_, missed)| !missed.contains(keyword));
        pool.union(partial.map(|&(set, _)| set).chain([self.common, known]))
    }
}
