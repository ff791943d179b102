//! Generalised LR (Tomita 1985): takes every action in a cell, on stacks that share their equal
//! parts as a graph.
//!
//! A reduction pops one edge at a time, and each half-done reduction is kept, as in Lang (1974). It
//! goes on whenever its node gains an edge, which is all that ε and cycles need, and equal ones are
//! joined, which makes the worst case cubic. So the table is the LR parser's own, precedence
//! included. While there is one plain stack nothing is looked up or joined, as in Elkhound (McPeak and
//! Necula 2004), so a table without conflicts runs as plain LR.

#[cfg(test)]
mod tests;
mod trace;

use std::collections::VecDeque;

use grammar_analysis::lr::{self, LrTable, State};
use grammar_analysis::{Grammar, Item, Limit, Outcome, Production, Terminal, TokenSet, Work};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::trace::Tracer;
pub use self::trace::{GraphStep, StackGraph, StackNode};
use super::chart_driver::{Cursor, General, Moved};
use super::cpct::Recognizer;
use super::earley::reset;
use super::forest::{Entry, Forest, Growth, Link, NONE};

use super::{Action, Trace};
use crate::lexical::Token;

/// After this many reductions that get no lower in the stack, the parser may be going round in a
/// circle, and starts to join equal stacks. Joining is always right, but slower.
const PATIENCE: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub state: State,
    /// Its oldest edge, which leads to an older node.
    edge: u32,
    /// Stacks have merged in it or under it.
    is_merged: bool,
}

#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub from: u32,
    pub to: u32,
    /// The first of the forest's entries for its symbol, or `NONE` for a token.
    child: u32,
    next: u32,
}

/// The nodes that the last token was shifted to. No reduction changes them, so a search for repairs
/// can go on from any.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Tops {
    pub start: u32,
    pub end: u32,
}

/// The work on one token.
#[derive(Default)]
pub(super) struct Round {
    /// Nodes whose cell has not been looked up.
    pub unvisited: VecDeque<u32>,
    /// Half-done reductions, each with an edge to pop.
    pub crossings: Vec<(u32, u32)>,
    pub shifts: Vec<(u32, State)>,
    pub accepting: Option<u32>,
    has_forked: bool,
    lowest: u32,
    idle_reductions: usize,
    // These four are filled only after a fork.
    node_of: FxHashMap<State, u32>,
    edge_of: FxHashMap<(u32, u32), u32>,
    entry_of: FxHashMap<(Item, u32), u32>,
    /// For each node of this round, the half-done reductions that have reached it.
    waiting: FxHashMap<u32, SmallVec<[u32; 2]>>,
}

impl Round {
    fn begin(&mut self, tops: Tops) {
        if self.has_forked {
            reset(&mut self.node_of);
            reset(&mut self.edge_of);
            reset(&mut self.entry_of);
            reset(&mut self.waiting);
        }
        self.unvisited.clear();
        self.unvisited.extend(tops.start..tops.end);
        self.crossings.clear();
        self.shifts.clear();
        (self.accepting, self.has_forked) = (None, self.unvisited.len() > 1);
        (self.lowest, self.idle_reductions) = (tops.start, 0);
    }
}

pub(super) struct Glr<'a> {
    pub grammar: &'a Grammar,
    pub table: &'a LrTable,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
    /// Reductions. An entry has popped the symbols after its dot, down to the node `origin`.
    pub entries: Vec<Entry>,
    pub links: Vec<Link>,
    pub round: Round,
}

impl<'a> Glr<'a> {
    pub fn new(grammar: &'a Grammar, table: &'a LrTable) -> Self {
        let nodes = vec![Node { state: State::START, edge: NONE, is_merged: false }];
        let (edges, entries, links, round) = Default::default();
        Self { grammar, table, nodes, edges, entries, links, round }
    }

