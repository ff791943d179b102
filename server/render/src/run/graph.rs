//! An automaton as states and labelled edges, and as DOT.

use grammar_runtime::lexical::{CharSet, Dfa, Nfa};
use itertools::Itertools;

use super::automata::{Named, Stage, dfa_name};

pub struct Node {
    pub name: String,
    /// The index of the rule that it accepts.
    pub accepts: Option<u32>,
}

pub struct Edge {
    pub from: u32,
    pub to: u32,
    /// `ε`, a character or a class.
    pub label: String,
}

/// Node 0 is the start.
pub struct Graph {
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

impl Graph {
    fn of_nfa(nfa: &Nfa) -> Self {
        let states = 0..nfa.state_count() as u32;
        let labels = nfa.sets.iter().map(CharSet::label).collect_vec();
        let label = |set: Option<u32>| set.map_or("ε", |it| &labels[it as usize]).to_owned();
        let edges = |from: u32| {
            nfa.edges[from as usize].iter().map(move |&(set, to)| Edge {
                from,
                to,
                label: label(set),
            })
        };
        Self {
            nodes: states
                .clone()
                .map(|it| Node { name: it.to_string(), accepts: nfa.accepts(it) })
                .collect(),
            edges: states.flat_map(edges).collect(),
        }
    }

    fn of_dfa(dfa: &Dfa, name: impl Fn(u32) -> String) -> Self {
        // Many edges have the same classes, and a label for a Unicode class is slow to make.
        let mut labels = rustc_hash::FxHashMap::default();
        let states = 0..dfa.state_count() as u32;
        let mut edges = Vec::new();
        for from in states.clone() {
            for (classes, to) in dfa.edges(from) {
                let label =
                    labels.entry(classes).or_insert_with_key(|it| dfa.alphabet.union(it).label());
                edges.push(Edge { from, to, label: label.clone() });
            }
        }
        Self {
            nodes: states.map(|it| Node { name: name(it), accepts: dfa.accepts(it) }).collect(),
            edges,
        }
    }
}

fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n")
    )
}

impl Named {
    pub fn graph(&self, stage: Stage) -> Graph {
        match stage {
            Stage::Nfa => Graph::of_nfa(&self.automata.nfa),
            Stage::Dfa => Graph::of_dfa(self.automata.dfa(), dfa_name),
            Stage::Minimal => Graph::of_dfa(&self.automata.minimal, |it| self.minimal_name(it)),
        }
    }

    pub fn to_dot(&self, stage: Stage) -> String {
        let graph = self.graph(stage);
        let mut dot = format!(
            "digraph {} {{\n  rankdir=LR;\n  start [shape=point];\n  start -> 0;\n",
            stage.key()
        );
        for (state, node) in graph.nodes.iter().enumerate() {
            let shape = if node.accepts.is_some() { "doublecircle" } else { "circle" };
            let label = match node.accepts {
                Some(rule) if self.rules.len() > 1 => {
                    format!("{}\n{}", node.name, self.rules[rule as usize])
                }
                _ => node.name.clone(),
            };
            dot += &format!("  {state} [shape={shape}, label={}];\n", quoted(&label));
        }
        for Edge { from, to, label } in &graph.edges {
            dot += &format!("  {from} -> {to} [label={}];\n", quoted(label));
        }
        dot + "}\n"
    }
}
