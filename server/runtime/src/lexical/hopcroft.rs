//! Hopcroft's minimisation (1971), over the transitions that exist (Valmari and Lehtinen 2008).
//! No class is empty, so every state leads to an accepting one and none equals the dead state.
//!
//! States start in one block for each rule that they accept. Each block then serves as a *splitter*:
//! the states that go into it on some class differ from those that do not, so any block that has both
//! kinds is split. When every block has served, the states of a block are equivalent.

use std::ops::Range;

use grammar_analysis::{Cancel, Outcome, Rows};
use itertools::Itertools;

use super::Dfa;
use super::dfa::DEAD;

/// Each block is a stretch of one list, so to mark a state is a swap, and to split moves a border:
///
/// ```text
/// states   4 0 │ 3 1 5 2     blocks [0..2, 2..6]
///          4 0 │ 5 2 3 1     5 and 2 are marked
///          4 0 │ 5 2 │ 3 1   blocks [0..2, 4..6, 2..4]
/// ```
struct Partition {
    /// Block by block, with each block's marked states first.
    states: Vec<u32>,
    /// For each state, where it is in `states`.
    places: Vec<usize>,
    block_of: Vec<usize>,
    blocks: Vec<Range<usize>>,
    /// For each block, how many of its states are marked. All 0 between splits.
    marked: Vec<usize>,
}

impl Partition {
    fn by_rule(dfa: &Dfa) -> Self {
        let count = dfa.state_count();
        let states = (0..count as u32).sorted_by_key(|&it| dfa.accepts(it)).collect_vec();
        let mut places = vec![0; count];
        let mut block_of = vec![0; count];
        let mut blocks = Vec::new();
        let mut start = 0;
        for block in states.chunk_by(|&a, &b| dfa.accepts(a) == dfa.accepts(b)) {
            for (place, &state) in (start..).zip(block) {
                places[state as usize] = place;
                block_of[state as usize] = blocks.len();
            }
            blocks.push(start..start + block.len());
            start += block.len();
        }
        Self { states, places, block_of, blocks, marked: vec![0; count] }
    }

    /// Parts these states from the rest of their blocks. The smaller part is the new block.
    fn split(&mut self, states: impl Iterator<Item = u32>) {
        let mut touched = Vec::new();
        for state in states.map(|it| it as usize) {
            let block = self.block_of[state];
            if self.marked[block] == 0 {
                touched.push(block);
            }
            // It changes places with the first state of its block that is not marked.
            let from = self.places[state];
            let to = self.blocks[block].start + self.marked[block];
            debug_assert_eq!(self.states[from] as usize, state);
            debug_assert!(to <= from, "a state has one move on a class, so it is marked once");
            self.places.swap(state, self.states[to] as usize);
            self.states.swap(from, to);
            self.marked[block] += 1;
        }
        for block in touched {
            let Range { start, end } = self.blocks[block];
            let middle = start + std::mem::take(&mut self.marked[block]);
            let mut parts = [start..middle, middle..end];
            parts.sort_by_key(|it| it.len());
            let [smaller, larger] = parts;
            if !smaller.is_empty() {
                for &state in &self.states[smaller.clone()] {
                    self.block_of[state as usize] = self.blocks.len();
                }
                self.blocks[block] = larger;
                self.blocks.push(smaller);
            }
        }
    }
}

/// Also returns the states that each new one stands for.
pub(super) fn minimize(dfa: &Dfa, cancel: &Cancel) -> Outcome<(Dfa, Rows<u32>)> {
    Ok(merge_blocks(dfa, &equivalent_states(dfa, cancel)?))
}

fn equivalent_states(dfa: &Dfa, cancel: &Cancel) -> Outcome<Partition> {
    let reversed = dfa.all_moves().map(|(from, class, to)| (to, (class, from)));
    let incoming = Rows::from_pairs(dfa.state_count(), &reversed.collect_vec());
    let mut partition = Partition::by_rule(dfa);
    // The blocks are their own work list. If one that has served is split, only the new part serves:
    // what neither the whole nor that part tells apart, the other part cannot. The new part is the
    // smaller, so a state is in at most log n splitters.
    let mut splitter = 0;
    while let Some(block) = partition.blocks.get(splitter).cloned() {
        cancel.check()?;
        let edges = partition.states[block].iter().flat_map(|&it| &incoming[it as usize]);
        let edges = edges.copied().sorted_unstable().collect_vec();
        for on_class in edges.chunk_by(|(class, _), (other, _)| class == other) {
            partition.split(on_class.iter().map(|&(_, from)| from));
        }
        splitter += 1;
    }
    Ok(partition)
}

/// Each block becomes a state, which moves as its first member does. They are numbered in the order
/// of those members, so the start stays 0.
fn merge_blocks(dfa: &Dfa, partition: &Partition) -> (Dfa, Rows<u32>) {
    let states = 0..dfa.state_count() as u32;
    let mut numbers = vec![DEAD; partition.blocks.len()];
    let mut firsts = Vec::new();
    for state in states.clone() {
        let number = &mut numbers[partition.block_of[state as usize]];
        if *number == DEAD {
            *number = firsts.len() as u32;
            firsts.push(state);
        }
    }
    let renumbered = |it| if it == DEAD { DEAD } else { numbers[partition.block_of[it as usize]] };
    let minimal = Dfa {
        alphabet: dfa.alphabet.clone(),
        targets: firsts.iter().flat_map(|&it| dfa.row(it)).map(|&it| renumbered(it)).collect(),
        accepts: firsts.iter().map(|&it| dfa.accepts(it)).collect(),
    };
    let members = states.map(|it| (renumbered(it), it)).collect_vec();
    (minimal, Rows::from_pairs(firsts.len(), &members))
}
