//! The two trees as text, with `•` at the point of conflict.

use grammar_analysis::counterexample::{Counterexample, Derivation};
use grammar_analysis::{Grammar, NodeId, Symbol, Tree};
use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::words::excerpt;
use super::{Room, caption};
use crate::tree::outline;

/// On each side of the point.
const MOST_SYMBOLS: usize = 30;
/// A longer chain of unit rules shows only its ends.
const LONGEST_CHAIN: usize = 4;
/// Between trees that stand side by side.
const GAP: usize = 4;

pub(super) fn marked(grammar: &Grammar, symbols: &[Symbol], point: usize) -> String {
    within(grammar, symbols, point, MOST_SYMBOLS)
}

/// With at most `reach` symbols on each side of the point.
pub(super) fn within(grammar: &Grammar, symbols: &[Symbol], point: usize, reach: usize) -> String {
    let start = point.saturating_sub(reach);
    let end = symbols.len().min(point + reach);
    let mut words = symbols[start..end].iter().map(|&it| grammar.label(it)).collect_vec();
    words.insert(point - start, "•");
    let dots = |is_cut: bool| is_cut.then_some("…").into_iter();
    dots(start > 0).chain(words).chain(dots(end < symbols.len())).join(" ")
}

/// `E + E • + E`
pub fn marked_leaves(grammar: &Grammar, derivation: &Derivation) -> String {
    marked(grammar, &derivation.leaves(), derivation.point)
}

pub fn drawing(grammar: &Grammar, example: &Counterexample, room: Room) -> String {
    let [left, right] = example.derivations.each_ref().map(|derivation| {
        let mut lines = vec![caption(grammar, example, derivation)];
        let leaves = marked_leaves(grammar, derivation);
        let fits = leaves.width() <= room.columns;
        lines.push(if fits { leaves } else { excerpt(grammar, derivation, room.columns) });
        lines.push(String::new());
        lines.extend(tree_lines(grammar, derivation, room.lines));
        lines
    });
    let width = |lines: &[String]| lines.iter().map(|it| it.width()).max().unwrap_or(0);
    let column = width(&left) + GAP;
    if column + width(&right) > room.columns {
        return format!("{}\n\n{}", left.join("\n"), right.join("\n"));
    }
    let rows = left.into_iter().zip_longest(right).map(|row| {
        let (left, right) = row.or_default();
        format!("{left}{}{right}", " ".repeat(column - left.width())).trim_end().to_owned()
    });
    rows.format("\n").to_string()
}

fn tree_lines(grammar: &Grammar, derivation: &Derivation, most: usize) -> Vec<String> {
    let folded = folded(grammar, derivation);
    let text = outline(&folded.tree, |node| folded.labels[node.index()].clone());
    let mut lines = text.lines().map(str::to_owned).collect_vec();
    let line_of = |node| folded.tree.preorder().position(|(it, _)| it == node);
    let chosen = folded.chosen.and_then(line_of);
    let next = folded.next_leaf.and_then(line_of);
    if let Some(line) = chosen.and_then(|it| lines.get_mut(it)) {
        *line += " ◀";
    }
    if next.is_none() {
        lines.push("•".to_owned());
    }
    if lines.len() > most {
        let centre = next.unwrap_or(lines.len());
        let start = centre.saturating_sub(most / 2).min(lines.len() - most);
        if lines.drain(start + most..).count() > 0 {
            lines.push("…".to_owned());
        }
        if start > 0 {
            lines.splice(..start, ["…".to_owned()]);
        }
    }
    lines
}

/// A tree with each chain of unit rules as one node.
struct Folded {
    tree: Tree,
    labels: Vec<String>,
    /// The node that is made at the conflict.
    chosen: Option<NodeId>,
    /// The node with the leaf after the point.
    next_leaf: Option<NodeId>,
}

fn folded(grammar: &Grammar, derivation: &Derivation) -> Folded {
    let tree = &derivation.tree;
    let nodes = tree.preorder().map(|(node, _)| node).collect_vec();
    let after_point =
        nodes.iter().filter(|&&it| tree.production(it).is_none()).nth(derivation.point);
    let mut folded = Tree::default();
    let mut chosen = None;
    let mut next_leaf = None;
    // For each new node its chain, from the bottom up.
    let mut chains: Vec<Vec<&str>> = Vec::new();
    // In reverse preorder, each node finds its children on top of the stack.
    let mut stack: Vec<NodeId> = Vec::new();
    for node in nodes.iter().rev() {
        let count = tree.children(*node).len();
        let is_chosen = derivation.chosen == Some(*node);
        // The chosen node keeps a line to itself.
        let joins = count == 1 && !is_chosen && chosen != stack.last().copied();
        if !joins {
            let children = stack.drain(stack.len() - count..).rev().collect_vec();
            stack.push(match tree.production(*node) {
                Some(production) => folded.add_node(grammar, production, &children),
                None => folded.add_leaf(tree.symbol(*node)),
            });
            chains.push(Vec::new());
        }
        let top = stack[stack.len() - 1];
        chains[top.index()].push(grammar.label(tree.symbol(*node)));
        if is_chosen {
            chosen.get_or_insert(top);
        }
        if after_point == Some(node) {
            next_leaf.get_or_insert(top);
        }
    }
    let label = |(index, mut chain): (usize, Vec<&str>)| {
        if chain.len() > LONGEST_CHAIN {
            chain.splice(2..chain.len() - 1, ["…"]);
        }
        let point = if next_leaf == Some(NodeId::new(index)) { "• " } else { "" };
        let above: String = chain[1..].iter().rev().flat_map(|it| [it, " ─ "]).collect();
        format!("{above}{point}{}", chain[0])
    };
    let labels = chains.into_iter().enumerate().map(label).collect();
    Folded { tree: folded, labels, chosen, next_leaf }
}
