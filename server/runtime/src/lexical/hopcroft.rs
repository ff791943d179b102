//! Hopcroft's minimisation (1971), over the transitions that exist (Valmari and Lehtinen 2008).
//! No class is empty, so every state leads to an accepting one and none equals the dead state.

use std::ops::Range;

use grammar_analysis::{Cancel, Outcome, Rows};
use itertools::Itertools;

use super::Dfa;
use super::dfa::DEAD;

struct Partition {
    /// Block by block, with each block's marked states first.
    states: Vec<u32>,
    places: Vec<usize>,
    block_of: Vec<usize>,
    blocks: Vec<Range<usize>>,
    marked: Vec<usize>,
}

impl Partition {
    fn by_rule(dfa: &Dfa) -> Self {
        let count = dfa.state_count();
        let states = (0..count as u32).sorted_by_key(|&it| dfa.accepts(it)).collect_vec();
        let (mut places, mut block_of) = (vec![0; count], vec![0; count]);
        let (mut blocks, mut start) = (Vec::new(), 0);
        for block in states.chunk_by(|&a, &b| dfa.accepts(a) == dfa.accepts(b)) {
            for (place, &state) in (start..).zip(block) {
                (places[state as usize], block_of[state as usize]) = (place, blocks.len());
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
            touched.extend((self.marked[block] == 0).then_some(block));
            let (from, to) = (self.places[state], self.blocks[block].start + self.marked[block]);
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
    let states = 0..dfa.state_count() as u32;
    let reversed = dfa.all_moves().map(|(from, class, to)| (to, (class, from)));
    let incoming = Rows::from_pairs(states.len(), &reversed.collect_vec());
    let mut partition = Partition::by_rule(dfa);
    let mut splitter = 0;
    while let Some(block) = partition.blocks.get(splitter).cloned() {
        cancel.check()?;
        let edges = partition.states[block].iter().flat_map(|&it| &incoming[it as usize]);
        let edges = edges.copied().sorted_unstable().collect_vec();
        for on_class in edges.chunk_by(|a, b| a.0 == b.0) {
            partition.split(on_class.iter().map(|it| it.1));
        }
        splitter += 1;
    }
    let (mut numbers, mut firsts) = (vec![DEAD; partition.blocks.len()], Vec::new());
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
    Ok((
        minimal,
        Rows::from_pairs(firsts.len(), &states.map(|it| (renumbered(it), it)).collect_vec()),
    ))
}
