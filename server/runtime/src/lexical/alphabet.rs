//! Classes of characters that no pattern tells apart. They are a DFA's columns, so `\p{L}` costs
//! one column and not a hundred thousand.

use grammar_analysis::{Outcome, Rows, Work};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::chars::{CharSet, after, before};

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
        let ends = sets.iter().flat_map(CharSet::ranges).flat_map(|it| [Some(it.0), after(it.1)]);
        let starts = ends.flatten().chain(['\0']).sorted_unstable().dedup().collect_vec();
        let covered = |set: &CharSet| {
            let span = |&(low, high): &(char, char)| {
                starts.partition_point(|&it| it < low)..starts.partition_point(|&it| it <= high)
            };
            set.ranges().iter().flat_map(span).collect_vec()
        };
        // Stretches keep one colour for as long as every set has both or neither.
        let (mut colours, mut colour_count) = (vec![0; starts.len()], 0);
        for set in sets {
            let (mut recoloured, stretches) = (FxHashMap::default(), covered(set));
            work.spend(stretches.len() * 2)?;
            for stretch in stretches {
                colours[stretch] = *recoloured.entry(colours[stretch]).or_insert_with(|| {
                    colour_count += 1;
                    colour_count
                });
            }
        }
        let (mut numbers, mut ranges) = (FxHashMap::default(), Vec::<Vec<_>>::new());
        let mut stretches = Vec::new();
        for (at, &start) in starts.iter().enumerate() {
            let class = (colours[at] != 0).then(|| {
                let class = *numbers.entry(colours[at]).or_insert(ranges.len());
                ranges.resize(numbers.len(), Vec::new());
                let end = starts.get(at + 1).and_then(|&it| before(it)).unwrap_or(char::MAX);
                ranges[class].push((start, end));
                class as u32
            });
            stretches.push((start, class));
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
    stretches[stretches.partition_point(|it| it.0 <= c) - 1].1
}
