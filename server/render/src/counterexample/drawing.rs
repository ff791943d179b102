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
const GAP: usize = 4;

pub(super) fn marked(grammar: &Grammar, symbols: &[Symbol], point: usize) -> String {
    within(grammar, symbols, point, MOST_SYMBOLS)
}

/// With at most `reach` symbols on each side of the point.
pub(super) fn within(grammar: &Grammar, symbols: &[Symbol], point: usize, reach: usize) -> String {
    let (start, end) = (point.saturating_sub(reach), symbols.len().min(point + reach));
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
        let leaves =
            Some(marked_leaves(grammar, derivation)).filter(|it| it.width() <= room.columns);
        lines.extend([
            leaves.unwrap_or_else(|| excerpt(grammar, derivation, room.columns)),
            String::new(),
        ]);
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
    let (folded, labels, focus) = folded(grammar, derivation);
    let text = outline(&folded, |node| labels[node.index()].clone());
    let mut lines = text.lines().map(str::to_owned).collect_vec();
    let line_of = |node| folded.preorder().position(|it| Some(it.0) == node);
    let [chosen, next] = focus.map(line_of);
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
        lines.splice(..start, (start > 0).then(|| "…".to_owned()));
    }
    lines
}

/// The tree with each chain of unit rules as one node, its labels, and where the chosen node and
/// the leaf after the point went.
fn folded(grammar: &Grammar, derivation: &Derivation) -> (Tree, Vec<String>, [Option<NodeId>; 2]) {
    let tree = &derivation.tree;
    let nodes = tree.preorder().map(|it| it.0).collect_vec();
    let next_leaf = nodes.iter().filter(|&&it| tree.production(it).is_none()).nth(derivation.point);
    let (mut folded, mut focus) = (Tree::default(), [None; 2]);
    // For each new node its chain, from the bottom up.
    let mut chains: Vec<Vec<&str>> = Vec::new();
    let mut stack: Vec<NodeId> = Vec::new();
    for node in nodes.iter().rev() {
        let (count, is_chosen) = (tree.children(*node).len(), derivation.chosen == Some(*node));
        let joins = count == 1 && !is_chosen && focus[0] != stack.last().copied();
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
        focus[0] = focus[0].or(is_chosen.then_some(top));
        focus[1] = focus[1].or((next_leaf == Some(node)).then_some(top));
    }
    let label = |(index, mut chain): (usize, Vec<&str>)| {
        if chain.len() > LONGEST_CHAIN {
            chain.splice(2..chain.len() - 1, ["…"]);
        }
        let point = if focus[1] == Some(NodeId::new(index)) { "• " } else { "" };
        let above: String = chain[1..].iter().rev().flat_map(|it| [it, " ─ "]).collect();
        format!("{above}{point}{}", chain[0])
    };
    let labels = chains.into_iter().enumerate().map(label).collect();
    (folded, labels, focus)
}