    pub fn edges_of(&self, node: u32) -> impl Iterator<Item = u32> + '_ {
        let real = |edge: u32| (edge != NONE).then_some(edge);
        let first = real(self.nodes[node as usize].edge);
        std::iter::successors(first, move |&edge| real(self.edges[edge as usize].next))
    }

    /// Makes every reduction that the token allows, and then shifts it.
    fn read(
        &mut self,
        tops: Tops,
        token: Terminal,
        tracer: &mut Tracer,
        work: &mut Work,
    ) -> Outcome<Moved<Tops>> {
        self.round.begin(tops);
        self.round.has_forked |= self.nodes[tops.start as usize].is_merged;
        loop {
            work.spend(1)?;
            if let Some((entry, edge)) = self.round.crossings.pop() {
                self.cross(entry, edge, tracer);
            } else if let Some(node) = self.round.unvisited.pop_front() {
                self.visit(node, token, tracer);
            } else {
                break;
            }
        }
        if let Some(node) = self.round.accepting {
            tracer.at_node(self, node, Action::Accept);
            return Ok(Moved::Accepted(self.root(node)));
        }
        // A node that a token leads to is never one that a reduction leads to.
        let start = self.nodes.len() as u32;
        self.round.shifts.reverse();
        while let Some((node, state)) = self.round.shifts.pop() {
            self.shift(node, token, state, tracer);
        }
        let end = self.nodes.len() as u32;
        Ok(if start == end { Moved::Refused } else { Moved::Taken(Tops { start, end }) })
    }

    fn visit(&mut self, node: u32, token: Terminal, tracer: &mut Tracer) {
        let actions: SmallVec<[lr::Action; 2]> = match token {
            Token::UNKNOWN => SmallVec::new(),
            _ => self.table.actions(self.nodes[node as usize].state, token).collect(),
        };
        match actions.len() {
            0 => tracer.at_node(self, node, Action::Drop),
            1 => {}
            _ => {
                self.round.has_forked = true;
                tracer.split(self, node, &actions);
            }
        }
        let earlier = self.round.crossings.len();
        for action in actions {
            match action {
                lr::Action::Accept => self.round.accepting = Some(node),
                // The input ends in as many `$` as the rules ask for.
                lr::Action::Shift(state) if token == Terminal::END => {
                    self.round.has_forked = true;
                    self.shift(node, token, state, tracer);
                }
                lr::Action::Shift(state) => self.round.shifts.push((node, state)),
                lr::Action::Reduce(production) => {
                    let dot = self.grammar.body(production).len() as u32;
                    if dot == 0 {
                        tracer.reduction(self, production, node, None);
                    }
                    self.add_entry(Item { production, dot }, node, NONE, tracer);
                }
            }
        }
        // The earliest production goes first.
        self.round.crossings[earlier..].reverse();
    }

    fn shift(&mut self, node: u32, token: Terminal, state: State, tracer: &mut Tracer) {
        tracer.at_node(self, node, Action::Shift(token, state));
        self.push(node, state, NONE, tracer);
    }

    /// A reduction pops one more symbol.
    fn cross(&mut self, before: u32, edge: u32, tracer: &mut Tracer) {
        let (Item { production, dot }, link) =
            (self.entries[before as usize].item, self.links.len());
        let (item, Edge { to, child, .. }) =
            (Item { production, dot: dot - 1 }, self.edges[edge as usize]);
        self.links.push(Link { before, child, next: NONE });
        let known = self.round.has_forked.then(|| self.round.entry_of.get(&(item, to)).copied());
        let Some(known) = known.flatten() else {
            if item.dot == 0 {
                tracer.reduction(self, production, to, Some(before));
            }
            return self.add_entry(item, to, link as u32, tracer);
        };
        tracer.repeated_reduction(self, known, before);
        let first = self.entries[known as usize].link as usize;
        self.links[link].next = std::mem::replace(&mut self.links[first].next, link as u32);
    }

    fn add_entry(&mut self, item: Item, node: u32, link: u32, tracer: &mut Tracer) {
        let entry = self.entries.len() as u32;
        self.entries.push(Entry { item, origin: node, link, sibling: NONE });
        if self.round.has_forked {
            self.round.entry_of.insert((item, node), entry);
        }
        if item.dot == 0 {
            return self.reduce(item.production, node, entry, tracer);
        }
        let mut crossings = std::mem::take(&mut self.round.crossings);
        let earlier = crossings.len();
        crossings.extend(self.edges_of(node).map(|edge| (entry, edge)));
        // The oldest edge goes first.
        crossings[earlier..].reverse();
        let is_fork = crossings.len() > earlier + 1;
        self.round.crossings = crossings;
        if is_fork {
            self.round.has_forked = true;
            tracer.fork(self, entry);
        }
        if self.round.has_forked
            && let Some(waiting) = self.round.waiting.get_mut(&node)
        {
            waiting.push(entry);
        }
    }

    fn reduce(&mut self, production: Production, below: u32, entry: u32, tracer: &mut Tracer) {
        let round = &mut self.round;
        round.idle_reductions = if below < round.lowest { 0 } else { round.idle_reductions + 1 };
        round.lowest = round.lowest.min(below);
        round.has_forked |= round.idle_reductions > PATIENCE;
        if let Some(state) = self.goto(below, production) {
            self.push(below, state, entry, tracer);
        }
    }

    pub fn goto(&self, below: u32, production: Production) -> Option<State> {
        let state = self.nodes[below as usize].state;
        self.table.automaton().transition(state, self.grammar.head(production))
    }

    /// The node of this round that has the state, if equal stacks are being joined.
    pub fn node_with(&self, state: State) -> Option<u32> {
        self.round.has_forked.then(|| self.round.node_of.get(&state).copied()).flatten()
    }

    /// Puts a state on a stack, or joins that stack to one that has the state on top already.
    fn push(&mut self, below: u32, state: State, child: u32, tracer: &mut Tracer) {
        let (known, edge) = (self.node_with(state), self.edges.len() as u32);
        let node = known.unwrap_or(self.nodes.len() as u32);
        if self.round.has_forked {
            let first = *self.round.edge_of.entry((node, below)).or_insert(edge);
            if first != edge {
                return self.pack(first, child, tracer);
            }
        }
        self.edges.push(Edge { from: node, to: below, child, next: NONE });
        if known.is_some() {
            self.nodes[node as usize].is_merged = true;
            let oldest = self.nodes[node as usize].edge as usize;
            self.edges[edge as usize].next = std::mem::replace(&mut self.edges[oldest].next, edge);
            let waiting = self.round.waiting.get(&node).into_iter().flatten();
            self.round.crossings.extend(waiting.map(|&entry| (entry, edge)));
            return tracer.at_node(self, node, Action::Merge(state));
        }
        self.nodes.push(Node { state, edge, is_merged: self.nodes[below as usize].is_merged });
        self.round.unvisited.push_back(node);
        if self.round.has_forked {
            self.round.node_of.insert(state, node);
            self.round.waiting.insert(node, SmallVec::new());
        }
    }

    /// Gives an edge another derivation of its symbol.
    fn pack(&mut self, edge: u32, entry: u32, tracer: &mut Tracer) {
        let Edge { from, to, child: first, .. } = self.edges[edge as usize];
        self.entries[entry as usize].sibling =
            std::mem::replace(&mut self.entries[first as usize].sibling, entry);
        tracer.packing(self, [to, from], self.entries[entry as usize].item.production);
    }

    /// An entry for the augmented production, whose one link holds the start symbol's trees.
    fn root(&mut self, accepting: u32) -> u32 {
        let child = self.edges[self.nodes[accepting as usize].edge as usize].child;
        let (before, link) = (self.entries.len() as u32, self.links.len() as u32);
        self.links.push(Link { before, child, next: NONE });
        for (dot, link) in [(1, NONE), (0, link)] {
            let item = Item { production: Production::ACCEPT, dot };
            self.entries.push(Entry { item, origin: 0, link, sibling: NONE });
        }
        before + 1
    }
}

