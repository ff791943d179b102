//! Reductions that never end. Where `A -> A` is a state's only action, the parser would reduce
//! for ever. The generator has no check for that, but its search for error recovery's forced
//! reductions overflows the stack if it meets such a loop.

use std::cmp::Reverse;

use grammar_analysis::graph::{Graph, cyclic_components};
use grammar_analysis::{Cancel, Item, Nonterminal, Outcome, Production, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Actions, Automaton, Marked, State};

const MOST_WORK: usize = 20_000_000;

/// A production on a loop at which the generator fails.
pub fn endless_reduction(
    marked: Marked,
    automaton: &Automaton,
    actions: &Actions,
    cancel: &Cancel,
) -> Outcome<Option<Production>> {
    let grammar = marked.grammar;
    let unit = |production| match *grammar.body(production) {
        [Symbol::Nonterminal(only)] => {
            Some((only.index() as u32, grammar.head(production).index() as u32))
        }
        _ => None,
    };
    let units: Vec<_> = grammar.productions().filter_map(unit).collect();
    if cyclic_components(&Graph::from_pairs(grammar.nonterminal_bound(), &units)).is_empty() {
        return Ok(None);
    }
    // The generator follows a rule's gotos in the order of the states. It stops when one leads
    // back to the state that it asks for, and fails when one leads into a loop.
    let mut doomed = FxHashMap::<Nonterminal, Production>::default();
    let mut returns = FxHashSet::default();
    let mut work = 0;
    for state in automaton.states() {
        let gotos = automaton
            .moves(state)
            .filter_map(|(symbol, target)| Some((symbol.nonterminal()?, target)));
        let gotos: FxHashMap<_, _> = gotos.collect();
        let sole_unit = |target: State| {
            actions.sole_reductions[target.index()].filter(|&it| grammar.body(it).len() == 1)
        };
        let next = |&target: &State| gotos.get(&grammar.head(sole_unit(target)?)).copied();
        for (&head, &first) in &gotos {
            if doomed.contains_key(&head) {
                continue;
            }
            let chain: Vec<_> =
                std::iter::successors(Some(first), next).take(gotos.len() + 1).collect();
            work += chain.len();
            match chain.get(gotos.len()).and_then(|&looping| sole_unit(looping)) {
                Some(production) => _ = doomed.insert(head, production),
                None => {
                    returns.extend(chain.into_iter().map(|it| (head, automaton.core_number(it))))
                }
            }
        }
        // Past the budget, the crash is simply not predicted.
        if work > MOST_WORK {
            return Ok(None);
        }
        cancel.check()?;
    }
    // A state with a choice forces its most advanced item, and looks for loops if that has one symbol.
    let mut open =
        automaton.states().filter(|state| actions.sole_reductions[state.index()].is_none());
    Ok(open.find_map(|state| {
        let head = |item: &Item| grammar.head(item.production);
        let items = automaton.kernel(state).iter().map(|kernel| kernel.item);
        let items = items.filter(|item| !marked.notes.is_top[head(item).index()]);
        let leads_back = |item: &Item| {
            item.dot == 1 && returns.contains(&(head(item), automaton.core_number(state)))
        };
        let forced = items
            .filter(|item| !leads_back(item))
            .min_by_key(|item| (Reverse(item.dot), grammar.body(item.production).len()))?;
        doomed.get(&head(&forced)).copied().filter(|_| forced.dot == 1)
    }))
}
