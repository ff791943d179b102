//! Trees from a parser's moves, and derivations from trees.

use grammar_analysis::{Grammar, NodeId, Production, Symbol, Tree};

/// A longer derivation is cut.
const MOST_FORMS: usize = 1000;
/// In all its forms together.
const MOST_SYMBOLS: usize = 200_000;

#[derive(Default)]
pub(super) struct TreeBuilder {
    pub tree: Tree,
    /// Subtrees that have no parent yet.
    pub roots: Vec<NodeId>,
    /// Expansions that wait for children, each with the number of roots before them.
    open: Vec<(Production, usize)>,
}

impl TreeBuilder {
    pub fn leaf(&mut self, grammar: &Grammar, symbol: impl Into<Symbol>) {
        self.roots.push(self.tree.add_leaf(symbol));
        self.close(grammar);
    }

    pub fn reduce(&mut self, grammar: &Grammar, production: Production) {
        let first = self.roots.len() - grammar.body(production).len();
        let node = self.tree.add_node(grammar, production, &self.roots[first..]);
        self.roots.truncate(first);
        self.roots.push(node);
    }

    pub fn expand(&mut self, grammar: &Grammar, production: Production) {
        self.open.push((production, self.roots.len()));
        self.close(grammar);
    }

    /// Makes a node of each expansion that has all its children.
    fn close(&mut self, grammar: &Grammar) {
        while let Some(&(production, roots_before)) = self.open.last()
            && self.roots.len() - roots_before == grammar.body(production).len()
        {
            self.open.pop();
            self.reduce(grammar, production);
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Leftmost,
    Rightmost,
}

#[derive(Debug, Default)]
pub struct Derivation {
    /// The sentential forms, from the start symbol on.
    pub forms: Vec<Vec<Symbol>>,
    /// Later forms are left out.
    pub is_cut: bool,
}

pub fn derivation(tree: &Tree, side: Side) -> Derivation {
    let mut derivation = Derivation::default();
    let mut form = vec![tree.root()];
    let mut symbols = 0;
    loop {
        derivation.forms.push(form.iter().map(|&it| tree.symbol(it)).collect());
        symbols += form.len();
        let is_inner = |&it: &NodeId| tree.production(it).is_some();
        let next = match side {
            Side::Leftmost => form.iter().position(is_inner),
            Side::Rightmost => form.iter().rposition(is_inner),
        };
        let Some(at) = next else { return derivation };
        if derivation.forms.len() == MOST_FORMS || symbols > MOST_SYMBOLS {
            return Derivation { is_cut: true, ..derivation };
        }
        form.splice(at..=at, tree.children(form[at]).iter().copied());
    }
}
