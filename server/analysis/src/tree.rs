//! Derivation trees.

use std::ops::Range;

use itertools::Itertools;

use crate::{Grammar, Production, Symbol, index_type};

index_type!(pub NodeId);

#[derive(Debug, Clone, PartialEq, Eq)]
struct Node {
    symbol: Symbol,
    production: Option<Production>,
    children: Range<u32>,
}

/// A derivation tree, built bottom-up; its root is the node added last. It is flat, so that
/// dropping or cloning a deep one needs no recursion. A leaf may be a nonterminal.
#[derive(Debug, Clone, Default)]
pub struct Tree {
    nodes: Vec<Node>,
    children: Vec<NodeId>,
}

impl Tree {
    pub fn add_leaf(&mut self, symbol: impl Into<Symbol>) -> NodeId {
        self.nodes.push(Node { symbol: symbol.into(), production: None, children: 0..0 });
        self.root()
    }

    pub fn add_node(
        &mut self,
        grammar: &Grammar,
        production: Production,
        children: &[NodeId],
    ) -> NodeId {
        let start = self.children.len() as u32;
        debug_assert!(children.iter().all(|child| child.index() < self.nodes.len()));
        self.children.extend(children);
        self.nodes.push(Node {
            symbol: grammar.head(production).into(),
            production: Some(production),
            children: start..self.children.len() as u32,
        });
        self.root()
    }

    /// The node added last. The tree must have one.
    pub fn root(&self) -> NodeId {
        NodeId::new(self.nodes.len() - 1)
    }

    pub fn symbol(&self, node: NodeId) -> Symbol {
        self.nodes[node.index()].symbol
    }

    /// `None` for a leaf.
    pub fn production(&self, node: NodeId) -> Option<Production> {
        self.nodes[node.index()].production
    }

    pub fn children(&self, node: NodeId) -> &[NodeId] {
        let children = &self.nodes[node.index()].children;
        &self.children[children.start as usize..children.end as usize]
    }

    /// Every node under the root with its depth, parents first and left to right.
    pub fn preorder(&self) -> impl Iterator<Item = (NodeId, usize)> + '_ {
        let mut pending = Vec::from_iter((!self.nodes.is_empty()).then(|| (self.root(), 0)));
        std::iter::from_fn(move || {
            let (node, depth) = pending.pop()?;
            pending.extend(self.children(node).iter().rev().map(|&child| (child, depth + 1)));
            Some((node, depth))
        })
    }

    pub fn leaves(&self) -> impl Iterator<Item = Symbol> + '_ {
        let leaves = self.preorder().filter(|&(node, _)| self.production(node).is_none());
        leaves.map(|(node, _)| self.symbol(node))
    }

    /// Whether each node's children spell its production's body.
    pub fn derives_from(&self, grammar: &Grammar) -> bool {
        self.preorder().all(|(node, _)| {
            let children = self.children(node).iter().map(|&child| self.symbol(child));
            self.production(node).is_none_or(|it| children.eq(grammar.body(it).iter().copied()))
        })
    }

    /// The tree in the user's own rules: the children of each construct and rest become its
    /// parent's. A rule that was made of links gets the link that ended it.
    ///
    /// Also returns, for each old node, the new one that it became or that took its children.
    pub fn as_written(&self, grammar: &Grammar) -> (Self, Vec<NodeId>) {
        let nodes = self.preorder().map(|(node, _)| node).collect_vec();
        let Some(&root) = nodes.first() else { return Default::default() };
        let mut tree = Self::default();
        let mut moved = vec![root; self.nodes.len()];
        let is_gone = |node| {
            node != root
                && self.production(node).is_some()
                && self.symbol(node).nonterminal().is_some_and(|it| grammar.is_part_of_ebnf(it))
        };
        // Backwards, the new nodes that stand for a node's children are on top of `built`, first
        // child last. `counts` says how many stand for each.
        let mut built = Vec::new();
        let mut counts = Vec::new();
        // For each node, the last in the chain of rests below it, whose link ended the rule.
        let mut endings = moved.clone();
        for &node in nodes.iter().rev() {
            let children = self.children(node);
            let count: usize = counts.drain(counts.len() - children.len()..).sum();
            let rest =
                children.last().filter(|&&it| grammar.is_rest(self.symbol(it)) && is_gone(it));
            endings[node.index()] = rest.map_or(node, |rest| endings[rest.index()]);
            if is_gone(node) {
                counts.push(count);
                continue;
            }
            let children = built.drain(built.len() - count..).rev().collect_vec();
            moved[node.index()] = match self.production(endings[node.index()]) {
                Some(production) => tree.add_node(grammar, production, &children),
                None => tree.add_leaf(self.symbol(node)),
            };
            tree.nodes[moved[node.index()].index()].symbol = self.symbol(node);
            built.push(tree.root());
            counts.push(1);
        }
        // Parents come first, so that a chain of nodes that are gone all get the same heir.
        for &node in &nodes {
            for &child in self.children(node).iter().filter(|&&child| is_gone(child)) {
                moved[child.index()] = moved[node.index()];
            }
        }
        (tree, moved)
    }
}

/// Trees are equal when they show the same derivation, in whatever order they were built.
impl PartialEq for Tree {
    fn eq(&self, other: &Self) -> bool {
        let shape = |tree: &Self, (node, depth)| (tree.symbol(node), tree.production(node), depth);
        self.preorder().map(|it| shape(self, it)).eq(other.preorder().map(|it| shape(other, it)))
    }
}

impl Eq for Tree {}
