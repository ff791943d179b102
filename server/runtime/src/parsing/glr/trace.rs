//! Tells the work of a GLR parser as steps on single stacks, and keeps the graph that they are part of.
//!
//! An EBNF alternative leaves a stack link by link, under nodes for the rests of its rule. Those
//! nodes are never shown: each stands for the symbols that it has taken off the stack.

use grammar_analysis::lr::{self, State};
use grammar_analysis::{Item, Production, Symbol, Terminal};
use itertools::Itertools;

use super::{Glr, Tops};
use crate::lexical::Token;
use crate::parsing::chart_driver::Cursor;
use crate::parsing::{Action, Row, Step, Trace};

/// The stacks of a traced GLR run. Nodes and edges are in the order in which they were made.
#[derive(Debug, Default)]
pub struct StackGraph {
    pub nodes: Vec<StackNode>,
    /// Each leads from a node to one that lies under it.
    pub edges: Vec<[usize; 2]>,
    /// For each of the parser's nodes, its number here.
    numbers: Vec<usize>,
    /// How many of the parser's edges have been looked at.
    copied_edges: usize,
}

#[derive(Debug, Clone, Copy)]
pub struct StackNode {
    pub state: State,
    /// What leads to the state. The bottom node has none.
    pub symbol: Option<Symbol>,
}

/// Where in the [`StackGraph`] a step happens.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct GraphStep {
    /// The nodes that the action involves, with the top of the stack last.
    pub path: Vec<usize>,
    /// The top of every stack that is alive.
    pub tops: Vec<usize>,
    /// How many edges the graph has so far.
    pub edge_count: usize,
    /// For a split, the actions in the cell. There are none if one reduction has several ways down.
    pub choices: Vec<lr::Action>,
}

pub(super) struct Tracer<'t> {
    /// `None` if nothing is recorded.
    target: Option<(&'t mut Trace, Cursor)>,
}

impl<'t> Tracer<'t> {
    pub fn silent() -> Self {
        Self { target: None }
    }

    pub fn new(glr: &Glr, tops: Tops, cursor: Cursor, trace: &'t mut Trace) -> Self {
        let mut tracer = Self { target: trace.is_open().then_some((trace, cursor)) };
        if cursor.is_inserted {
            let all = (tops.start..tops.end).collect();
            tracer.record_among(
                glr,
                vec![tops.start],
                all,
                Action::Insert(cursor.token),
                Vec::new(),
            );
        }
        tracer
    }

    #[inline]
    fn is_open(&self) -> bool {
        self.target.as_ref().is_some_and(|(trace, _)| trace.is_open())
    }

    #[inline]
    pub fn at_node(&mut self, glr: &Glr, node: u32, action: Action) {
        let is_hidden = || matches!(action, Action::Merge(_)) && is_rest(glr, node);
        if self.is_open() && !is_hidden() {
            self.record(glr, vec![node], action, Vec::new());
        }
    }

    pub fn split(&mut self, glr: &Glr, node: u32, choices: &[lr::Action]) {
        if self.is_open() {
            self.record(glr, vec![node], Action::Split, choices.to_vec());
        }
    }

    /// A reduction has come down to a node where stacks merged.
    #[inline]
    pub fn fork(&mut self, glr: &Glr, entry: u32) {
        if self.is_open() {
            self.record(glr, nodes_above(glr, Some(entry)).collect(), Action::Split, Vec::new());
        }
    }

    /// `popped` is the reduction as it was one symbol above the node `below`.
    #[inline]
    pub fn reduction(
        &mut self,
        glr: &Glr,
        production: Production,
        below: u32,
        popped: Option<u32>,
    ) {
        if self.is_open()
            && !glr.grammar.is_rest(glr.grammar.head(production))
            && let Some(state) = glr.goto(below, production)
        {
            let path = std::iter::once(below).chain(nodes_above(glr, popped)).collect();
            self.record(glr, path, Action::Reduce(production, state), Vec::new());
        }
    }

