//! The stacks of a GLR run. Where stacks have merged, the ways down stand in braces:
//! `0 {E 1 + 3 E 4 | E 1} + 3` is two stacks that share their bottom and their top.

use grammar_analysis::Grammar;
use grammar_analysis::lr::Action;
use grammar_runtime::parsing::{GraphStep, StackGraph};
use itertools::Itertools;
use serde_json::{Value, json};

use super::steps::MOST_SYMBOLS;

/// How many of the ways down from one node are written out.
const MOST_WAYS: usize = 3;

pub(super) struct Stacks<'a> {
    grammar: &'a Grammar,
    graph: &'a StackGraph,
    /// For each node, the numbers of its edges, oldest first.
    edges_of: Vec<Vec<usize>>,
}

impl<'a> Stacks<'a> {
    pub fn new(grammar: &'a Grammar, graph: &'a StackGraph) -> Self {
        let mut edges_of = vec![Vec::new(); graph.nodes.len()];
        for (number, &[from, _]) in graph.edges.iter().enumerate() {
            edges_of[from].push(number);
        }
        Self { grammar, graph, edges_of }
    }

    /// The nodes just under one, as the graph was at the step.
    fn under(&self, node: usize, step: &GraphStep) -> Vec<usize> {
        let edges = self.edges_of[node].iter().take_while(|&&edge| edge < step.edge_count);
        edges.map(|&edge| self.graph.edges[edge][1]).collect()
    }

    /// From the bottom up to the node, by the oldest edges.
    fn oldest_way(&self, top: usize) -> Vec<usize> {
        let under = |&node: &usize| Some(self.graph.edges[*self.edges_of[node].first()?][1]);
        let mut way = std::iter::successors(Some(top), under).collect_vec();
        way.reverse();
        way
    }

    fn words(&self, nodes: &[usize], most: usize) -> String {
        let hidden = nodes.len().saturating_sub(most);
        let entry = |&node: &usize| {
            let node = self.graph.nodes[node];
            let symbol = node.symbol.map(|it| format!("{} ", self.grammar.label(it)));
            format!("{}{}", symbol.unwrap_or_default(), node.state.index())
        };
        let shown = nodes[hidden..].iter().map(entry).join(" ");
        if hidden > 0 { format!("… {shown}") } else { shown }
    }

    /// The step's own path, on top of all that lies under it. Only the highest fork is written out.
    pub fn text(&self, step: &GraphStep) -> String {
        let stack = [&self.oldest_way(step.path[0]), &step.path[1..]].concat();
        // Along the path the way is known, so a fork is sought only from its lowest node down.
        let shown = stack.len().saturating_sub(MOST_SYMBOLS)..=stack.len() - step.path.len();
        let Some(fork) = shown.rev().find(|&at| self.under(stack[at], step).len() > 1) else {
            return self.words(&stack, MOST_SYMBOLS);
        };
        let under = self.under(stack[fork], step);
        let ways = under.iter().take(MOST_WAYS).map(|&node| self.oldest_way(node)).collect_vec();
        let is_shared = |at: &usize| ways.iter().all(|way| way.get(*at) == Some(&ways[0][*at]));
        let shortest = ways.iter().map(Vec::len).min().unwrap_or(0);
        // Each way keeps a node of its own, so that none is blank.
        let shared = (0..shortest - 1).take_while(is_shared).count();
        let written = ways.iter().map(|way| self.words(&way[shared..], MOST_SYMBOLS / 2));
        let ways_text =
            written.chain((under.len() > MOST_WAYS).then(|| "…".to_owned())).join(" | ");
        let [bottom, top] =
            [&ways[0][..shared], &stack[fork..]].map(|it| self.words(it, MOST_SYMBOLS));
        format!("{bottom} {{{ways_text}}} {top}").trim_start().to_owned()
    }

    pub fn json(&self) -> Value {
        let nodes = self.graph.nodes.iter().map(|node| {
            let symbol = node.symbol.map(|it| self.grammar.name(it));
            json!({"state": node.state.index(), "symbol": symbol})
        });
        json!({"nodes": nodes.collect_vec(), "edges": self.graph.edges})
    }
}

/// `shift 3 / reduce E -> E + E`
pub(super) fn choices(grammar: &Grammar, step: &GraphStep) -> String {
    let choice = |action: &Action| match *action {
        Action::Shift(state) => format!("shift {}", state.index()),
        Action::Reduce(production) => format!("reduce {}", grammar.show_production(production)),
        Action::Accept => "accept".to_owned(),
    };
    match &step.choices[..] {
        [] => "the reduction takes each way down".to_owned(),
        choices => choices.iter().map(choice).join(" / "),
    }
}
