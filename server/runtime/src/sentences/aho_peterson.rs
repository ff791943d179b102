//! Global correction: the fewest insertions and deletions that make an input a sentence (Aho and
//! Peterson 1972).
//!
//! It is CYK with a cost in place of yes or no. For each span of the input and each node of the
//! [`Binary`] grammar, the table holds the fewest edits that turn the span into a text of the node:
//!
//! - For a leaf, delete all of the span but one token that is the leaf. If there is none, insert it.
//! - For `A -> B C`, cut the span in two, and add the cost of `B` on the first half to that of `C`
//!   on the second. Take the best rule and the best cut.
//! - An empty span becomes the node's shortest text, all of it inserted.
//!
//! So every edit is made at a leaf. Spans are filled in shortest first, and each cost keeps the
//! rule and the cut that gave it. Following those down from the root on the whole input gives the
//! edits.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use grammar_analysis::{Cancel, Grammar, Limit, Outcome, Rows, Stopped, Terminal, Work};

use super::binary::{Binary, EMPTY, NEVER, Rule};
use crate::lexical::Token;
use crate::parsing::{Edit, Repair};

/// A step is one rule at one cut, so they grow with the grammar and the cube of the input.
const STEPS: Limit = Limit { unit: "steps of global correction", most: 300_000_000 };
/// What each node and each rule costs in one span, apart from the cuts.
const SPAN_STEPS: usize = 12;
/// What a node of the corrected sentence's tree costs. That tree can be exponential in the grammar.
const TREE_STEPS: usize = 120;
/// Stands for any cost that is too high to count. Two of them can still be added.
const FAR: u32 = u32::MAX / 4;

/// How a node gets its cost on a span.
#[derive(Clone, Copy)]
struct Way {
    rule: u32,
    /// How many of the span's tokens go to the rule's left part.
    cut: u32,
}

/// What is known of one span, by node.
struct Span {
    costs: Vec<u32>,
    ways: Vec<Way>,
}

struct Table<'a> {
    binary: &'a Binary,
    tokens: &'a [Token],
    /// For each node, the rules that have it as a part.
    uses: Rows<u32>,
    /// Any span without tokens.
    empty: Span,
    /// The others: by start, and then by length less one.
    spans: Vec<Vec<Span>>,
}

/// `None` if the grammar has no sentence.
pub(crate) fn nearest(
    grammar: &Grammar,
    tokens: &[Token],
    cancel: &Cancel,
) -> Outcome<Option<Vec<Repair>>> {
    let binary = Binary::new(grammar, grammar.start());
    if binary.lengths[binary.root] == NEVER {
        return Ok(None);
    }
    // The table is paid for first, so that too long an input is refused at once.
    let mut work = Work::new(STEPS, cancel);
    work.spend(steps_to_fill(&binary, tokens.len()))?;
    let mut table = Table::new(&binary, tokens);
    for length in 1..=tokens.len() {
        for start in 0..=tokens.len() - length {
            cancel.check()?;
            table.fill(start..start + length);
        }
    }
    table.repairs(&mut work).map(Some)
}

fn steps_to_fill(binary: &Binary, token_count: usize) -> usize {
    let span_count = token_count.saturating_mul(token_count) / 2;
    let average_cuts = token_count / 3;
    let rule_count = binary.rules.len();
    let per_span = rule_count * average_cuts + (rule_count + binary.node_count()) * SPAN_STEPS;
    span_count.saturating_mul(per_span)
}

impl Span {
    /// Takes the way if it is cheaper than the node's, and returns whether it was.
    #[inline]
    fn improve(&mut self, node: usize, cost: u32, way: Way) -> bool {
        let is_cheaper = cost < self.costs[node];
        if is_cheaper {
            self.costs[node] = cost;
            self.ways[node] = way;
        }
        is_cheaper
    }
}

impl<'a> Table<'a> {
    fn new(binary: &'a Binary, tokens: &'a [Token]) -> Self {
        let mut parts = Vec::new();
        for (index, rule) in (0..).zip(&binary.rules) {
            parts.extend([(rule.left as u32, index), (rule.right as u32, index)]);
        }
        let empty = Span {
            costs: binary.lengths.iter().map(|&length| length.min(FAR.into()) as u32).collect(),
            ways: binary.best.iter().map(|&rule| Way { rule, cut: 0 }).collect(),
        };
        let spans = tokens.iter().map(|_| Vec::new()).collect();
        Self { binary, tokens, uses: Rows::from_pairs(binary.node_count(), &parts), empty, spans }
    }

