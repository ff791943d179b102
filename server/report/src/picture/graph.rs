//! A graph before layout, and as DOT.

use grammar_analysis::Grammar;
use grammar_render::run;
use grammar_runtime::parsing::{StackGraph, StackNode};
use itertools::Itertools;

use super::{dot_escaped, visible};

const LONGEST_LABEL: usize = 28;

pub(super) struct Line {
    pub item: String,
    pub lookaheads: String,
    pub is_kernel: bool,
}

pub(super) struct Node {
    pub name: String,
    /// With none it is a circle.
    pub lines: Vec<Line>,
    pub accepts: bool,
    pub has_conflict: bool,
}

pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: String,
    pub is_goto: bool,
}

pub struct Graph {
    pub(super) nodes: Vec<Node>,
    pub(super) edges: Vec<Edge>,
    pub(super) start: Option<usize>,
}

impl Edge {
    /// A Unicode class would be wider than the rest of the picture.
    pub(super) fn short_label(&self) -> String {
        match self.label.char_indices().nth(LONGEST_LABEL) {
            Some((end, _)) => visible(&self.label[..end]) + "…",
            None => visible(&self.label),
        }
    }
}

impl Graph {
    pub fn of_token(graph: run::graph::Graph) -> Self {
        let node = |it: run::graph::Node| Node {
            name: it.name,
            lines: Vec::new(),
            accepts: it.accepts.is_some(),
            has_conflict: false,
        };
        let edge = |it: run::graph::Edge| Edge {
            from: it.from as usize,
            to: it.to as usize,
            label: it.label,
            is_goto: false,
        };
        Self {
            start: graph.nodes.first().map(|_| 0),
            nodes: graph.nodes.into_iter().map(node).collect(),
            edges: graph.edges.into_iter().map(edge).collect(),
        }
    }

    /// Every stack that a GLR parser built, from the bottom on. Edges have the symbols.
    pub fn of_stacks(grammar: &Grammar, stacks: &StackGraph) -> Self {
        let node = |node: &StackNode| Node {
            name: node.state.index().to_string(),
            lines: Vec::new(),
            accepts: false,
            has_conflict: false,
        };
        let edge = |&[over, under]: &[usize; 2]| {
            let symbol = stacks.nodes[over].symbol;
            Edge {
                from: under,
                to: over,
                label: symbol.map_or("", |it| grammar.label(it)).to_owned(),
                is_goto: symbol.is_some_and(|it| it.nonterminal().is_some()),
            }
        };
        Self {
            start: stacks.nodes.first().map(|_| 0),
            nodes: stacks.nodes.iter().map(node).collect(),
            edges: stacks.edges.iter().map(edge).collect(),
        }
    }

    /// What the time for a layout depends on.
    pub fn size(&self) -> usize {
        self.nodes.len() + self.edges.len()
    }

    pub fn to_dot(&self) -> String {
        let mut dot = "digraph {\n  rankdir=LR;\n  node [fontname=monospace];\n  edge [fontname=monospace];\n".to_owned();
        if let Some(start) = self.start {
            dot += &format!("  start [shape=point];\n  start -> {start};\n");
        }
        for (index, node) in self.nodes.iter().enumerate() {
            let line = |it: &Line| match &*it.lookaheads {
                "" => dot_escaped(&it.item) + "\\l",
                tokens => dot_escaped(&format!("{}, {tokens}", it.item)) + "\\l",
            };
            let (shape, lines) = match &node.lines[..] {
                [] => ("circle", String::new()),
                lines => ("box", format!("\\n{}", lines.iter().map(line).join(""))),
            };
            dot +=
                &format!("  {index} [shape={shape}, label=\"{}{lines}\"", dot_escaped(&node.name));
            dot += if node.accepts { ", peripheries=2" } else { "" };
            dot += if node.has_conflict { ", color=red];\n" } else { "];\n" };
        }
        for Edge { from, to, label, .. } in &self.edges {
            dot += &format!("  {from} -> {to} [label=\"{}\"];\n", dot_escaped(label));
        }
        dot + "}\n"
    }
}
