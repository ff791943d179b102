//! The first sentences by length and then dictionary order: k-best derivation (Huang and Chiang
//! 2005) over distinct strings. A node's first k strings need only the first k of its parts.
//!
//! One queue holds the candidates of all nodes, and gives each node its strings in order. A rule's
//! candidates form a grid, with the strings of its left part down and those of its right part
//! across. Each is offered only once the one before it has been taken:
//!
//! ```text
//! (0,0) -> (0,1) -> (0,2)
//!   v
//! (1,0) -> (1,1)
//! ```

use std::cmp::{Ordering, Reverse};
use std::collections::BinaryHeap;

use grammar_analysis::{Cancel, Grammar, Limit, Nonterminal, Outcome, Work};

use super::binary::{Binary, LONGEST, NEVER, Rule};
use super::ropes::Ropes;
use super::{Sentences, Wanted};

const LENGTH: Limit = Limit { unit: "tokens in a sentence", most: 1_000_000 };
/// What a candidate costs, apart from comparing it; and what a token of a sentence costs.
const CANDIDATE_STEPS: usize = 10;
const TOKEN_STEPS: usize = 4;

/// A rule, and which string of each of its parts.
#[derive(Clone, Copy)]
struct Pair {
    rule: u32,
    left: usize,
    right: usize,
}

struct Candidate<'a> {
    /// The length of the shortest sentence with this string in it. Going by that first, no node
    /// lists strings that only sentences beyond the wanted ones could use.
    sentence_length: u64,
    length: u64,
    rope: u32,
    pair: Pair,
    ropes: &'a Ropes,
}

impl Ord for Candidate<'_> {
    /// The first in order is the greatest, for the heap.
    fn cmp(&self, other: &Self) -> Ordering {
        let lengths = |it: &Self| (it.sentence_length, it.length);
        lengths(other).cmp(&lengths(self)).then_with(|| self.ropes.compare(other.rope, self.rope))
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

/// For each node, the fewest tokens around it in a sentence, by Dijkstra's algorithm from the root.
fn surroundings(binary: &Binary) -> Vec<u64> {
    let mut around = vec![NEVER; binary.node_count()];
    let mut queue = BinaryHeap::from([Reverse((0u64, binary.root))]);
    while let Some(Reverse((length, node))) = queue.pop() {
        if around[node] != NEVER {
            continue;
        }
        around[node] = length;
        for &rule in &binary.rules_of[node] {
            let Rule { left, right, .. } = binary.rule(rule);
            for (part, other) in [(left, right), (right, left)] {
                queue.push(Reverse(((length + binary.lengths[other]).min(LONGEST), part)));
            }
        }
    }
    around
}

struct Search<'a> {
    binary: &'a Binary,
    ropes: &'a Ropes,
    around: Vec<u64>,
    /// For each node, its first strings.
    found: Vec<Vec<u32>>,
    /// For each node, the pairs that need its next string.
    waiting: Vec<Vec<Pair>>,
    queue: BinaryHeap<Candidate<'a>>,
}

impl<'a> Search<'a> {
    fn new(binary: &'a Binary, ropes: &'a Ropes) -> Self {
        let nodes = 0..binary.node_count();
        let known = |node| if binary.is_leaf(node) { vec![node as u32] } else { Vec::new() };
        let mut search = Self {
            binary,
            ropes,
            around: surroundings(binary),
            found: nodes.clone().map(known).collect(),
            waiting: vec![Vec::new(); nodes.len()],
            queue: BinaryHeap::new(),
        };
        for node in nodes {
            if search.around[node] != NEVER {
                for &rule in &binary.rules_of[node] {
                    search.offer(Pair { rule, left: 0, right: 0 });
                }
            }
        }
        search
    }

    /// Queues the pair, or lets it wait for a string that is not found yet.
    fn offer(&mut self, pair: Pair) {
        let Rule { head, left, right } = self.binary.rule(pair.rule);
        match (self.found[left].get(pair.left), self.found[right].get(pair.right)) {
            (None, _) => self.waiting[left].push(pair),
            (_, None) => self.waiting[right].push(pair),
            (Some(&left), Some(&right)) => {
                let rope = self.ropes.join(left, right);
                let length = self.ropes.length(rope);
                let sentence_length = self.around[head] + length;
                self.queue.push(Candidate {
                    sentence_length,
                    length,
                    rope,
                    pair,
                    ropes: self.ropes,
                });
            }
        }
    }

    /// Returns whether the string is new to the node. Equal ones come in a row.
    fn add(&mut self, node: usize, rope: u32) -> bool {
        if let Some(&last) = self.found[node].last()
            && self.ropes.length(last) == self.ropes.length(rope)
            && self.ropes.compare(last, rope).is_eq()
        {
            return false;
        }
        self.found[node].push(rope);
        for pair in std::mem::take(&mut self.waiting[node]) {
            self.offer(pair);
        }
        true
    }
}

pub fn shortest(
    grammar: &Grammar,
    start: Nonterminal,
    wanted: Wanted,
    cancel: &Cancel,
) -> Outcome<Sentences> {
    let binary = Binary::new(grammar, start);
    let ropes = Ropes::new(binary.leaf_count());
    let mut search = Search::new(&binary, &ropes);
    let mut work = Work::new(wanted.steps, cancel);
    let longest = wanted.longest.map_or(u64::MAX, |longest| longest as u64);
    Sentences::collect(|sentences| {
        while sentences.list.len() < wanted.count {
            let next = search.queue.pop().filter(|it| it.sentence_length <= longest);
            let Some(Candidate { sentence_length, length, rope, pair, .. }) = next else {
                sentences.is_complete = true;
                break;
            };
            LENGTH.check(sentence_length.try_into().unwrap_or(usize::MAX))?;
            work.spend(CANDIDATE_STEPS + ropes.steps.take())?;
            let head = binary.rule(pair.rule).head;
            if search.found[head].len() == wanted.count {
                continue;
            }
            if search.add(head, rope) && head == binary.root {
                work.spend(length as usize * TOKEN_STEPS)?;
                sentences.list.push(ropes.tokens(rope));
            }
            search.offer(Pair { right: pair.right + 1, ..pair });
            if pair.right == 0 {
                search.offer(Pair { left: pair.left + 1, ..pair });
            }
        }
        Ok(())
    })
}