impl Recognizer for Glr<'_> {
    type State = Tops;

    fn feed(&mut self, from: Tops, token: Terminal, work: &mut Work) -> Outcome<Option<Tops>> {
        Ok(match self.read(from, token, &mut Tracer::silent(), work)? {
            Moved::Refused => None,
            Moved::Taken(tops) => Some(tops),
            Moved::Accepted(_) => Some(from),
        })
    }

    fn candidates(&mut self, from: Tops, work: &mut Work) -> Outcome<TokenSet> {
        let mut tokens = TokenSet::new();
        for node in &self.nodes[from.start as usize..from.end as usize] {
            work.spend(1)?;
            tokens.union_with(&self.table.expected(node.state));
        }
        self.grammar.error_token().into_iter().for_each(|it| tokens.remove(it));
        Ok(tokens)
    }
}

impl General for Glr<'_> {
    const START: Tops = Tops { start: 0, end: 1 };
    const SIZE: Limit = Limit { unit: "GLR steps", most: 40_000_000 };

    fn take(
        &mut self,
        from: Tops,
        cursor: Cursor,
        trace: &mut Trace,
        work: &mut Work,
    ) -> Outcome<Moved<Tops>> {
        let mut tracer = Tracer::new(self, from, cursor, trace);
        let moved = self.read(from, cursor.token, &mut tracer, work)?;
        tracer.finish(self, matches!(moved, Moved::Refused));
        Ok(moved)
    }

    fn expected(&mut self, from: Tops, work: &mut Work) -> Outcome<TokenSet> {
        let mut expected = TokenSet::new();
        for token in self.candidates(from, work)?.iter() {
            if self.aside(|it| it.feed(from, token, work))?.is_some() {
                expected.insert(token);
            }
        }
        Ok(expected)
    }

    fn aside<T>(&mut self, search: impl FnOnce(&mut Self) -> T) -> T {
        let [nodes, edges] = [self.nodes.len(), self.edges.len()];
        let [entries, links] = [self.entries.len(), self.links.len()];
        let result = search(self);
        self.nodes.truncate(nodes);
        self.edges.truncate(edges);
        self.entries.truncate(entries);
        self.links.truncate(links);
        result
    }

    fn forest(&self) -> Forest<'_> {
        let Self { grammar, entries, links, .. } = self;
        Forest { grammar, entries, links, growth: Growth::Leftwards }
    }
}
