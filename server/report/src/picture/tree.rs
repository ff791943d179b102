//! A derivation tree. Its leaves stand in one row, so that they read as the sentence.

use grammar_analysis::counterexample::Derivation;
use grammar_analysis::{Grammar, Limit, NodeId, Outcome, Symbol, Terminal, Tree};
use grammar_render::run::{Parsed, shown};
use grammar_runtime::parsing::Piece;
use itertools::Itertools;
use maud::html;

use super::{Picture, dot_escaped, rounded, text_width, visible};

const NODES: Limit = Limit { unit: "tree nodes", most: 20_000 };
const LEVEL: f64 = 48.0;
const GAP: f64 = 20.0;

#[derive(Default)]
struct Node {
    label: String,
    lexeme: String,
    class: &'static str,
    depth: usize,
    children: Vec<usize>,
    /// The node that is reduced or predicted at a conflict.
    is_chosen: bool,
}

/// In preorder.
pub struct TreePicture {
    nodes: Vec<Node>,
    /// How many leaves, but for ε, come before the point of conflict.
    point: Option<usize>,
}

impl TreePicture {
    fn new(grammar: &Grammar, tree: &Tree, chosen: Option<NodeId>) -> Outcome<Self> {
        let mut nodes = Vec::<Node>::new();
        let mut ancestors = Vec::<usize>::new();
        let mut add = |node: Node| {
            let index = nodes.len();
            ancestors.truncate(node.depth);
            if let Some(&parent) = ancestors.last() {
                nodes[parent].children.push(index);
            }
            ancestors.push(index);
            nodes.push(node);
            NODES.check(index)
        };
        for (id, depth) in tree.preorder() {
            let symbol = tree.symbol(id);
            let is_chosen = chosen == Some(id);
            let class = if symbol.terminal().is_some() { "terminal" } else { "nonterminal" };
            add(Node {
                label: visible(grammar.label(symbol)),
                class,
                depth,
                is_chosen,
                ..Node::default()
            })?;
            if tree.production(id).is_some() && tree.children(id).is_empty() {
                add(Node {
                    label: "ε".into(),
                    class: "empty",
                    depth: depth + 1,
                    ..Node::default()
                })?;
            }
        }
        Ok(Self { nodes, point: None })
    }

    pub fn of_derivation(grammar: &Grammar, derivation: &Derivation) -> Outcome<Self> {
        let picture = Self::new(grammar, &derivation.tree, derivation.chosen)?;
        Ok(Self { point: Some(derivation.point), ..picture })
    }

