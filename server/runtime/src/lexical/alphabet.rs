//! Classes of characters that no pattern tells apart. They are a DFA's columns, so `\p{L}` costs
//! one column and not a hundred thousand.
//!
//! The ends of all ranges cut the characters into *stretches*. Those that lie in just the same sets
//! form a class:
//!
//! ```text
//! stretch from   \0   a   e   f   {
//! [a-z]               x   x   x
//! e                       x
//! class          -    0   1   0   -
//! ```

use grammar_analysis::{Outcome, Rows, Work};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::chars::{CharSet, after, before};

/// The colour that every stretch starts with.
const IN_NO_SET: u32 = 0;

#[derive(Debug)]
pub struct Alphabet {
    /// In the order of their first characters.
    classes: Vec<CharSet>,
    /// Where each stretch of characters starts, and its class.
    stretches: Vec<(char, Option<u32>)>,
    ascii: [Option<u32>; 128],
}

impl Alphabet {
    /// Also returns the classes that make up each set.
    pub(super) fn new(sets: &[CharSet], work: &mut Work) -> Outcome<(Self, Rows<u32>)> {
        let ranges = sets.iter().flat_map(CharSet::ranges);
        let ends = ranges.flat_map(|&(low, high)| [Some(low), after(high)]);
        let starts = ends.flatten().chain(['\0']).sorted_unstable().dedup().collect_vec();
        let covered = |set: &CharSet| {
            let span = |&(low, high): &(char, char)| {
                starts.partition_point(|&it| it < low)..starts.partition_point(|&it| it <= high)
            };
            set.ranges().iter().flat_map(span).collect_vec()
        };
        // Stretches keep one colour for as long as every set has both or neither.
        let mut colours = vec![IN_NO_SET; starts.len()];
        let mut colour_count = 0;
        for set in sets {
            let mut recoloured = FxHashMap::default();
            let stretches = covered(set);
            work.spend(stretches.len() * 2)?;
            for stretch in stretches {
                colours[stretch] = *recoloured.entry(colours[stretch]).or_insert_with(|| {
                    colour_count += 1;
                    colour_count
                });
            }
        }
        // Each colour that is left becomes a class.
        let mut numbers = FxHashMap::default();
        let mut ranges = Vec::<Vec<_>>::new();
        let mut stretches = Vec::new();
        for (at, &start) in starts.iter().enumerate() {
            if colours[at] == IN_NO_SET {
                stretches.push((start, None));
                continue;
            }
            let class = *numbers.entry(colours[at]).or_insert(ranges.len());
            ranges.resize(numbers.len(), Vec::new());
            let end = starts.get(at + 1).and_then(|&it| before(it)).unwrap_or(char::MAX);
            ranges[class].push((start, end));
            stretches.push((start, Some(class as u32)));
        }
        let mut members = Rows::default();
        for set in sets {
            let classes = covered(set).into_iter().filter_map(|it| stretches[it].1);
            members.push(classes.sorted_unstable().dedup());
        }
        let classes = ranges.into_iter().map(CharSet::from_iter).collect();
        let ascii = std::array::from_fn(|c| search(&stretches, char::from(c as u8)));
        Ok((Self { classes, stretches, ascii }, members))
    }

    pub fn classes(&self) -> &[CharSet] {
        &self.classes
    }

    pub fn union(&self, classes: &[u32]) -> CharSet {
        classes.iter().flat_map(|&it| self.classes[it as usize].ranges()).copied().collect()
    }

    #[inline]
    pub fn class_of(&self, c: char) -> Option<u32> {
        self.ascii.get(c as usize).copied().unwrap_or_else(|| search(&self.stretches, c))
    }
}

fn search(stretches: &[(char, Option<u32>)], c: char) -> Option<u32> {
    // The first stretch starts at `\0`, so every character lies in one.
    let (_, class) = stretches[stretches.partition_point(|&(start, _)| start <= c) - 1];
    class
}
