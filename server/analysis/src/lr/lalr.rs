//! LALR(1) lookaheads from the `reads`, `includes` and `lookback` relations (DeRemer and Pennello
//! 1982). On an automaton with split states the same relations give its LR(1) lookaheads.

use super::lookaheads::Lookaheads;
use super::{Automaton, keywords, relations};
use crate::graph::Graph;
use crate::set_pool::{SetId, SetPool};
use crate::{Cancel, Grammar, Item, Outcome, Usefulness};

/// For each nonterminal transition, the tokens that can be shifted next, perhaps after some empty
/// reductions. They depend only on the state that it leads to.
pub(super) fn read_sets(
    usefulness: &Usefulness,
    automaton: &Automaton,
    pool: &mut SetPool,
    cancel: &Cancel,
) -> Outcome<Vec<SetId>> {
    let mut nodes = vec![u32::MAX; automaton.state_bound()];
    let mut targets = Vec::new();
    for &(_, target) in automaton.gotos.cells() {
        if nodes[target.index()] == u32::MAX {
            nodes[target.index()] = targets.len() as u32;
            targets.push(target);
        }
    }
    let mut reads = Graph::default();
    let mut sets = Vec::with_capacity(targets.len());
    for state in targets {
        let own = automaton.own_shifts[state.index()].iter().map(|shift| shift.0);
        sets.push(pool.extended(&automaton.group_tokens[automaton.group(state)], own));
        pool.check_size()?;
        let nullable = automaton.gotos(state).iter().filter(|it| usefulness.is_nullable(it.0));
        reads.push(nullable.map(|it| nodes[it.1.index()]));
    }
    pool.close(&reads, &mut sets, cancel)?;
    Ok(automaton.gotos.cells().iter().map(|it| sets[nodes[it.1.index()] as usize]).collect())
}

pub(super) fn lookaheads(
    grammar: &Grammar,
    usefulness: &Usefulness,
    automaton: &Automaton,
    cancel: &Cancel,
) -> Outcome<Lookaheads> {
    let mut pool = SetPool::default();
    let mut sets = read_sets(usefulness, automaton, &mut pool, cancel)?;
    let graph = relations::graph(grammar, usefulness, automaton, cancel)?;
    sets.resize(graph.len(), SetId::EMPTY);
    pool.close(&graph, &mut sets, cancel)?;
    drop(graph);
    sets.truncate(automaton.gotos.cells().len() + automaton.kernels.cells().len());
    let kernel_items = sets.split_off(automaton.gotos.cells().len());
    let mut lookaheads = Lookaheads { pool, reductions: Vec::new(), follows: sets, kernel_items };
    keywords::add_lookbacks(grammar, automaton, &mut lookaheads)?;

    lookaheads.reductions.reserve_exact(automaton.reductions.cells().len());
    for state in automaton.all_states() {
        for &production in automaton.reductions(state) {
            let item = Item { production, dot: grammar.body(production).len() as u32 };
            lookaheads
                .reductions
                .push(lookaheads.of_item(grammar, automaton, state, item).unwrap_or_default());
        }
    }
    Ok(lookaheads)
}