    /// A reduction has come by another way to where `known` stands, and goes no further. It is shown
    /// as the whole reduction that it stands for.
    #[inline]
    pub fn repeated_reduction(&mut self, glr: &Glr, known: u32, popped: u32) {
        if !self.is_open() {
            return;
        }
        let entry = glr.entries[known as usize];
        let Item { production, dot } = entry.item;
        // The symbols before the dot are not popped again, so any way down will do to show them.
        let mut path = oldest_way(glr, entry.origin).take(dot as usize + 1).collect_vec();
        path.reverse();
        let Some(state) = glr.goto(path[0], production) else { return };
        let ends = glr.node_with(state).map(|top| [path[0], top]);
        path.extend(nodes_above(glr, Some(popped)));
        if !glr.grammar.is_rest(glr.grammar.head(production)) {
            self.record(glr, path, Action::Reduce(production, state), Vec::new());
        }
        if let Some(ends) = ends {
            self.packing(glr, ends, production);
        }
    }

    /// The edge between these nodes has gained a derivation.
    pub fn packing(&mut self, glr: &Glr, ends: [u32; 2], production: Production) {
        if self.is_open() {
            let head = glr.grammar.head(production);
            let rule = if glr.grammar.is_rest(head) { glr.grammar.owner(head) } else { head };
            self.record(glr, ends.to_vec(), Action::Pack(rule), Vec::new());
        }
    }

    /// If no stack is left, the last to be dropped met the error.
    pub fn finish(self, glr: &Glr, is_refused: bool) {
        let Some((trace, cursor)) = self.target else { return };
        copy_graph(glr, trace);
        if is_refused && trace.is_open() {
            match trace.steps.last_mut().filter(|step| step.action == Action::Drop) {
                Some(last) => last.action = Action::Error,
                None => trace.record(|| Step::bare(cursor.position, Action::Error)),
            }
        }
    }

    fn record(&mut self, glr: &Glr, path: Vec<u32>, action: Action, choices: Vec<lr::Action>) {
        // A stack that has just met its twin is no stack of its own.
        let acting = if matches!(action, Action::Pack(_)) { None } else { path.last().copied() };
        let tops = live_tops(glr, acting);
        let (path, ending) = without_rests(glr, path);
        let action = match (action, ending) {
            (Action::Reduce(_, state), Some(ending)) => Action::Reduce(ending, state),
            _ => action,
        };
        self.record_among(glr, path, tops, action, choices);
    }

    fn record_among(
        &mut self,
        glr: &Glr,
        path: Vec<u32>,
        tops: Vec<u32>,
        action: Action,
        choices: Vec<lr::Action>,
    ) {
        let Some((trace, cursor)) = &mut self.target else { return };
        copy_graph(glr, trace);
        // Of the stacks that end in the path, the step shows the oldest.
        let mut stack = oldest_way(glr, path[0]).collect_vec();
        stack.reverse();
        stack.extend(&path[1..]);
        let graph = &trace.graph;
        let numbers =
            |nodes: Vec<u32>| nodes.iter().map(|&it| graph.numbers[it as usize]).collect_vec();
        let nodes = numbers(stack).into_iter().map(|node| graph.nodes[node]).collect_vec();
        let top = nodes.last();

        let uses_table = cursor.token != Token::UNKNOWN
            && !matches!(action, Action::Merge(_) | Action::Pack(_) | Action::Insert(_));
        let row = if uses_table { top.map(|top| Row::State(top.state)) } else { None };
        // A merge that follows a shift has the token behind it.
        let is_read = matches!(action, Action::Merge(_))
            && top.is_some_and(|top| top.symbol == Some(cursor.token.into()));
        let is_pending = cursor.is_inserted && !is_read && !matches!(action, Action::Insert(_));
        let is_past = is_read && !cursor.is_inserted && cursor.token != Terminal::END;
        let length = matches!(action, Action::Reduce(..)).then_some(path.len() - 1);
        let edge_count = graph.edges.len();
        let place = GraphStep { path: numbers(path), tops: numbers(tops), edge_count, choices };
        trace.record(|| Step {
            stack: nodes.iter().filter_map(|node| node.symbol).collect(),
            states: nodes.iter().map(|node| node.state).collect(),
            inserted: is_pending.then_some(cursor.token),
            cell: row.map(|row| (row, cursor.token)),
            length,
            in_graph: Some(Box::new(place)),
            ..Step::bare(cursor.position + usize::from(is_past), action)
        });
    }
}

