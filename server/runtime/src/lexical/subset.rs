//! The subset construction (Rabin and Scott 1959). A DFA state is the set of NFA states that some
//! text leads to. On a class it goes to the ε-closure of where its members go.

use std::sync::Arc;

use grammar_analysis::{Cancel, Limit, Outcome, Work};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::dfa::DEAD;
use super::{Alphabet, Dfa, Nfa};

const STATES: Limit = Limit { unit: "DFA states", most: 200_000 };
/// A step is a cell of the table, an NFA edge on one class, or a member of a closure.
const STEPS: Limit = Limit { unit: "steps to build the DFA", most: 30_000_000 };
/// What a closure costs besides its members.
const STEPS_PER_CLOSURE: usize = 4;

/// A DFA whose states are sets of NFA states, numbered as they are found.
#[derive(Debug)]
pub struct Subsets {
    pub dfa: Dfa,
    closures: IndexSet<Box<[u32]>, FxBuildHasher>,
    /// The state and class by which each state was found.
    found_by: Vec<(u32, u32)>,
}

/// The states that ε leads to from the seeds, in ascending order. `marks` are all false before and
/// after.
fn closure(nfa: &Nfa, seeds: &[u32], marks: &mut [bool]) -> Box<[u32]> {
    let mut members = Vec::new();
    let mut pending = seeds.to_vec();
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut marks[state as usize], true) {
            members.push(state);
            let edges = nfa.edges[state as usize].iter();
            pending.extend(edges.filter(|(set, _)| set.is_none()).map(|&(_, target)| target));
        }
    }
    members.iter().for_each(|&it| marks[it as usize] = false);
    members.sort_unstable();
    members.into()
}

impl Subsets {
    pub fn new(nfa: &Nfa, cancel: &Cancel) -> Outcome<Self> {
        let mut work = Work::new(STEPS, cancel);
        let (alphabet, classes_of) = Alphabet::new(&nfa.sets, &mut work)?;
        let mut marks = vec![false; nfa.state_count()];
        let mut closures =
            IndexSet::<_, FxBuildHasher>::from_iter([closure(nfa, &[0], &mut marks)]);
        let mut targets = Vec::new();
        let mut accepts = Vec::new();
        // The start is found by nothing, and its entry is never read.
        let mut found_by = vec![(0, 0)];
        // For each class, where the members of the state in hand go on it.
        let mut moves = vec![Vec::new(); alphabet.classes().len()];
        // Each turn writes the row of one state, and may find more states behind it.
        while let Some(members) = closures.get_index(accepts.len()) {
            let state = accepts.len() as u32;
            // An earlier rule has lower states, so it wins.
            accepts.push(members.iter().find_map(|&it| nfa.accepts(it)));
            for &(set, target) in members.iter().flat_map(|&it| &nfa.edges[it as usize]) {
                let Some(set) = set else { continue };
                work.spend(classes_of[set as usize].len())?;
                classes_of[set as usize].iter().for_each(|&it| moves[it as usize].push(target));
            }
            work.spend(moves.len())?;
            for (class, seeds) in (0..).zip(&mut moves) {
                if seeds.is_empty() {
                    targets.push(DEAD);
                    continue;
                }
                let members = closure(nfa, seeds, &mut marks);
                seeds.clear();
                work.spend(members.len() + STEPS_PER_CLOSURE)?;
                let (target, is_new) = closures.insert_full(members);
                if is_new {
                    found_by.push((state, class));
                }
                targets.push(target as u32);
            }
            STATES.check(closures.len())?;
        }
        debug_assert_eq!(targets.len(), closures.len() * moves.len());
        Ok(Self { dfa: Dfa { alphabet: Arc::new(alphabet), targets, accepts }, closures, found_by })
    }

    /// The NFA states of a DFA state, in ascending order.
    pub fn closure(&self, state: u32) -> &[u32] {
        &self.closures[state as usize]
    }

    /// Where the state's members go on a class, before the ε-closure is taken.
    pub fn moved(&self, nfa: &Nfa, state: u32, class: u32) -> Vec<u32> {
        // A set holds all of a class or none, so any member stands for it.
        let (member, _) = self.dfa.alphabet.classes()[class as usize].ranges()[0];
        let holds = |set: u32| nfa.sets[set as usize].contains(member);
        let edges = self.closure(state).iter().flat_map(|&it| &nfa.edges[it as usize]);
        edges.filter(|(set, _)| set.is_some_and(holds)).map(|&(_, target)| target).collect()
    }

    /// A shortest text that leads to the state.
    pub fn text_to(&self, mut state: u32) -> String {
        let mut reversed = Vec::new();
        while state != 0 {
            let (from, class) = self.found_by[state as usize];
            reversed.extend(self.dfa.alphabet.classes()[class as usize].examples().next());
            state = from;
        }
        reversed.into_iter().rev().collect()
    }
}
