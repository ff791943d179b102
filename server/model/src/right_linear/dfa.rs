//! A rule's deterministic automaton: the subset construction, and Moore's minimisation (1956).
//!
//! For `a b* | c b*`, with the ends of the alternatives kept apart, and minimal. Endings are in
//! brackets:
//!
//! ```text
//! 0 --a--> (1) --b--> (1)        0 --a, c--> (1) --b--> (1)
//! '---c--> (2) --b--> (2)
//! ```
//!
//! Precedence is part of a state. Two ways that rank as different tokens must end in different
//! states, since each ending becomes a production, which has one precedence.

use std::collections::VecDeque;
use std::hash::Hash;

use grammar_analysis::right_linear::Place;
use grammar_analysis::{Limit, Outcome, Symbol, Terminal, Work};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::nfa::{Edge, Nfa, Rank};

/// Beyond one for each symbol of the rule, which is what nearly every rule needs at most.
const STATES: Limit =
    Limit { unit: "further states in the automaton of one EBNF rule", most: 5000 };
/// For all of a file's rules together. A step is a node or an edge that a closure visits, or a
/// state or a move in one round of minimisation. An automaton can grow exponentially with its rule.
pub(super) const STEPS: Limit =
    Limit { unit: "steps to build the automata of the EBNF rules", most: 10_000_000 };

#[derive(Clone)]
pub(super) struct Move {
    pub symbol: Symbol,
    pub target: usize,
    /// The leaves that it reads, in ascending order.
    pub leaves: Vec<usize>,
}

#[derive(Clone)]
pub(super) struct Ending {
    /// In ascending order.
    pub places: Vec<Place>,
    pub precedence_token: Option<Terminal>,
}

#[derive(Clone)]
pub(super) struct State {
    pub moves: Vec<Move>,
    pub ending: Option<Ending>,
}

/// State 0 is the start, and every state leads to an ending.
pub(super) struct Dfa(pub Vec<State>);

/// A node of the NFA, and the token that lends its precedence to the way there.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Thread {
    node: usize,
    lender: Option<Terminal>,
}

/// Where the threads of one state go on one symbol.
#[derive(Default)]
struct Successor {
    /// In ascending order.
    leaves: Vec<usize>,
    threads: Vec<Thread>,
}

/// A division of the states into classes, which are numbered in the order of their first states.
struct Partition {
    class_of: Vec<usize>,
    count: usize,
}

/// The threads that read or end, of those that these lead to without reading. They are sorted, so
/// that equal sets are equal lists.
fn closure(nfa: &Nfa, mut pending: Vec<Thread>, work: &mut Work) -> Outcome<Vec<Thread>> {
    let mut seen = FxHashSet::default();
    let mut threads = Vec::new();
    while let Some(thread) = pending.pop() {
        if !seen.insert(thread) {
            continue;
        }
        let node = &nfa.nodes[thread.node];
        work.spend(1 + node.edges.len())?;
        let mut matters = node.end.is_some();
        for &(edge, target) in &node.edges {
            match edge {
                Edge::Read { .. } => matters = true,
                Edge::Skip => pending.push(Thread { node: target, ..thread }),
                Edge::Lend(token) => pending.push(Thread { node: target, lender: Some(token) }),
            }
        }
        if matters {
            threads.push(thread);
        }
    }
    threads.sort_unstable();
    Ok(threads)
}

fn merge<T: Ord + Copy>(list: &mut Vec<T>, more: &[T]) {
    list.extend(more);
    list.sort_unstable();
    list.dedup();
}

/// By symbol, in the order of the text.
fn successors(nfa: &Nfa, threads: &[Thread]) -> IndexMap<Symbol, Successor, FxBuildHasher> {
    let mut reads = Vec::new();
    for thread in threads {
        for &(edge, target) in &nfa.nodes[thread.node].edges {
            if let Edge::Read { leaf, rank } = edge {
                let lender = match rank {
                    Rank::Kept => thread.lender,
                    Rank::Replaced(lender) => lender,
                };
                reads.push((leaf, Thread { node: target, lender }));
            }
        }
    }
    reads.sort_unstable();
    let mut successors = IndexMap::<_, Successor, _>::default();
    for (leaf, thread) in reads {
        let successor = successors.entry(nfa.leaves[leaf].symbol).or_default();
        if successor.leaves.last() != Some(&leaf) {
            successor.leaves.push(leaf);
        }
        successor.threads.push(thread);
    }
    successors
}

