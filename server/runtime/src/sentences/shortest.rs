//! The first sentences by length and then dictionary order: k-best derivation (Huang and Chiang
//! 2005) over distinct strings. A node's first k strings need only the first k of its parts.

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use grammar_analysis::{Cancel, Grammar, Limit, Nonterminal, Outcome, Work};

use super::binary::{Binary, NEVER, Rule};
use super::ropes::Ropes;
use super::{Sentences, Wanted};

const LENGTH: Limit = Limit { unit: "tokens in a sentence", most: 1_000_000 };

/// A rule, and which string of each of its parts.
type Pair = (u32, [usize; 2]);

struct Candidate<'a> {
    /// The length of the shortest sentence with this string in it, and then its own.
    lengths: (u64, u64),
    rope: u32,
    pair: Pair,
    ropes: &'a Ropes,
}

impl Ord for Candidate<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.lengths.cmp(&self.lengths).then_with(|| self.ropes.compare(other.rope, self.rope))
    }
}

impl PartialOrd for Candidate<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Candidate<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Candidate<'_> {}

/// For each node, the fewest tokens around it in a sentence.
fn surroundings(binary: &Binary) -> Vec<u64> {
    let mut around = vec![NEVER; binary.lengths.len()];
    let mut queue = BinaryHeap::from([Reverse((0u64, binary.root))]);
    while let Some(Reverse((length, node))) = queue.pop() {
        if around[node] == NEVER {
            around[node] = length;
            for Rule { left, right, .. } in binary.rules_of[node].iter().map(|&it| binary.rule(it))
            {
                for (part, other) in [(left, right), (right, left)] {
                    queue.push(Reverse(((length + binary.lengths[other]).min(NEVER / 4), part)));
                }
            }
        }
    }
    around
}

struct Search<'a> {
    binary: &'a Binary,
    ropes: &'a Ropes,
    around: Vec<u64>,
    found: Vec<Vec<u32>>,
    /// For each node, the pairs that need its next string.
    waiting: Vec<Vec<Pair>>,
    queue: BinaryHeap<Candidate<'a>>,
}

impl Search<'_> {
    fn offer(&mut self, pair: Pair) {
        let Rule { head, left, right } = self.binary.rule(pair.0);
        match (self.found[left].get(pair.1[0]), self.found[right].get(pair.1[1])) {
            (None, _) => self.waiting[left].push(pair),
            (_, None) => self.waiting[right].push(pair),
            (Some(&left), Some(&right)) => {
                let rope = self.ropes.join(left, right);
                let lengths =
                    (self.around[head] + self.ropes.length(rope), self.ropes.length(rope));
                self.queue.push(Candidate { lengths, rope, pair, ropes: self.ropes });
            }
        }
    }
}

pub fn shortest(
    grammar: &Grammar,
    start: Nonterminal,
    wanted: Wanted,
    cancel: &Cancel,
) -> Outcome<Sentences> {
    let binary = &Binary::new(grammar, start);
    let (ropes, count) = (&Ropes::new(binary.leaf_count), binary.lengths.len());
    let mut search = Search {
        binary,
        ropes,
        around: surroundings(binary),
        found: (0..count)
            .map(|it| Vec::from_iter((it < binary.leaf_count).then_some(it as u32)))
            .collect(),
        waiting: vec![Vec::new(); count],
        queue: BinaryHeap::new(),
    };
    for node in 0..count {
        if search.around[node] != NEVER {
            binary.rules_of[node].iter().for_each(|&rule| search.offer((rule, [0, 0])));
        }
    }
    let mut work = Work::new(wanted.steps, cancel);
    Sentences::collect(|sentences| {
        while sentences.list.len() < wanted.count {
            let fits =
                |it: &Candidate| wanted.longest.is_none_or(|most| it.lengths.0 <= most as u64);
            let Some(Candidate { lengths, rope, pair, .. }) = search.queue.pop().filter(fits)
            else {
                sentences.is_complete = true;
                break;
            };
            LENGTH.check(lengths.0.try_into().unwrap_or(usize::MAX))?;
            work.spend(10 + ropes.steps.take())?;
            let (rule, [left, right]) = pair;
            let head = binary.rule(rule).head;
            if search.found[head].len() == wanted.count {
                continue;
            }
            let is_same =
                |&it: &u32| ropes.length(it) == lengths.1 && ropes.compare(it, rope).is_eq();
            if !search.found[head].last().is_some_and(is_same) {
                search.found[head].push(rope);
                std::mem::take(&mut search.waiting[head])
                    .into_iter()
                    .for_each(|it| search.offer(it));
                if head == binary.root {
                    work.spend(lengths.1 as usize * 4)?;
                    sentences.list.push(ropes.tokens(rope));
                }
            }
            search.offer((rule, [left, right + 1]));
            if right == 0 {
                search.offer((rule, [left + 1, 0]));
            }
        }
        Ok(())
    })
}
