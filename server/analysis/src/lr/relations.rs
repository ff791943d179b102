//! `includes` and `lookback` as one graph, in which a node has an edge to each node whose
//! lookaheads it takes over.
//!
//! DeRemer and Pennello walk each production from each state. Those walks mostly run along the
//! same paths, so here the steps are shared: lookaheads pass from item to item, along transitions.
//!
//! ```text
//!  state p                              state q                       state r
//!  goto on A  <───── first step ──────  A -> x • B   <── next step ──  A -> x B •
//!                                          ^
//!                                          └── includes, as B can end A ──  goto on B in q
//! ```
//!
//! The nodes are numbered in this order:
//!
//! 1. the nonterminal transitions;
//! 2. the bundles. Kernel items of one state that have the same head and the same dot were begun in
//!    the same states, so they have the same lookaheads. After an operand, that makes one node of
//!    the items of all binary operators;
//! 3. hubs. States with the same closure mostly shift to the same states; a hub joins their
//!    transitions on one nonterminal, so that those shifts need edges only once.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Automaton, State};
use crate::graph::Graph;
use crate::{
    Cancel, Grammar, Item, Limit, Nonterminal, Outcome, Production, Rows, Terminal, Usefulness,
};

/// Past it, only the parsers that need these lookaheads are not checked.
const EDGES: Limit = Limit { unit: "steps to find LALR lookaheads", most: 24_000_000 };

/// An item looks for its bundle among so many of the latest, which keeps a huge kernel linear.
/// Two bundles for the same items cost only time.
const BUNDLES_TRIED: usize = 4;

/// A generous guess, apart from one edge for each shift. Capacity that is not touched is free.
const EDGES_A_NODE: usize = 4;

pub(super) struct Relations {
    pub graph: Graph,
    /// For each kernel item of each state, the node of its bundle.
    pub item_nodes: Vec<u32>,
}

#[derive(Clone, Copy)]
struct Bundle {
    head: Nonterminal,
    dot: u32,
    /// The slot of the item before one of its items or, at the start of a production, of its head.
    source: u32,
    /// In one of its items, nothing but nullable symbols comes after the dot.
    can_end: bool,
}

/// The tokens that a state's kernel items shift, in ascending order.
type KernelTokens = SmallVec<[Terminal; 4]>;

struct Builder<'a> {
    grammar: &'a Grammar,
    automaton: &'a Automaton,
    /// By state.
    bundles: Rows<Bundle>,
    item_nodes: Vec<u32>,
    /// For each item and then each nonterminal, its node in the state at hand.
    slots: Vec<u32>,
    /// The first hub of the states that have this closure, and whose kernels shift these tokens.
    hubs: FxHashMap<(u32, KernelTokens), u32>,
    node_count: usize,
    edges: Vec<(u32, u32)>,
}

pub(super) fn relations(
    grammar: &Grammar,
    usefulness: &Usefulness,
    automaton: &Automaton,
    cancel: &Cancel,
) -> Outcome<Relations> {
    let (bundles, item_nodes) = bundles(grammar, usefulness, automaton);
    let node_count = automaton.gotos.cells().len() + bundles.cells().len();
    let mut builder = Builder {
        grammar,
        automaton,
        bundles,
        item_nodes,
        slots: vec![0; grammar.item_bound() + grammar.nonterminal_bound()],
        hubs: FxHashMap::default(),
        node_count,
        edges: Vec::with_capacity(EDGES_A_NODE * node_count + automaton.own_shifts.cells().len()),
    };
    for state in automaton.all_states() {
        cancel.check()?;
        EDGES.check(builder.edges.len())?;
        if automaton.has_shifts(state) || !automaton.gotos(state).is_empty() {
            builder.add_state(state);
        }
    }
    let graph = Graph::from_pairs(builder.node_count, &builder.edges);
    Ok(Relations { graph, item_nodes: builder.item_nodes })
}