/// The top of each stack that has something left to do in this round, in ascending order.
fn live_tops(glr: &Glr, acting: Option<u32>) -> Vec<u32> {
    let round = &glr.round;
    let reducing = round.crossings.iter().map(|crossing| crossing.entry).dedup();
    let reducing = reducing.filter_map(|entry| nodes_above(glr, Some(entry)).last());
    let waiting = round.shifts.iter().map(|&(node, _)| node).chain(round.accepting);
    let tops = round.unvisited.iter().copied().chain(reducing).chain(waiting).chain(acting);
    let shown = tops.filter_map(|top| {
        let (mut path, _) = without_rests(glr, vec![top]);
        path.pop()
    });
    shown.sorted_unstable().dedup().collect()
}

/// From a node down to the bottom.
fn oldest_way(glr: &Glr, top: u32) -> impl Iterator<Item = u32> {
    let under = |&node: &u32| Some(glr.edges[glr.edges_of(node).next()? as usize].to);
    std::iter::successors(Some(top), under)
}

/// From where a reduction stands, up to the top that it began at.
fn nodes_above(glr: &Glr, entry: Option<u32>) -> impl Iterator<Item = u32> {
    let before =
        |&entry: &u32| Some(glr.links.get(glr.entries[entry as usize].link as usize)?.before);
    std::iter::successors(entry, before).map(|entry| glr.entries[entry as usize].origin)
}

/// The symbol that leads to the node's state. It stands before the dot in every kernel item.
fn symbol_of(glr: &Glr, node: u32) -> Option<Symbol> {
    let item = glr.table.automaton().kernel(glr.nodes[node as usize].state)[0];
    glr.grammar.body(item.production)[..item.dot as usize].last().copied()
}

fn is_rest(glr: &Glr, node: u32) -> bool {
    symbol_of(glr, node).is_some_and(|symbol| glr.grammar.is_rest(symbol))
}

/// Puts back what a rest on top of the path has taken off it. With that comes the link that ended
/// the alternative.
fn without_rests(glr: &Glr, mut path: Vec<u32>) -> (Vec<u32>, Option<Production>) {
    let mut ending = None;
    while let Some(rest) = path.pop_if(|&mut top| is_rest(glr, top)) {
        let mut edges = glr.edges_of(rest).map(|edge| glr.edges[edge as usize]);
        let Some(edge) = edges.find(|edge| path.last().is_none_or(|&under| under == edge.to))
        else {
            break;
        };
        path.pop();
        path.extend(nodes_above(glr, Some(edge.child)));
        ending = Some(glr.entries[edge.child as usize].item.production);
    }
    (path, ending)
}

/// Adds what the last step made.
fn copy_graph(glr: &Glr, trace: &mut Trace) {
    if !trace.is_open() {
        return;
    }
    let graph = &mut trace.graph;
    for node in graph.numbers.len() as u32..glr.nodes.len() as u32 {
        // A rest is not copied, and its number is never used.
        graph.numbers.push(graph.nodes.len());
        if !is_rest(glr, node) {
            let state = glr.nodes[node as usize].state;
            graph.nodes.push(StackNode { state, symbol: symbol_of(glr, node) });
        }
    }
    let edges = &glr.edges[std::mem::replace(&mut graph.copied_edges, glr.edges.len())..];
    let shown = edges.iter().filter(|edge| !is_rest(glr, edge.from));
    graph.edges.extend(shown.map(|edge| [edge.from, edge.to].map(|it| graph.numbers[it as usize])));
}
