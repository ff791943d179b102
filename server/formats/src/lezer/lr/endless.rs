//! Reductions that never end. Where `A -> A` is a state's only action, the parser would reduce
//! for ever. The generator has no check for that, but its search for error recovery's forced
//! reductions overflows the stack if it meets such a loop.

use grammar_analysis::graph::{Graph, cyclic_components};
use grammar_analysis::{Cancel, Nonterminal, Outcome, Production, Symbol};
use rustc_hash::FxHashMap;

use super::{Actions, Automaton, Marked};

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
    // The rules whose reduction leads into a loop in some state.
    let mut doomed = FxHashMap::<Nonterminal, Production>::default();
    for state in automaton.states() {
        cancel.check()?;
        let follows = automaton.moves(state).filter_map(|(symbol, target)| {
            let sole =
                actions.sole_reductions[target.index()].filter(|&it| grammar.body(it).len() == 1);
            symbol.nonterminal().zip(sole)
        });
        let mut next: FxHashMap<_, _> = follows.collect();
        let mut size = usize::MAX;
        while std::mem::replace(&mut size, next.len()) > next.len() {
            let known = next.clone();
            next.retain(|_, production| known.contains_key(&grammar.head(*production)));
        }
        doomed.extend(next);
    }
    // A state with a choice forces its most advanced item, and looks for loops if that has one symbol.
    let open = automaton.states().filter(|state| actions.sole_reductions[state.index()].is_none());
    let mut forced = open.filter_map(|state| {
        let items = automaton.kernel(state).iter().map(|kernel| kernel.item);
        let items =
            items.filter(|item| !marked.notes.is_top[grammar.head(item.production).index()]);
        items.min_by_key(|item| (std::cmp::Reverse(item.dot), grammar.body(item.production).len()))
    });
    Ok(forced.find_map(|item| {
        doomed.get(&grammar.head(item.production)).copied().filter(|_| item.dot == 1)
    }))
}
