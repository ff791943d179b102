//! `lookback` over the shifts that a group of states shares. Each ends a production
//! `list -> keyword`, which looks back to `list` in every state that does not override that shift.

use rustc_hash::FxHashMap;

use super::lookaheads::Lookaheads;
use super::{Automaton, State};
use crate::set_pool::SetId;
use crate::{Grammar, Nonterminal, Outcome, Rows, TokenSet};

pub(super) fn add_lookbacks(
    grammar: &Grammar,
    automaton: &Automaton,
    lookaheads: &mut Lookaheads,
) -> Outcome<()> {
    let members: Vec<_> = automaton
        .groups
        .iter()
        .copied()
        .zip(automaton.all_states())
        .filter(|it| it.0 > 0)
        .collect();
    for (group, states) in
        Rows::from_pairs(automaton.group_shifts.len(), &members).iter().enumerate()
    {
        let mut lists = FxHashMap::default();
        for &(token, target) in
            automaton.group_shifts[group].iter().filter(|it| it.1 != State::NONE)
        {
            for index in automaton.kernels.span(target.index()) {
                let head = grammar.head(automaton.kernels.cells()[index].production);
                let list = lists
                    .entry(head)
                    .or_insert_with(|| Contexts::new(automaton, lookaheads, states, head));
                let (common, partial) = match list.overridden.contains(token) {
                    true => (list.whole, &list.partial[..]),
                    false => (list.all, &[][..]),
                };
                let partial = partial.iter().filter(|it| !it.1.contains(token)).map(|it| it.0);
                lookaheads.kernel_items[index] =
                    lookaheads.pool.union(partial.chain([common, lookaheads.kernel_items[index]]));
            }
            lookaheads.pool.check_size()?;
        }
    }
    Ok(())
}

/// What can follow one keyword list in the states of one group.
struct Contexts {
    all: SetId,
    /// The union of the sets that follow every keyword.
    whole: SetId,
    /// The other sets, each with the tokens that all states with that set override.
    partial: Vec<(SetId, TokenSet)>,
    overridden: TokenSet,
}

impl Contexts {
    fn new(
        automaton: &Automaton,
        lookaheads: &mut Lookaheads,
        states: &[State],
        list: Nonterminal,
    ) -> Self {
        let mut overrides = FxHashMap::<SetId, TokenSet>::default();
        for &state in states {
            let Some(goto) = automaton.goto_index(state, list) else { continue };
            let own =
                || automaton.own_shifts[state.index()].iter().map(|it| it.0).collect::<TokenSet>();
            overrides
                .entry(lookaheads.follows[goto])
                .and_modify(|tokens| {
                    *tokens = if tokens.is_empty() {
                        TokenSet::new()
                    } else {
                        tokens.intersection(&own())
                    }
                })
                .or_insert_with(|| {
                    own().intersection(&automaton.group_tokens[automaton.group(state)])
                });
        }
        let all = lookaheads.pool.union(overrides.keys().copied());
        let whole =
            lookaheads.pool.union(overrides.iter().filter(|it| it.1.is_empty()).map(|it| *it.0));
        let partial: Vec<_> =
            overrides.into_iter().filter(|it| !it.1.is_empty() && whole != all).collect();
        let mut overridden = TokenSet::new();
        partial.iter().for_each(|it| overridden.union_with(&it.1));
        Self { all, whole, partial, overridden }
    }
}
