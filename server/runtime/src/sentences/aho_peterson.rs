//! Global correction: the fewest insertions and deletions that make an input a sentence (Aho and
//! Peterson 1972), computed span by span.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use grammar_analysis::{Cancel, Grammar, Limit, Outcome, Terminal, Work};

use super::binary::{Binary, EMPTY, NEVER, Rule};
use crate::lexical::Token;
use crate::parsing::{Edit, Repair};

const STEPS: Limit = Limit { unit: "steps of global correction", most: 300_000_000 };
/// What one node or rule costs in one span, against one split of a rule.
const WEIGHT: usize = 12;
const FAR: u32 = u32::MAX / 4;

/// For one span: the fewest edits that turn it into a text of each node, and by which rule and
/// at which split.
struct Span {
    costs: Vec<u32>,
    ways: Vec<(u32, u32)>,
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
    let (count, mut work) = (tokens.len(), Work::new(STEPS, cancel));
    let per_span =
        binary.rules.len() * (count / 3) + (binary.rules.len() + binary.lengths.len()) * WEIGHT;
    work.spend((count.saturating_mul(count) / 2).saturating_mul(per_span))?;
    let empty = Span {
        costs: binary.lengths.iter().map(|&it| it.min(FAR.into()) as u32).collect(),
        ways: binary.best.iter().map(|&it| (it, 0)).collect(),
    };
    // Indexed by start, and then by length less one.
    let mut spans: Vec<Vec<Span>> = tokens.iter().map(|_| Vec::new()).collect();
    for length in 1..=count {
        for start in 0..=count - length {
            cancel.check()?;
            let halves =
                (1..length).map(|at| (&spans[start][at - 1], &spans[start + at][length - at - 1]));
            let span = fill(&binary, &tokens[start..start + length], halves, &empty);
            spans[start].push(span);
        }
    }
    let (mut repairs, mut pending) = (Vec::new(), vec![(binary.root, 0, count)]);
    while let Some((node, start, length)) = pending.pop() {
        work.spend(WEIGHT * 10)?;
        if node < binary.leaf_count {
            let (terminal, range) = (Terminal::new(node), start..start + length);
            let kept = range.clone().find(|&at| tokens[at].terminal == terminal);
            if kept.is_none() && node != EMPTY {
                repairs.push(Repair { at: start, edit: Edit::Insert(terminal.into()) });
            }
            repairs.extend(
                range.filter(|&at| Some(at) != kept).map(|at| Repair { at, edit: Edit::Delete }),
            );
        } else if length > 0 || binary.lengths[node] > 0 {
            let span = if length == 0 { &empty } else { &spans[start][length - 1] };
            STEPS.check(if span.costs[node] < FAR { 0 } else { usize::MAX })?;
            let (Rule { left, right, .. }, split) =
                (binary.rule(span.ways[node].0), span.ways[node].1 as usize);
            pending.extend([(right, start + split, length - split), (left, start, split)]);
        }
    }
    Ok(Some(repairs))
}

fn fill<'a>(
    binary: &Binary,
    tokens: &[Token],
    halves: impl Iterator<Item = (&'a Span, &'a Span)>,
    empty: &Span,
) -> Span {
    let length = tokens.len() as u32;
    let (mut costs, mut ways) = (vec![FAR; empty.costs.len()], empty.ways.clone());
    costs[..binary.leaf_count].fill(length + 1);
    costs[EMPTY] = length;
    tokens.iter().filter_map(|it| it.known()).for_each(|it| costs[it.index()] = length - 1);
    for (split, (first, second)) in (1..).zip(halves) {
        for (at, rule) in (0..).zip(&binary.rules) {
            let cost = first.costs[rule.left] + second.costs[rule.right];
            if cost < costs[rule.head] {
                (costs[rule.head], ways[rule.head]) = (cost, (at, split));
            }
        }
    }
    // One part may take the whole span while the other is inserted, so nodes depend on each other.
    let reached = costs.iter().enumerate().filter(|it| *it.1 < FAR);
    let mut queue: BinaryHeap<_> = reached.map(|(node, &cost)| Reverse((cost, node))).collect();
    while let Some(Reverse((cost, node))) = queue.pop() {
        if cost > costs[node] {
            continue;
        }
        for &at in &binary.uses[node] {
            let Rule { head, left, right } = binary.rule(at);
            let (other, split) = if left == node { (right, length) } else { (left, 0) };
            if cost + empty.costs[other] < costs[head] {
                (costs[head], ways[head]) = (cost + empty.costs[other], (at, split));
                queue.push(Reverse((costs[head], head)));
            }
        }
    }
    Span { costs, ways }
}
