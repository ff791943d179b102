//! Turns copies of LR(0) states into an automaton, numbered as textbooks number it.

use super::{Automaton, State};
use crate::{Analysis, Symbol};

/// One copy of an LR(0) state.
pub(super) struct Isocore {
    pub core: State,
    /// Indices of other copies, in the order of the core's [`Automaton::transitions`].
    pub successors: Vec<u32>,
}

/// `copies[0]` is the start. Copies that it does not lead to are dropped.
pub(super) fn assemble(analysis: &Analysis, lr0: &Automaton, copies: &[Isocore]) -> Automaton {
    let order = breadth_first(analysis, lr0, copies);
    let mut numbers = vec![State::NONE; copies.len()];
    for (number, &copy) in order.iter().enumerate() {
        numbers[copy] = State::new(number);
    }

    let mut automaton = Automaton::ungrouped();
    for copy in order.into_iter().map(|index| &copies[index]) {
        let mut targets = copy.successors.iter().map(|&it| numbers[it as usize]);
        let tokens = lr0.shifts(copy.core).map(|(token, _)| token);
        let heads = lr0.gotos(copy.core).iter().map(|&(head, _)| head);
        automaton.groups.push(0);
        automaton.own_shifts.push(tokens.zip(&mut targets));
        automaton.gotos.push(heads.zip(targets));
        automaton.kernels.push(lr0.kernel(copy.core).iter().copied());
        automaton.reductions.push(lr0.reductions(copy.core).iter().copied());
        automaton.cores.push(copy.core);
    }
    debug_assert!(automaton.is_well_formed());
    automaton
}

/// The copies that the start leads to, in the order of their numbers.
fn breadth_first(analysis: &Analysis, lr0: &Automaton, copies: &[Isocore]) -> Vec<usize> {
    let mut item_orders = vec![None; lr0.state_bound()];
    let mut seen = vec![false; copies.len()];
    let mut order = vec![0];
    let mut next = 0;
    while let Some(copy) = order.get(next).map(|&index: &usize| &copies[index]) {
        next += 1;
        let positions = item_orders[copy.core.index()]
            .get_or_insert_with(|| item_order(analysis, lr0, copy.core));
        for successor in positions.iter().map(|&at| copy.successors[at as usize] as usize) {
            if !std::mem::replace(&mut seen[successor], true) {
                order.push(successor);
            }
        }
    }
    // The state after the final `$` comes last, as in the LR(0) automaton.
    order.sort_by_key(|&index| lr0.is_final(copies[index].core));
    order
}

/// Positions among a state's transitions, in the order that its items name their symbols.
fn item_order(analysis: &Analysis, lr0: &Automaton, core: State) -> Vec<u32> {
    let grammar = analysis.grammar();
    let symbols: Vec<Symbol> = lr0.transitions(core).map(|(symbol, _)| symbol).collect();
    let mut is_listed = vec![false; symbols.len()];
    let items = lr0.items(grammar, analysis.usefulness(), core).into_iter();
    items
        .filter_map(|item| symbols.binary_search(&grammar.next_symbol(item)?).ok())
        .filter(|&position| !std::mem::replace(&mut is_listed[position], true))
        .map(|position| position as u32)
        .collect()
}
