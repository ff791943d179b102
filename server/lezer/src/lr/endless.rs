//! Reductions that never end. Where `A -> A` is a state's only action, the parser would reduce
//! for ever. The generator has no check for that, but its search for error recovery's forced
//! reductions overflows the stack if it meets such a loop.

use std::cmp::Reverse;

use grammar_analysis::graph::{Graph, cyclic_components};
use grammar_analysis::{
    Cancel, Item, Limit, Nonterminal, Outcome, Production, Symbol, Work, unless_limited,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Actions, Automaton, Marked, State};

/// A step is one goto that is followed. Past the limit, the crash is simply not predicted.
const WORK: Limit = Limit { unit: "steps to find endless reductions", most: 20_000_000 };

/// Where the sole reductions of one symbol lead after each goto.
#[derive(Default)]
struct Chains {
    /// The rules after whose goto they go round for ever, with a production on the loop.
    doomed: FxHashMap<Nonterminal, Production>,
    /// Each rule, with the cores that they pass through before they end.
    returns: FxHashSet<(Nonterminal, u32)>,
}

/// A production on a loop at which the generator fails.
pub fn endless_reduction(
    marked: Marked,
    automaton: &Automaton,
    actions: &Actions,
    cancel: &Cancel,
) -> Outcome<Option<Production>> {
    if !has_unit_cycle(marked) {
        return Ok(None);
    }
    let Some(chains) = unless_limited(Chains::new(marked, automaton, actions, cancel))? else {
        return Ok(None);
    };
    let mut open =
        automaton.states().filter(|state| actions.sole_reductions[state.index()].is_none());
    Ok(open.find_map(|state| chains.loop_forced_by(marked, automaton, state)))
}

/// Whether productions such as `A -> B` form a cycle. Hardly any grammar has one.
fn has_unit_cycle(Marked { grammar, .. }: Marked) -> bool {
    let unit = |production| match *grammar.body(production) {
        [Symbol::Nonterminal(only)] => {
            Some((only.index() as u32, grammar.head(production).index() as u32))
        }
        _ => None,
    };
    let units: Vec<_> = grammar.productions().filter_map(unit).collect();
    !cyclic_components(&Graph::from_pairs(grammar.nonterminal_bound(), &units)).is_empty()
}

impl Chains {
    /// The generator follows a rule's gotos in the order of the states. It stops when one leads
    /// back to the state that it asks for, and fails when one leads into a loop.
    fn new(
        Marked { grammar, .. }: Marked,
        automaton: &Automaton,
        actions: &Actions,
        cancel: &Cancel,
    ) -> Outcome<Self> {
        let sole_unit = |target: State| {
            actions.sole_reductions[target.index()].filter(|&it| grammar.body(it).len() == 1)
        };
        let mut chains = Self::default();
        let mut work = Work::new(WORK, cancel);
        for state in automaton.states() {
            let gotos = automaton
                .moves(state)
                .filter_map(|(symbol, target)| Some((symbol.nonterminal()?, target)));
            let gotos: FxHashMap<_, _> = gotos.collect();
            // Reducing one symbol pops back to `state`, and takes another of its gotos.
            let next = |&target: &State| gotos.get(&grammar.head(sole_unit(target)?)).copied();
            for (&head, &first) in &gotos {
                if chains.doomed.contains_key(&head) {
                    continue;
                }
                // A chain that is longer than there are gotos has taken one of them twice.
                let chain: Vec<_> =
                    std::iter::successors(Some(first), next).take(gotos.len() + 1).collect();
                work.add(chain.len());
                if let Some(production) = chain.get(gotos.len()).and_then(|&it| sole_unit(it)) {
                    chains.doomed.insert(head, production);
                } else {
                    let cores = chain.into_iter().map(|it| automaton.core_number(it));
                    chains.returns.extend(cores.map(|core| (head, core)));
                }
            }
            work.check()?;
        }
        Ok(chains)
    }

    /// A state with a choice forces its most advanced item, and looks for loops if that item has
    /// read one symbol.
    fn loop_forced_by(
        &self,
        marked: Marked,
        automaton: &Automaton,
        state: State,
    ) -> Option<Production> {
        let grammar = marked.grammar;
        let head = |item: &Item| grammar.head(item.production);
        let leads_back = |item: &Item| {
            item.dot == 1 && self.returns.contains(&(head(item), automaton.core_number(state)))
        };
        let items = automaton.kernel(state).iter().map(|kernel| kernel.item);
        let forced = items
            .filter(|item| !marked.notes.is_top[head(item).index()] && !leads_back(item))
            .min_by_key(|item| (Reverse(item.dot), grammar.body(item.production).len()))?;
        if forced.dot == 1 { self.doomed.get(&head(&forced)).copied() } else { None }
    }
}
