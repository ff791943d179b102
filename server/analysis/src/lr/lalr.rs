//! LALR(1) lookaheads from the `reads`, `includes` and `lookback` relations (DeRemer and Pennello
//! 1982). On an automaton with split states the same relations give its LR(1) lookaheads.

use super::lookaheads::Lookaheads;
use super::relations::{Relations, relations};
use super::{Automaton, keywords};
use crate::graph::Graph;
use crate::set_pool::{SetId, SetPool};
use crate::{Cancel, Grammar, Outcome, Usefulness};

pub(super) fn lookaheads(
    grammar: &Grammar,
    usefulness: &Usefulness,
    automaton: &Automaton,
    cancel: &Cancel,
) -> Outcome<Lookaheads> {
    // Each nonterminal transition starts with the tokens that can be read after it.
    let mut pool = SetPool::default();
    let mut sets = read_sets(usefulness, automaton, &mut pool, cancel)?;
    let goto_count = sets.len();

    // Those flow into the items that it begins, and from there to the transitions that end them.
    let Relations { graph, item_nodes } = relations(grammar, usefulness, automaton, cancel)?;
    sets.resize(graph.len(), SetId::EMPTY);
    pool.close(&graph, &mut sets, cancel)?;
    drop(graph);
    let kernel_items = item_nodes.into_iter().map(|node| sets[node as usize]).collect();
    sets.truncate(goto_count);
    let mut lookaheads = Lookaheads { pool, reductions: Vec::new(), follows: sets, kernel_items };
    keywords::add_lookbacks(grammar, automaton, &mut lookaheads)?;

    // A reduction has the lookaheads of its complete item.
    lookaheads.reductions.reserve_exact(automaton.reductions.cells().len());
    for state in automaton.all_states() {
        for &production in automaton.reductions(state) {
            let set = lookaheads.of_item(grammar, automaton, state, grammar.end_of(production));
            lookaheads.reductions.push(set.unwrap_or_default());
        }
    }
    Ok(lookaheads)
}

/// For each nonterminal transition, the tokens that can be shifted next, perhaps after some empty
/// reductions.
pub(super) fn read_sets(
    usefulness: &Usefulness,
    automaton: &Automaton,
    pool: &mut SetPool,
    cancel: &Cancel,
) -> Outcome<Vec<SetId>> {
    // They depend only on the state that it leads to, so those states are the nodes.
    const NO_NODE: u32 = u32::MAX;
    let mut nodes = vec![NO_NODE; automaton.state_bound()];
    let mut targets = Vec::new();
    for &(_, target) in automaton.gotos.cells() {
        if nodes[target.index()] == NO_NODE {
            nodes[target.index()] = targets.len() as u32;
            targets.push(target);
        }
    }

    // A state reads what it shifts, and what the states behind its nullable transitions read.
    let mut reads = Graph::default();
    let mut sets = Vec::with_capacity(targets.len());
    for state in targets {
        let shared = &automaton.group_tokens[automaton.group(state)];
        sets.push(pool.extended(shared, automaton.own_tokens(state)));
        pool.check_size()?;
        let gotos = automaton.gotos(state).iter();
        let nullable = gotos.filter(|&&(head, _)| usefulness.is_nullable(head));
        reads.push(nullable.map(|&(_, target)| nodes[target.index()]));
    }
    pool.close(&reads, &mut sets, cancel)?;
    let gotos = automaton.gotos.cells().iter();
    Ok(gotos.map(|&(_, target)| sets[nodes[target.index()] as usize]).collect())
}
