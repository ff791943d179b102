//! Moore's rounds of refinement (1956). They can be quadratic, so they serve only to be shown.

use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Dfa;

const MOST_ROUNDS: usize = 100;
/// In all rounds together, each of which reads the DFA's whole table.
const MOST_CELLS: usize = 2_000_000;

pub struct Partitions {
    /// Each round's groups of DFA states. The first parts them by what they accept.
    pub rounds: Vec<Vec<Vec<u32>>>,
    /// Later rounds are left out.
    pub is_cut: bool,
}

fn grouped<K: Hash + Eq>(dfa: &Dfa, key: impl Fn(u32) -> K) -> Vec<Vec<u32>> {
    let mut groups = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
    (0..dfa.state_count() as u32).for_each(|it| groups.entry(key(it)).or_default().push(it));
    groups.into_values().collect()
}

pub fn partitions(dfa: &Dfa) -> Partitions {
    let mut rounds = vec![grouped(dfa, |it| dfa.accepts(it))];
    while rounds.len() < MOST_ROUNDS && rounds.len() * dfa.targets.len() <= MOST_CELLS {
        let last = &rounds[rounds.len() - 1];
        let mut group_of = vec![0; dfa.state_count()];
        for (group, states) in last.iter().enumerate() {
            states.iter().for_each(|&it| group_of[it as usize] = group);
        }
        // States stay together if each class leads them into the same group.
        let next = grouped(dfa, |state| {
            let moves = dfa.moves(state).map(|(class, to)| (class, group_of[to as usize]));
            (group_of[state as usize], moves.collect::<Vec<_>>())
        });
        if next.len() == last.len() {
            return Partitions { rounds, is_cut: false };
        }
        rounds.push(next);
    }
    Partitions { rounds, is_cut: true }
}