    fn span(&self, range: Range<usize>) -> &Span {
        if range.is_empty() { &self.empty } else { &self.spans[range.start][range.len() - 1] }
    }

    /// Every shorter span must be filled already.
    fn fill(&mut self, range: Range<usize>) {
        debug_assert_eq!(self.spans[range.start].len(), range.len() - 1);
        let mut span = self.with_leaves(&self.tokens[range.clone()]);
        self.cut_inside(&mut span, range.clone());
        self.cut_at_ends(&mut span, range.len() as u32);
        self.spans[range.start].push(span);
    }

    /// A span in which only the leaves have a cost.
    fn with_leaves(&self, tokens: &[Token]) -> Span {
        let delete_all = tokens.len() as u32;
        let mut costs = vec![FAR; self.binary.node_count()];
        // A terminal must be inserted as well, unless the span has one to keep.
        costs[..self.binary.leaf_count()].fill(delete_all + 1);
        costs[EMPTY] = delete_all;
        for present in tokens.iter().filter_map(|token| token.known()) {
            costs[present.index()] = delete_all - 1;
        }
        Span { costs, ways: self.empty.ways.clone() }
    }

    /// Tries the cuts that leave tokens on both sides. Both halves are shorter, and so are known.
    fn cut_inside(&self, span: &mut Span, range: Range<usize>) {
        for (cut, middle) in (1..).zip(range.start + 1..range.end) {
            let first = self.span(range.start..middle);
            let second = self.span(middle..range.end);
            for (rule, &Rule { head, left, right }) in (0..).zip(&self.binary.rules) {
                span.improve(head, first.costs[left] + second.costs[right], Way { rule, cut });
            }
        }
    }

    /// Tries the cuts that give one part the whole span, while the other is inserted. A node's cost
    /// then depends on another's in this very span, perhaps round a cycle. That is a problem of
    /// shortest paths, with an edge from the part to the head, so Dijkstra's algorithm solves it.
    fn cut_at_ends(&self, span: &mut Span, length: u32) {
        let reached = span.costs.iter().enumerate().filter(|&(_, &cost)| cost < FAR);
        let mut queue: BinaryHeap<_> = reached.map(|(node, &cost)| Reverse((cost, node))).collect();
        while let Some(Reverse((cost, node))) = queue.pop() {
            let is_outdated = cost > span.costs[node];
            if is_outdated {
                continue;
            }
            for &rule in &self.uses[node] {
                let Rule { head, left, right } = self.binary.rule(rule);
                let (inserted, cut) = if left == node { (right, length) } else { (left, 0) };
                let total = cost + self.empty.costs[inserted];
                if span.improve(head, total, Way { rule, cut }) {
                    queue.push(Reverse((total, head)));
                }
            }
        }
    }

    /// Walks the cheapest tree from left to right, and collects the edits at its leaves.
    fn repairs(&self, work: &mut Work) -> Outcome<Vec<Repair>> {
        let mut repairs = Vec::new();
        let mut pending = vec![(self.binary.root, 0..self.tokens.len())];
        while let Some((node, range)) = pending.pop() {
            work.spend(TREE_STEPS)?;
            if self.binary.is_leaf(node) {
                self.repair_leaf(node, range, &mut repairs);
                continue;
            }
            if range.is_empty() && self.binary.lengths[node] == 0 {
                // Nothing is deleted below here, and nothing inserted.
                continue;
            }
            let span = self.span(range.clone());
            if span.costs[node] >= FAR {
                // No way was kept, and so many insertions would pass the limit anyway.
                return Err(Stopped::Limit(STEPS));
            }
            let Way { rule, cut } = span.ways[node];
            let Rule { left, right, .. } = self.binary.rule(rule);
            let middle = range.start + cut as usize;
            pending.push((right, middle..range.end));
            pending.push((left, range.start..middle));
        }
        Ok(repairs)
    }

    fn repair_leaf(&self, leaf: usize, range: Range<usize>, repairs: &mut Vec<Repair>) {
        let terminal = Terminal::new(leaf);
        let kept = range.clone().find(|&at| self.tokens[at].terminal == terminal);
        if kept.is_none() && leaf != EMPTY {
            repairs.push(Repair { at: range.start, edit: Edit::Insert(terminal.into()) });
        }
        let deleted = range.filter(|&at| Some(at) != kept);
        repairs.extend(deleted.map(|at| Repair { at, edit: Edit::Delete }));
    }
}
