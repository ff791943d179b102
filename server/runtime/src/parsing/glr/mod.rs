//! Generalised LR (Tomita 1985): takes every action in a cell, on stacks that share their equal
//! parts as a graph. A node is a state, and an edge leads to a node under it, over a symbol. These
//! are the two stacks of `E -> E + E | n` after `n + n +`:
//!
//! ```text
//! 0 ◀─E─ 1 ◀─+─ 3 ◀─E─ 4 ◀─+─ 3     this one has shifted the second +
//! ▲                           │
//! └─────────E───────── 1 ◀─+──┘     this one reduced first, and then met the other in state 3
//! ```
//!
//! Each token is one *round*, with three kinds of step:
//!
//! 1. *Visit* a top: look up its cell, start its reductions, and put its shift aside.
//! 2. *Cross* an edge: a reduction pops one symbol. When it has popped them all, it pushes its head,
//!    which makes a top to visit, or gives a top of this round another edge.
//! 3. When nothing is left of those two, *shift*. The nodes that this makes are the next round's tops.
//!
//! Each half-done reduction is kept, as in Lang (1974), and these are the entries of the forest. One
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
use super::chart_driver::{Cursor, General, Moved, reset};
use super::cpct::Recognizer;
use super::forest::{Entry, Forest, Growth, Link, NONE, add_later_link, add_sibling};
use super::{Action, Trace};
use crate::lexical::Token;

/// After this many reductions that get no lower in the stack, the parser may be going round in a
/// circle, and starts to join equal stacks. Joining is always right, but slower.
const PATIENCE: usize = 64;

#[derive(Clone, Copy)]
struct Node {
    state: State,
    /// Its oldest edge, which leads to an older node. So oldest edges lead to the bottom, even where
    /// ε has made a cycle. The bottom has `NONE`.
    edge: u32,
    /// Stacks have merged in it, or had merged under it when it was made.
    is_merged: bool,
}

#[derive(Clone, Copy)]
struct Edge {
    from: u32,
    /// The node under `from`.
    to: u32,
    /// The first of the forest's entries for its symbol, or `NONE` for a token.
    child: u32,
    /// Another edge of `from`, or `NONE`.
    next: u32,
}

/// The nodes that the last token was shifted to. No reduction changes them, so a search for repairs
/// can go on from any.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Tops {
    start: u32,
    end: u32,
}

/// A half-done reduction, and an edge of its node that it has yet to pop.
#[derive(Clone, Copy)]
struct Crossing {
    entry: u32,
    edge: u32,
}

/// The work on one token.
#[derive(Default)]
struct Round {
    /// Nodes whose cell has not been looked up.
    unvisited: VecDeque<u32>,
    /// The last is made first.
    crossings: Vec<Crossing>,
    /// Nodes that take the token, each with the state that it leads to.
    shifts: Vec<(u32, State)>,
    accepting: Option<u32>,
    /// There may be more than one stack, so equal ones must be joined. It stays set for the round.
    is_joining: bool,
    /// The oldest node that a reduction has come down to.
    lowest: u32,
    /// The reductions since `lowest` last fell.
    idle_reductions: usize,

    // The rest is filled only while joining.
    /// The nodes of this round. Only these can gain an edge.
    node_of: FxHashMap<State, u32>,
    /// Their edges, by `from` and `to`.
    edge_of: FxHashMap<(u32, u32), u32>,
    /// The reductions of this round, by their item and the node that they have come down to.
    entry_of: FxHashMap<(Item, u32), u32>,
    /// For each node of this round, the half-done reductions that have reached it.
    waiting: FxHashMap<u32, SmallVec<[u32; 2]>>,
}

impl Round {
    fn begin(&mut self, tops: Tops) {
        if self.is_joining {
            reset(&mut self.node_of);
            reset(&mut self.edge_of);
            reset(&mut self.entry_of);
            reset(&mut self.waiting);
        }
        self.unvisited.clear();
        self.unvisited.extend(tops.start..tops.end);
        self.crossings.clear();
        self.shifts.clear();
        self.accepting = None;
        self.is_joining = self.unvisited.len() > 1;
        self.lowest = tops.start;
        self.idle_reductions = 0;
    }
}

pub(super) struct Glr<'a> {
    grammar: &'a Grammar,
    table: &'a LrTable,
    /// Oldest first. Node 0 is the bottom of every stack.
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    /// Reductions. An entry has popped the symbols after its dot, down to the node `origin`.
    entries: Vec<Entry>,
    links: Vec<Link>,
    round: Round,
}

