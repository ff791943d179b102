//! A best-first search over two parsers that read the same input on a shared floor.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::draft::Step;
use super::floors::{Floor, Stack};
use super::parser::Parser;
use crate::lr::State;
use crate::set_pool::SetId;
use crate::{Production, Symbol};

/// What a symbol adds to the cost of an example. Other costs are fractions of it.
pub(super) const SYMBOL_COST: u32 = 4;
/// Not nothing, since empty reductions can follow one another without end.
pub(super) const EMPTY_COST: u32 = 1;

/// What a parser does at the conflict: reduce, or with `None`, shift.
pub(super) type Action = Option<Production>;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Phase {
    Reducing,
    /// It shifts next.
    Ready,
    /// It takes no further part, and its stack is forgotten.
    Done,
}

/// One of the two parsers.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Side {
    pub stack: Stack,
    pub top: State,
    pub phase: Phase,
}

impl Side {
    pub fn done() -> Self {
        Self { stack: Stack::default(), top: State::START, phase: Phase::Done }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Pair {
    pub floor: Floor,
    pub sides: [Side; 2],
    /// The tokens that may come next, after all that both have done since they last shifted.
    pub lookahead: SetId,
    /// Whether the conflict's token has been shifted.
    pub is_past_token: bool,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Move {
    Reduce {
        side: u8,
        production: Production,
        uncovered: u32,
    },
    Shift(Symbol),
    /// A parser gets ready to shift, or the search starts.
    Wait,
}

#[derive(Clone)]
pub(super) struct Node {
    pub pair: Pair,
    pub cost: u32,
    parent: Option<u32>,
    last: Move,
}

impl Node {
    pub fn root(pair: Pair, cost: u32) -> Self {
        Self { pair, cost, parent: None, last: Move::Wait }
    }
}

/// The way from the conflict to a pair.
#[derive(Debug, Clone)]
pub(super) struct Trace {
    pub end: Pair,
    /// The symbols between the floor and the conflict.
    pub prefix: Vec<Symbol>,
    pub steps: [Vec<Step>; 2],
}

#[derive(Default)]
pub(super) struct Frontier {
    pub nodes: Vec<Node>,
    /// What it costs to look at twice as many of the places in which a reduction can land.
    breadth_cost: u32,
    /// By priority, then by what is estimated to remain, then by age.
    queue: BinaryHeap<Reverse<(u32, u32, u32)>>,
    /// Hashes only: a collision can lose an example, but never make a wrong one.
    seen: FxHashSet<u64>,
}

impl Frontier {
    /// An expression can stand in a hundred places, most of them alike. This search goes deep in
    /// a few before it tries them all, and so may miss the very shortest example.
    pub fn narrow() -> Self {
        // Nodes are large, and such a search makes thousands.
        let nodes = Vec::with_capacity(2048);
        Self { nodes, breadth_cost: SYMBOL_COST, ..Self::default() }
    }

    /// The nodes after each parser has taken its action in the state.
    pub fn fork(
        &mut self,
        parser: &mut Parser,
        (state, lookahead): (State, SetId),
        actions: &[Action],
        cost: u32,
    ) -> Vec<Node> {
        let sides = [0, 1].map(|side| match actions.get(side) {
            Some(_) => Side { stack: Stack::default(), top: state, phase: Phase::Ready },
            None => Side::done(),
        });
        let floor = parser.floors.intern([state]);
        let pair = Pair { floor, sides, lookahead, is_past_token: false };
        let mut nodes = vec![Node::root(pair, cost)];
        for (side, action) in actions.iter().enumerate() {
            let Some(production) = *action else { continue };
            let Some(lookahead) = parser.reduces_on(state, production, lookahead) else {
                return Vec::new();
            };
            for node in std::mem::take(&mut nodes) {
                let index = self.nodes.len();
                self.nodes.push(node);
                self.reduce(parser, index, side, (production, lookahead), &mut nodes);
            }
        }
        nodes
    }

    /// Every way for one parser to go on without input: each reduction, and to get ready to shift.
    pub fn advance(&self, parser: &mut Parser, index: usize, side: usize) -> Vec<Node> {
        let pair = &self.nodes[index].pair;
        let row = parser.row(pair.sides[side].top);
        let mut next = Vec::new();
        if let Some(lookahead) = parser.meet(pair.lookahead, row.shifted) {
            let mut ready = Pair { lookahead, ..pair.clone() };
            ready.sides[side].phase = Phase::Ready;
            next.push(self.child(index, ready, Move::Wait, 0));
        }
        parser.work.add(row.reductions.len());
        for &(production, tokens) in &row.reductions {
            if let Some(lookahead) = parser.meet(pair.lookahead, tokens) {
                self.reduce(parser, index, side, (production, lookahead), &mut next);
            }
        }
        next
    }

    fn reduce(
        &self,
        parser: &mut Parser,
        index: usize,
        side: usize,
        (production, lookahead): (Production, SetId),
        next: &mut Vec<Node>,
    ) {
        let pair = &self.nodes[index].pair;
        let body = parser.facts.grammar.body(production);
        let reduced = parser.reduce(pair.floor, &pair.sides[side].stack, production);
        // The floor is shared, so what this parser uncovers joins the stack of the other.
        let mut other = pair.sides[1 - side].clone();
        if other.phase != Phase::Done {
            other.stack.underlay(&body[..reduced.uncovered]);
        }
        let uncovered = reduced.uncovered as u32;
        let last = Move::Reduce { side: side as u8, production, uncovered };
        let cost = if body.is_empty() { EMPTY_COST } else { uncovered * SYMBOL_COST };
        for (rank, &(floor, top)) in (1u32..).zip(reduced.landings.iter()) {
            parser.work.add(2);
            let expected = parser.row(top).expected;
            let Some(lookahead) = parser.meet(lookahead, expected) else { continue };
            let own = Side { stack: reduced.stack.clone(), top, phase: Phase::Reducing };
            let sides = if side == 0 { [own, other.clone()] } else { [other.clone(), own] };
            let pair = Pair { floor, sides, lookahead, ..*pair };
            next.push(self.child(index, pair, last, cost + self.breadth_cost * rank.ilog2()));
        }
    }

    pub fn child(&self, parent: usize, pair: Pair, last: Move, cost: u32) -> Node {
        let cost = self.nodes[parent].cost.saturating_add(cost);
        Node { pair, cost, parent: Some(parent as u32), last }
    }

    /// Queues a node that is new, and with which both parsers can go on.
    pub fn push(
        &mut self,
        parser: &mut Parser,
        mut node: Node,
        estimate: impl FnOnce(&mut Parser, &Pair) -> u32,
    ) {
        let pair = &mut node.pair;
        parser.work.add(4 + pair.sides[0].stack.len() + pair.sides[1].stack.len());
        // Narrowing the lookahead first makes more pairs equal.
        for side in pair.sides.iter().filter(|it| it.phase != Phase::Done) {
            let row = parser.row(side.top);
            let tokens = if side.phase == Phase::Ready { row.shifted } else { row.expected };
            let Some(lookahead) = parser.meet(pair.lookahead, tokens) else { return };
            pair.lookahead = lookahead;
        }
        if self.seen.insert(FxBuildHasher.hash_one(&*pair)) {
            parser.work.add(8);
            let remaining = estimate(parser, pair);
            self.nodes.push(node);
            self.schedule(self.nodes.len() - 1, remaining);
        }
    }

    pub fn schedule(&mut self, index: usize, remaining: u32) {
        let priority = self.nodes[index].cost.saturating_add(remaining);
        self.queue.push(Reverse((priority, remaining, index as u32)));
    }

    /// The best node, and what was estimated to remain from it.
    pub fn pop(&mut self) -> Option<(usize, u32)> {
        self.queue.pop().map(|Reverse((_, remaining, index))| (index as usize, remaining))
    }

    pub fn trace(&self, parser: &mut Parser, index: usize) -> Trace {
        let mut prefix = Vec::new();
        let mut steps = [Vec::new(), Vec::new()];
        let end = &self.nodes[index];
        for node in std::iter::successors(Some(end), |it| Some(&self.nodes[it.parent? as usize])) {
            parser.work.add(1);
            match node.last {
                Move::Reduce { side, production, uncovered } => {
                    prefix.extend(&parser.facts.grammar.body(production)[..uncovered as usize]);
                    steps[side as usize].push(Step::Reduce(production));
                }
                Move::Shift(symbol) => steps.iter_mut().for_each(|it| it.push(Step::Leaf(symbol))),
                Move::Wait => {}
            }
        }
        steps.iter_mut().for_each(|it| it.reverse());
        Trace { end: end.pair.clone(), prefix, steps }
    }
}

impl Pair {
    /// What the symbols between the start and the floor cost, at the least.
    pub fn cost_below(&self, parser: &Parser) -> u32 {
        SYMBOL_COST * parser.facts.depth(parser.floors.states(self.floor)[0])
    }

    /// The parser that moves next, or `None` if neither is reducing. Any order finds the same
    /// parses. The one that is behind goes first, so that it meets the other as soon as it can.
    pub fn mover(&self, parser: &Parser) -> Option<usize> {
        let reducing = (0..2).filter(|&it| self.sides[it].phase == Phase::Reducing);
        reducing.min_by_key(|&side| {
            let stack = &self.sides[side].stack;
            (Reverse(stack.len()), stack.last().map(|&it| parser.facts.shortest.of(it).nodes))
        })
    }
}