/// Where alternatives overlap, the first is meant.
fn ending(nfa: &Nfa, threads: &[Thread]) -> Option<Ending> {
    threads.iter().find_map(|thread| {
        let place = nfa.nodes[thread.node].end?;
        Some(Ending { places: vec![place], precedence_token: thread.lender })
    })
}

impl Partition {
    /// Takes a key for each state. States with equal keys share a class.
    fn by<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Self {
        let mut numbers = FxHashMap::default();
        let number = |key| {
            let fresh = numbers.len();
            *numbers.entry(key).or_insert(fresh)
        };
        Self { class_of: keys.map(number).collect(), count: numbers.len() }
    }
}

impl Dfa {
    /// Each state is the set of threads that some row of symbols leads to.
    pub fn new(nfa: &Nfa, work: &mut Work) -> Outcome<Self> {
        let mut subsets = IndexSet::<_, FxBuildHasher>::default();
        subsets.insert(closure(nfa, vec![Thread { node: 0, lender: None }], work)?);
        let mut states = Vec::new();
        // A subset's index is its state's number. Those past `states` still lack their moves.
        while let Some(threads) = subsets.get_index(states.len()) {
            STATES.check(subsets.len().saturating_sub(nfa.leaves.len()))?;
            let ending = ending(nfa, threads);
            let mut moves = Vec::new();
            for (symbol, Successor { leaves, threads }) in successors(nfa, threads) {
                let (target, _) = subsets.insert_full(closure(nfa, threads, work)?);
                moves.push(Move { symbol, target, leaves });
            }
            states.push(State { moves, ending });
        }
        Ok(Self(states))
    }

    /// How many moves each state is from an ending. It tells the states of a long chain apart at
    /// once, where refinement would take a round for each.
    fn distances(&self) -> Vec<Option<usize>> {
        let mut sources = vec![Vec::new(); self.0.len()];
        for (source, state) in self.0.iter().enumerate() {
            state.moves.iter().for_each(|it| sources[it.target].push(source));
        }
        let mut distances: Vec<_> = self.0.iter().map(|it| it.ending.as_ref().map(|_| 0)).collect();
        let mut pending: VecDeque<_> =
            (0..self.0.len()).filter(|&it| distances[it].is_some()).collect();
        while let Some(state) = pending.pop_front() {
            for &source in &sources[state] {
                if distances[source].is_none() {
                    distances[source] = distances[state].map(|distance| distance + 1);
                    pending.push_back(source);
                }
            }
        }
        distances
    }

    /// The smallest automaton in which endings with different keys stay apart.
    pub fn minimised<K: Hash + Eq>(
        &self,
        key: impl Fn(&Ending) -> K,
        work: &mut Work,
    ) -> Outcome<Self> {
        // At first only what plainly differs is apart.
        let endings = self.0.iter().map(|state| state.ending.as_ref().map(&key));
        let mut partition = Partition::by(endings.zip(self.distances()));
        // Each round splits the classes whose states go to different classes on some symbol. Once
        // none splits, no input can tell the states of a class apart.
        loop {
            work.spend(self.0.iter().map(|state| 1 + state.moves.len()).sum())?;
            let signature = |(state, &class): (&State, &usize)| {
                let mut moves: Vec<_> = state
                    .moves
                    .iter()
                    .map(|it| (it.symbol, partition.class_of[it.target]))
                    .collect();
                moves.sort_unstable();
                (class, moves)
            };
            let finer = Partition::by(self.0.iter().zip(&partition.class_of).map(signature));
            if finer.count == partition.count {
                return Ok(self.merged(&partition.class_of));
            }
            partition = finer;
        }
    }

    /// One state for each class: its first, with the leaves and places of the others added.
    fn merged(&self, classes: &[usize]) -> Self {
        let mut states: Vec<State> = Vec::new();
        for (state, &class) in self.0.iter().zip(classes) {
            debug_assert!(class <= states.len(), "classes are numbered by their first states");
            let Some(known) = states.get_mut(class) else {
                let mut first = state.clone();
                first.moves.iter_mut().for_each(|it| it.target = classes[it.target]);
                states.push(first);
                continue;
            };
            debug_assert_eq!(known.moves.len(), state.moves.len());
            let by_symbol: FxHashMap<_, _> = state.moves.iter().map(|it| (it.symbol, it)).collect();
            for own in &mut known.moves {
                merge(&mut own.leaves, &by_symbol[&own.symbol].leaves);
            }
            if let (Some(own), Some(other)) = (&mut known.ending, &state.ending) {
                merge(&mut own.places, &other.places);
            }
        }
        Self(states)
    }
}