/// Each state's bundles, and the node of each kernel item.
fn bundles(
    grammar: &Grammar,
    usefulness: &Usefulness,
    automaton: &Automaton,
) -> (Rows<Bundle>, Vec<u32>) {
    let first_node = automaton.gotos.cells().len();
    let mut bundles = Rows::<Bundle>::default();
    let mut item_nodes = Vec::with_capacity(automaton.kernels.cells().len());
    for kernel in automaton.kernels.iter() {
        let first_of_state = bundles.cells().len();
        for &item in kernel {
            let head = grammar.head(item.production);
            let fresh = bundles.cells().len();
            let known = (first_of_state..fresh).rev().take(BUNDLES_TRIED).find(|&index| {
                let bundle = &bundles.cells()[index];
                bundle.head == head && bundle.dot == item.dot
            });
            if known.is_none() {
                let source = source_slot(grammar, item) as u32;
                bundles.add(Bundle { head, dot: item.dot, source, can_end: false });
            }
            let index = known.unwrap_or(fresh);
            bundles.cells_mut()[index].can_end |= usefulness.all_nullable(grammar.rest(item));
            item_nodes.push((first_node + index) as u32);
        }
        bundles.end_row();
    }
    (bundles, item_nodes)
}

fn source_slot(grammar: &Grammar, item: Item) -> usize {
    // No state has a transition on `$accept`, so its first item stands in for one.
    if item.dot <= 1 && item.production != Production::ACCEPT {
        head_slot(grammar, grammar.head(item.production))
    } else {
        grammar.item_index(item).saturating_sub(1)
    }
}

fn head_slot(grammar: &Grammar, head: Nonterminal) -> usize {
    grammar.item_bound() + head.index()
}

impl Builder<'_> {
    /// Adds the edges of every transition from the state, but for its group's shifts.
    fn add_state(&mut self, state: State) {
        let automaton = self.automaton;
        let item_nodes = &self.item_nodes[automaton.kernels.span(state.index())];
        for (&item, &node) in automaton.kernel(state).iter().zip(item_nodes) {
            self.slots[self.grammar.item_index(item)] = node;
        }
        let first_goto = automaton.gotos.span(state.index()).start as u32;
        self.fill_head_slots(state, first_goto);
        for (goto, &(_, target)) in (first_goto..).zip(automaton.gotos(state)) {
            self.enter(target, Some(goto));
        }

        // Hubs cost an edge for each goto, so they pay only where there are enough shifts.
        let shifts = &automaton.own_shifts[state.index()];
        let closure = automaton.closures.get(state.index()).copied().unwrap_or(0);
        if closure > 0 && shifts.len() > automaton.gotos(state).len() / 2 {
            self.add_shifts_through_hubs(state, closure);
        } else {
            for &(_, target) in shifts {
                self.enter(target, None);
            }
        }
    }

    fn add_shifts_through_hubs(&mut self, state: State, closure: u32) {
        let automaton = self.automaton;
        // A token that a kernel item shifts leads somewhere that depends on this very state.
        let kernel_tokens = self.kernel_tokens(state);
        for target in kernel_tokens.iter().filter_map(|&token| automaton.transition(state, token)) {
            self.enter(target, None);
        }

        // Each hub takes over the lookaheads of this state's transition on its nonterminal.
        let fresh = self.node_count as u32;
        let first_hub = *self.hubs.entry((closure, kernel_tokens.clone())).or_insert(fresh);
        let gotos = automaton.gotos.span(state.index());
        self.edges.extend((first_hub..).zip(gotos.start as u32..gotos.end as u32));

        // The first state of its kind leads the other shifts back to the hubs, for all of them.
        if first_hub == fresh {
            self.node_count += gotos.len();
            self.fill_head_slots(state, first_hub);
            for &(token, target) in &automaton.own_shifts[state.index()] {
                if kernel_tokens.binary_search(&token).is_err() {
                    self.enter(target, None);
                }
            }
        }
    }

    fn kernel_tokens(&self, state: State) -> KernelTokens {
        let kernel = self.automaton.kernel(state).iter();
        let mut tokens: KernelTokens =
            kernel.filter_map(|&item| self.grammar.next_symbol(item)?.terminal()).collect();
        tokens.sort_unstable();
        tokens.dedup();
        tokens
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
        let first = self.automaton.gotos.cells().len() + self.bundles.span(target.index()).start;
        for (node, bundle) in (first as u32..).zip(&self.bundles[target.index()]) {
            let source = self.slots[bundle.source as usize];
            self.edges.push((node, source));
            if let Some(goto) = goto
                && bundle.can_end
            {
                self.edges.push((goto, source));
            }
        }
    }
}
