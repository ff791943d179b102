//! Turns a derivation in the right-linear form into one in the user's own rules.

use std::collections::VecDeque;

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::Derivation;
use super::shortest::Shortest;
use crate::{Grammar, NodeId, Nonterminal, Production, Tree, Usefulness};

/// A rest of a rule is nothing that the user wrote, so one that is a leaf gets its shortest ending
/// and one that is the root its shortest beginning. Both depend on the rest alone, so two trees
/// with the same leaves keep the same leaves.
pub(super) fn as_written(
    grammar: &Grammar,
    usefulness: &Usefulness,
    shortest: &Shortest,
    derivation: Derivation,
) -> Derivation {
    if grammar.right_linear().rules.is_empty() {
        return derivation;
    }
    let old = &derivation.tree;
    let mut tree = Tree::default();
    let mut point = derivation.point;
    let mut chosen = None;
    // Reversed preorder meets the children, last first, before their parent.
    let mut built = Vec::new();
    let mut leaves_before = old.leaves().count();
    for (node, _) in old.preorder().collect_vec().into_iter().rev() {
        let children = built.drain(built.len() - old.children(node).len()..).rev().collect_vec();
        let rest = old.symbol(node).nonterminal().filter(|&it| grammar.is_rest(it));
        leaves_before -= usize::from(old.production(node).is_none());
        built.push(match (old.production(node), rest) {
            (Some(production), _) => tree.add_node(grammar, production, &children),
            (None, None) => tree.add_leaf(old.symbol(node)),
            (None, Some(rest)) => {
                let (moves, ending) = shortest_ending(grammar, shortest, rest);
                if leaves_before < derivation.point {
                    point = point + moves.len() - 1;
                }
                let end = tree.add_node(grammar, ending, &[]);
                prepend(grammar, &mut tree, &moves, end)
            }
        });
        if derivation.chosen == Some(node) {
            chosen = Some(tree.root());
        }
    }
    let root = tree.root();
    if let Some(rest) = tree.symbol(root).nonterminal().filter(|&it| grammar.is_rest(it)) {
        let moves = shortest_beginning(grammar, usefulness, rest);
        point += moves.len();
        prepend(grammar, &mut tree, &moves, root);
    }
    let (tree, moved) = tree.as_written(grammar);
    Derivation { tree, point, chosen: chosen.map(|node| moved[node.index()]), ..derivation }
}

/// Puts the moves before `rest`, each with a leaf for its symbol.
fn prepend(grammar: &Grammar, tree: &mut Tree, moves: &[Production], rest: NodeId) -> NodeId {
    moves.iter().rfold(rest, |rest, &link| {
        let leaf = tree.add_leaf(grammar.body(link)[0]);
        tree.add_node(grammar, link, &[leaf, rest])
    })
}

/// The moves from `rest` on, and the link that ends the rule.
fn shortest_ending(
    grammar: &Grammar,
    shortest: &Shortest,
    rest: Nonterminal,
) -> (Vec<Production>, Production) {
    let mut moves = Vec::new();
    let mut link = shortest.production(rest);
    while let Some(next) = grammar.body(link).get(1).and_then(|it| it.nonterminal())
        && grammar.is_rest(next)
    {
        moves.push(link);
        link = shortest.production(next);
    }
    (moves, link)
}

/// The fewest moves from the start of its rule to `rest`.
fn shortest_beginning(
    grammar: &Grammar,
    usefulness: &Usefulness,
    rest: Nonterminal,
) -> Vec<Production> {
    // For each state, the move that leads from it towards `rest`.
    let mut onward = FxHashMap::default();
    let mut pending = VecDeque::from([rest]);
    while let Some(target) = pending.pop_front().filter(|&it| grammar.is_rest(it)) {
        for link in usefulness.uses(target).iter().map(|item| item.production) {
            let source = grammar.head(link);
            if source != rest && usefulness.is_useful_production(grammar, link) {
                onward.entry(source).or_insert_with(|| {
                    pending.push_back(source);
                    (link, target)
                });
            }
        }
    }
    let first = onward.get(&grammar.owner(rest));
    std::iter::successors(first, |(_, target)| onward.get(target)).map(|&(link, _)| link).collect()
}
