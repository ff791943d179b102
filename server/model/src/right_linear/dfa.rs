//! A rule's deterministic automaton: the subset construction, and Moore's minimisation (1956).

use std::collections::VecDeque;
use std::hash::Hash;

use grammar_analysis::right_linear::Place;
use grammar_analysis::{Limit, Outcome, Symbol, Terminal};
use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::nfa::{Edge, Nfa};

/// Beyond one for each symbol of the rule, which is what nearly every rule needs at most.
const STATES: Limit =
    Limit { unit: "further states in the automaton of one EBNF rule", most: 5000 };
const STEPS: Limit =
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
type Thread = (usize, Option<Terminal>);

/// The work on all of a file's rules.
#[derive(Default)]
pub(super) struct Work(usize);

impl Work {
    fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.0 += steps;
        STEPS.check(self.0)
    }
}

/// The threads that read or end, of those that these lead to without reading.
fn closure(nfa: &Nfa, mut pending: Vec<Thread>, work: &mut Work) -> Outcome<Vec<Thread>> {
    let (mut seen, mut threads) = (FxHashSet::default(), Vec::new());
    while let Some(thread @ (node, lender)) = pending.pop() {
        if !seen.insert(thread) {
            continue;
        }
        let node = &nfa.nodes[node];
        work.spend(1 + node.edges.len())?;
        let mut matters = node.end.is_some();
        for (edge, target) in &node.edges {
            match *edge {
                Edge::Read { .. } => matters = true,
                Edge::Skip => pending.push((*target, lender)),
                Edge::Lend(token) => pending.push((*target, Some(token))),
            }
        }
        threads.extend(matters.then_some(thread));
    }
    threads.sort_unstable();
    Ok(threads)
}

fn merge<T: Ord + Copy>(list: &mut Vec<T>, more: &[T]) {
    list.extend(more);
    list.sort_unstable();
    list.dedup();
}

/// Numbers the keys in the order in which they first occur.
fn numbered<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> (Vec<usize>, usize) {
    let mut numbers = FxHashMap::default();
    let number = |key| {
        let fresh = numbers.len();
        *numbers.entry(key).or_insert(fresh)
    };
    (keys.map(number).collect(), numbers.len())
}

impl Dfa {
    pub fn new(nfa: &Nfa, work: &mut Work) -> Outcome<Self> {
        let mut subsets = IndexSet::<_, FxBuildHasher>::default();
        subsets.insert(closure(nfa, vec![(0, None)], work)?);
        let mut states = Vec::new();
        while let Some(threads) = subsets.get_index(states.len()) {
            STATES.check(subsets.len().saturating_sub(nfa.leaves.len()))?;
            let (mut reads, mut ending) = (Vec::new(), None);
            for &(node, lender) in threads {
                // Where alternatives overlap, the first is meant.
                let end = |place| Ending { places: vec![place], precedence_token: lender };
                ending = ending.or(nfa.nodes[node].end.map(end));
                for (edge, target) in &nfa.nodes[node].edges {
                    if let Edge::Read { leaf, lends } = *edge {
                        reads.push((leaf, (*target, lends.unwrap_or(lender))));
                    }
                }
            }
            reads.sort_unstable();
            let mut by_symbol = IndexMap::<_, (Vec<_>, Vec<_>), FxBuildHasher>::default();
            for (leaf, thread) in reads {
                let (leaves, threads) = by_symbol.entry(nfa.leaves[leaf].symbol).or_default();
                leaves.extend((leaves.last() != Some(&leaf)).then_some(leaf));
                threads.push(thread);
            }
            let mut moves = Vec::new();
            for (symbol, (leaves, threads)) in by_symbol {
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
        let endings = self.0.iter().map(|state| state.ending.as_ref().map(&key));
        let (mut classes, mut count) = numbered(endings.zip(self.distances()));
        loop {
            work.spend(self.0.iter().map(|state| 1 + state.moves.len()).sum())?;
            let signature = |(state, &class): (&State, &usize)| {
                let mut moves: Vec<_> =
                    state.moves.iter().map(|it| (it.symbol, classes[it.target])).collect();
                moves.sort_unstable();
                (class, moves)
            };
            let (finer, finer_count) = numbered(self.0.iter().zip(&classes).map(signature));
            if finer_count == count {
                return Ok(self.merged(&classes));
            }
            (classes, count) = (finer, finer_count);
        }
    }

    /// The classes are numbered in the order of their first states.
    fn merged(&self, classes: &[usize]) -> Self {
        let mut states: Vec<State> = Vec::new();
        for (state, &class) in self.0.iter().zip(classes) {
            let Some(known) = states.get_mut(class) else {
                let mut first = state.clone();
                first.moves.iter_mut().for_each(|it| it.target = classes[it.target]);
                states.push(first);
                continue;
            };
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
