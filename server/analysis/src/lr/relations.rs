//! `includes` and `lookback` as one graph, in which a node has an edge to each node whose
//! lookaheads it takes over.
//!
//! DeRemer and Pennello walk each production from each state. Those walks mostly run along the
//! same paths, so here the steps are shared. The nodes are:
//!
//! 1. the nonterminal transitions;
//! 2. the kernel items;
//! 3. hubs. States with the same closure mostly shift to the same states; a hub joins their
//!    transitions on one nonterminal, so that those shifts need edges only once.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Automaton, State};
use crate::graph::Graph;
use crate::{Cancel, Grammar, Item, Limit, Nonterminal, Outcome, Production, Terminal, Usefulness};

const EDGES: Limit = Limit { unit: "steps to find LALR lookaheads", most: 24_000_000 };

/// What the edges into a kernel item need to know of it.
#[derive(Clone, Copy)]
struct Entry {
    /// The slot of the item before it or, at the start of a production, of its head.
    source: u32,
    /// Nothing but nullable symbols comes after the dot.
    can_end: bool,
}

struct Relations<'a> {
    grammar: &'a Grammar,
    automaton: &'a Automaton,
    entries: Vec<Entry>,
    /// For each item and then each nonterminal, its node in the state at hand.
    slots: Vec<u32>,
    /// The first hub of the states that have this closure, and whose kernels shift these tokens.
    hubs: FxHashMap<(u32, SmallVec<[Terminal; 4]>), u32>,
    node_count: usize,
    edges: Vec<(u32, u32)>,
}

pub(super) fn graph(
    grammar: &Grammar,
    usefulness: &Usefulness,
    automaton: &Automaton,
    cancel: &Cancel,
) -> Outcome<Graph> {
    let entry = |&item: &Item| Entry {
        source: match item {
            Item { production, dot: 0 | 1 } if production != Production::ACCEPT => {
                head_slot(grammar, grammar.head(production))
            }
            _ => grammar.item_index(item).saturating_sub(1),
        } as u32,
        can_end: usefulness.all_nullable(grammar.rest(item)),
    };
    let node_count = automaton.gotos.cells().len() + automaton.kernels.cells().len();
    let mut relations = Relations {
        grammar,
        automaton,
        entries: automaton.kernels.cells().iter().map(entry).collect(),
        slots: vec![0; grammar.item_bound() + grammar.nonterminal_bound()],
        hubs: FxHashMap::default(),
        node_count,
        edges: Vec::with_capacity(4 * node_count),
    };
    for state in automaton.all_states() {
        cancel.check()?;
        EDGES.check(relations.edges.len())?;
        if automaton.has_shifts(state) || !automaton.gotos(state).is_empty() {
            relations.add_state(state);
        }
    }
    Ok(Graph::from_pairs(relations.node_count, &relations.edges))
}

fn head_slot(grammar: &Grammar, head: Nonterminal) -> usize {
    grammar.item_bound() + head.index()
}

impl Relations<'_> {
    fn kernel_node(&self, index: usize) -> u32 {
        (self.automaton.gotos.cells().len() + index) as u32
    }

    /// Points the slots of the state's nonterminals at the nodes from `first` on.
    fn fill_head_slots(&mut self, state: State, first: u32) {
        for (node, &(head, _)) in (first..).zip(self.automaton.gotos(state)) {
            self.slots[head_slot(self.grammar, head)] = node;
        }
    }

    /// Adds the edges of a transition from the state at hand. `goto` is its node, if it has one.
    #[inline]
    fn enter(&mut self, target: State, goto: Option<u32>) {
        for index in self.automaton.kernels.span(target.index()) {
            let Entry { source, can_end } = self.entries[index];
            let source = self.slots[source as usize];
            self.edges.push((self.kernel_node(index), source));
            if let Some(goto) = goto.filter(|_| can_end) {
                self.edges.push((goto, source));
            }
        }
    }

    fn add_state(&mut self, state: State) {
        let (grammar, automaton) = (self.grammar, self.automaton);
        for (index, &item) in automaton.kernels.span(state.index()).zip(automaton.kernel(state)) {
            self.slots[grammar.item_index(item)] = self.kernel_node(index);
        }
        let first_goto = automaton.gotos.span(state.index()).start as u32;
        self.fill_head_slots(state, first_goto);
        for (goto, &(_, target)) in (first_goto..).zip(automaton.gotos(state)) {
            self.enter(target, Some(goto));
        }

        let shifts = &automaton.own_shifts[state.index()];
        let closure = automaton
            .closures
            .get(state.index())
            .filter(|_| shifts.len() > automaton.gotos(state).len() / 2);
        let Some(&closure) = closure.filter(|&&it| it > 0) else {
            return shifts.iter().for_each(|shift| self.enter(shift.1, None));
        };
        let kernel_tokens =
            automaton.kernel(state).iter().filter_map(|&it| grammar.next_symbol(it)?.terminal());
        let mut kernel_tokens: SmallVec<[Terminal; 4]> = kernel_tokens.collect();
        kernel_tokens.sort_unstable();
        kernel_tokens.dedup();
        for target in kernel_tokens.iter().filter_map(|&token| automaton.transition(state, token)) {
            self.enter(target, None);
        }
        let (fresh, hub_count) = (self.node_count as u32, automaton.gotos(state).len());
        let first_hub = *self.hubs.entry((closure, kernel_tokens.clone())).or_insert(fresh);
        self.edges.extend((first_hub..).zip(first_goto..).take(hub_count));
        if first_hub == fresh {
            self.node_count += hub_count;
            self.fill_head_slots(state, first_hub);
            for shift in
                shifts.iter().filter(|shift| kernel_tokens.binary_search(&shift.0).is_err())
            {
                self.enter(shift.1, None);
            }
        }
    }
}
