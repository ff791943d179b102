use std::ops::Range;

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
}

/// Trees are equal when they show the same derivation, in whatever order they were built.
impl PartialEq for Tree {
    fn eq(&self, other: &Self) -> bool {
        let shape = |tree: &Self, (node, depth)| (tree.symbol(node), tree.production(node), depth);
        self.preorder().map(|it| shape(self, it)).eq(other.preorder().map(|it| shape(other, it)))
    }
}

impl Eq for Tree {}