    pub fn of_run(parsed: &Parsed, tree: &Tree) -> Outcome<Self> {
        let mut picture = Self::new(parsed.grammar, tree, None)?;
        let leaves = picture.nodes.iter_mut().filter(|it| it.is_word()).zip(tree.leaves());
        let leaves = leaves.filter(|&(_, leaf)| leaf != Symbol::from(Terminal::END));
        for ((node, _), piece) in leaves.zip(&parsed.run.pieces) {
            if let &Piece::Token(at) = piece {
                let lexeme = visible(&shown(&parsed.text[parsed.range(at as usize)]));
                if lexeme != node.label && lexeme != node.label.trim_matches(['"', '\'']) {
                    node.lexeme = lexeme;
                }
            }
        }
        Ok(picture)
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    /// Each node's centre, and the width of the whole. No two subtrees share a column.
    fn columns(&self) -> (Vec<f64>, f64) {
        let count = self.nodes.len();
        let below =
            |spans: &[f64], node: &Node| node.children.iter().map(|&it| spans[it]).sum::<f64>();

        // Upwards: a subtree is as wide as its root, or as its children together.
        let mut spans = vec![0.0; count];
        for (index, node) in self.nodes.iter().enumerate().rev() {
            spans[index] = node.width().max(below(&spans, node));
        }

        // Downwards: the children stand side by side in the middle of that span.
        let mut lefts = vec![0.0; count];
        for (index, node) in self.nodes.iter().enumerate() {
            let mut left = lefts[index] + (spans[index] - below(&spans, node)) / 2.0;
            for &child in &node.children {
                lefts[child] = left;
                left += spans[child];
            }
        }

        // Upwards again: a node is centred over its children, as far as its span allows.
        let mut centres = vec![0.0; count];
        for (index, node) in self.nodes.iter().enumerate().rev() {
            let left = lefts[index];
            let half = node.width() / 2.0;
            let wanted = match node.children[..] {
                [] => left + half,
                [only] => centres[only],
                [first, .., last] => (centres[first] + centres[last]) / 2.0,
            };
            centres[index] = rounded(f64::max(wanted, left + half).min(left + spans[index] - half));
        }
        (centres, spans.first().copied().unwrap_or(0.0))
    }

    pub fn draw(&self) -> Picture {
        let (x, width) = self.columns();
        let level = |depth: usize| 16.0 + depth as f64 * LEVEL;
        let bottom = level(self.nodes.iter().map(|it| it.depth).max().unwrap_or(0));
        let y = |node: &Node| if node.is_word() { bottom } else { level(node.depth) };
        let words = self.nodes.iter().zip(&x).filter(|(node, _)| node.is_word()).collect_vec();
        // The dot stands halfway between the words on either side of it.
        let point = self.point.map(|point| {
            let after = point.checked_sub(1).and_then(|it| words.get(it));
            let after = after.map(|(node, x)| **x + node.width() / 2.0);
            let before = words.get(point).map(|(node, x)| **x - node.width() / 2.0);
            rounded((after.or(before).unwrap_or(0.0) + before.or(after).unwrap_or(0.0)) / 2.0)
        });
        let branch = |parent: usize, child: usize| {
            let node = &self.nodes[child];
            let (from, to) = (level(node.depth - 1) + 11.0, level(node.depth) - 12.0);
            format!("M{} {from}L{} {to}V{}", x[parent], x[child], y(node) - 12.0)
        };
        let content = html! {
            g.tree transform="translate(8 0)" {
                @for (index, node) in self.nodes.iter().enumerate() {
                    g class={ (node.class) @if node.is_chosen { " chosen" } } {
                        @if !node.children.is_empty() {
                            path d=(node.children.iter().map(|&it| branch(index, it)).join("")) {}
                        }
                        @let width = text_width(&node.label) + 10.0;
                        rect x=(rounded(x[index] - width / 2.0)) y=(y(node) - 11.0) width=(rounded(width)) height="22" rx="7" {}
                        text x=(x[index]) y=(y(node) + 4.5) { (node.label) }
                        @if !node.lexeme.is_empty() { text.lexeme x=(x[index]) y=(bottom + 26.0) { (node.lexeme) } }
                    }
                }
                @if let Some(x) = point { circle.point cx=(x) cy=(bottom) r="3.6" {} }
            }
        };
        let has_lexemes = self.nodes.iter().any(|it| !it.lexeme.is_empty());
        Picture {
            width: width + 16.0,
            height: bottom + if has_lexemes { 36.0 } else { 16.0 },
            content,
        }
    }

    pub fn to_dot(&self) -> String {
        let mut dot = "digraph {\n  ordering=out;\n  node [shape=plaintext, fontname=monospace];\n  edge [arrowhead=none];\n".to_owned();
        for (index, node) in self.nodes.iter().enumerate() {
            let lines = [&node.label, &node.lexeme].into_iter().filter(|it| !it.is_empty());
            let shape = if node.is_chosen { ", shape=box" } else { "" };
            dot += &format!(
                "  {index} [label=\"{}\"{shape}];\n",
                lines.map(|it| dot_escaped(it)).join("\\n")
            );
            dot.extend(node.children.iter().map(|child| format!("  {index} -> {child};\n")));
        }
        dot + "}\n"
    }
}

impl Node {
    fn is_word(&self) -> bool {
        self.children.is_empty() && self.class != "empty"
    }

    fn width(&self) -> f64 {
        text_width(&self.label).max(text_width(&self.lexeme)) + GAP
    }
}