impl<'a> Glr<'a> {
    pub fn new(grammar: &'a Grammar, table: &'a LrTable) -> Self {
        Self {
            grammar,
            table,
            nodes: vec![Node { state: State::START, edge: NONE, is_merged: false }],
            edges: Vec::new(),
            entries: Vec::new(),
            links: Vec::new(),
            round: Round::default(),
        }
    }

    /// The oldest comes first.
    fn edges_of(&self, node: u32) -> impl Iterator<Item = u32> + '_ {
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
        debug_assert!(tops.start < tops.end && tops.end as usize <= self.nodes.len());
        self.round.begin(tops);
        self.round.is_joining |= self.nodes[tops.start as usize].is_merged;
        loop {
            work.spend(1)?;
            // Crossings go first, so a reduction is carried through before another top is visited.
            if let Some(crossing) = self.round.crossings.pop() {
                self.cross(crossing, tracer);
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
        // A state that a token leads to is never one that a reduction leads to. So the shifts join
        // only each other, and the new tops are just the nodes from here on.
        let start = self.nodes.len() as u32;
        self.round.shifts.reverse();
        while let Some((node, state)) = self.round.shifts.pop() {
            self.shift(node, token, state, tracer);
        }
        let end = self.nodes.len() as u32;
        Ok(if start == end { Moved::Refused } else { Moved::Taken(Tops { start, end }) })
    }

    /// Takes every action in the node's cell.
    fn visit(&mut self, node: u32, token: Terminal, tracer: &mut Tracer) {
        let actions: SmallVec<[lr::Action; 2]> = match token {
            Token::UNKNOWN => SmallVec::new(),
            _ => self.table.actions(self.nodes[node as usize].state, token).collect(),
        };
        match actions.len() {
            0 => tracer.at_node(self, node, Action::Drop),
            1 => {}
            _ => {
                self.round.is_joining = true;
                tracer.split(self, node, &actions);
            }
        }
        let earlier = self.round.crossings.len();
        for action in actions {
            match action {
                lr::Action::Accept => self.round.accepting = Some(node),
                // The input ends in as many `$` as the rules ask for, so no round comes after this
                // one. Only joining keeps a rule from reading them for ever.
                lr::Action::Shift(state) if token == Terminal::END => {
                    self.round.is_joining = true;
                    self.shift(node, token, state, tracer);
                }
                lr::Action::Shift(state) => self.round.shifts.push((node, state)),
                lr::Action::Reduce(production) => {
                    // Nothing is popped yet, so the dot starts at the end, and moves left.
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
    fn cross(&mut self, Crossing { entry: before, edge }: Crossing, tracer: &mut Tracer) {
        let Entry { item: Item { production, dot }, origin, .. } = self.entries[before as usize];
        let Edge { from, to, child, .. } = self.edges[edge as usize];
        debug_assert!(dot > 0 && from == origin, "a reduction pops an edge of the node it is at");
        let item = Item { production, dot: dot - 1 };

        // If an equal reduction has come down to the same node, the two go on as one.
        if self.round.is_joining
            && let Some(&known) = self.round.entry_of.get(&(item, to))
        {
            tracer.repeated_reduction(self, known, before);
            return add_later_link(&mut self.links, self.entries[known as usize], before, child);
        }
        let link = self.links.len() as u32;
        self.links.push(Link { before, child, next: NONE });
        if item.dot == 0 {
            tracer.reduction(self, production, to, Some(before));
        }
        self.add_entry(item, to, link, tracer);
    }

    /// A reduction has come down to a node. It ends there, or goes on along each of the node's edges.
    fn add_entry(&mut self, item: Item, node: u32, link: u32, tracer: &mut Tracer) {
        let entry = self.entries.len() as u32;
        self.entries.push(Entry { item, origin: node, link, sibling: NONE });
        if self.round.is_joining {
            self.round.entry_of.insert((item, node), entry);
        }
        if item.dot == 0 {
            return self.reduce(item.production, node, entry, tracer);
        }
        let mut crossings = std::mem::take(&mut self.round.crossings);
        let earlier = crossings.len();
        crossings.extend(self.edges_of(node).map(|edge| Crossing { entry, edge }));
        // The oldest edge goes first.
        crossings[earlier..].reverse();
        let is_fork = crossings.len() > earlier + 1;
        self.round.crossings = crossings;
        if is_fork {
            self.round.is_joining = true;
            tracer.fork(self, entry);
        }
        if self.round.is_joining
            // A node of this round may yet gain an edge, and the reduction must then take that too.
            && let Some(waiting) = self.round.waiting.get_mut(&node)
        {
            waiting.push(entry);
        }
    }

    /// A reduction has popped its whole body, and pushes its head on the node `below`.
    fn reduce(&mut self, production: Production, below: u32, entry: u32, tracer: &mut Tracer) {
        let round = &mut self.round;
        round.idle_reductions = if below < round.lowest { 0 } else { round.idle_reductions + 1 };
        round.lowest = round.lowest.min(below);
        round.is_joining |= round.idle_reductions > PATIENCE;
        if let Some(state) = self.goto(below, production) {
            self.push(below, state, entry, tracer);
        }
    }

    fn goto(&self, below: u32, production: Production) -> Option<State> {
        let state = self.nodes[below as usize].state;
        self.table.automaton().transition(state, self.grammar.head(production))
    }

    /// The node of this round that has the state, if equal stacks are being joined.
    fn node_with(&self, state: State) -> Option<u32> {
        if self.round.is_joining { self.round.node_of.get(&state).copied() } else { None }
    }

    /// Puts a state on a stack, or joins that stack to one that has the state on top already.
    fn push(&mut self, below: u32, state: State, child: u32, tracer: &mut Tracer) {
        let twin = self.node_with(state);
        let node = twin.unwrap_or(self.nodes.len() as u32);
        let edge = self.edges.len() as u32;
        if self.round.is_joining {
            let known = *self.round.edge_of.entry((node, below)).or_insert(edge);
            if known != edge {
                return self.pack(known, child, tracer);
            }
        }
        self.edges.push(Edge { from: node, to: below, child, next: NONE });
        if twin.is_some() {
            return self.merge(node, edge, tracer);
        }
        self.nodes.push(Node { state, edge, is_merged: self.nodes[below as usize].is_merged });
        self.round.unvisited.push_back(node);
        if self.round.is_joining {
            self.round.node_of.insert(state, node);
            self.round.waiting.insert(node, SmallVec::new());
        }
    }

    /// Two stacks have the same state on top, so they share the node. It is not visited again: only
    /// the reductions that have reached it have something new to do, along the new edge.
    fn merge(&mut self, node: u32, edge: u32, tracer: &mut Tracer) {
        debug_assert!(self.round.waiting.contains_key(&node), "older nodes never change");
        let Node { state, edge: oldest, .. } = self.nodes[node as usize];
        self.nodes[node as usize].is_merged = true;
        self.edges[edge as usize].next =
            std::mem::replace(&mut self.edges[oldest as usize].next, edge);
        let waiting = self.round.waiting.get(&node).into_iter().flatten();
        self.round.crossings.extend(waiting.map(|&entry| Crossing { entry, edge }));
        tracer.at_node(self, node, Action::Merge(state));
    }

    /// Two stacks have become equal, which is an ambiguity: the edge gets another derivation of its
    /// symbol. Whatever has crossed the edge holds the first one, and finds this one through it.
    fn pack(&mut self, edge: u32, entry: u32, tracer: &mut Tracer) {
        let Edge { from, to, child: first, .. } = self.edges[edge as usize];
        debug_assert!(entry != NONE, "a node shifts a token once");
        add_sibling(&mut self.entries, first, entry);
        tracer.packing(self, [to, from], self.entries[entry as usize].item.production);
    }

    /// An entry for the augmented production, whose one link holds the start symbol's trees.
    fn root(&mut self, accepting: u32) -> u32 {
        let child = self.edges[self.nodes[accepting as usize].edge as usize].child;
        let entry = |dot, link| {
            let item = Item { production: Production::ACCEPT, dot };
            Entry { item, origin: 0, link, sibling: NONE }
        };
        let before = self.entries.len() as u32;
        self.entries.push(entry(1, NONE));
        self.entries.push(entry(0, self.links.len() as u32));
        self.links.push(Link { before, child, next: NONE });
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
        if let Some(error) = self.grammar.error_token() {
            tokens.remove(error);
        }
        Ok(tokens)
    }
}

impl General for Glr<'_> {
    const START: Tops = Tops { start: 0, end: 1 };
    /// A step is a visit or a crossing.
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
        // A round changes only what it has made, so to cut the lists undoes it.
        let nodes = self.nodes.len();
        let edges = self.edges.len();
        let entries = self.entries.len();
        let links = self.links.len();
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
