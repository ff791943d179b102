//! Derivations as flat lists of steps, and how they become the trees that are shown.

use super::{Derivation, Input};
use crate::{Grammar, NodeId, Production, Symbol, Terminal, Tree};

/// A leaf that derives nothing in up to this many steps is drawn as empty.
const MOST_EMPTY_STEPS: usize = 8;

/// A node of a tree in postorder, which is also a move of an LR parser.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Step {
    Leaf(Symbol),
    Reduce(Production),
}

impl Step {
    pub fn leaves(symbols: &[Symbol]) -> impl DoubleEndedIterator<Item = Self> + '_ {
        symbols.iter().map(|&it| Self::Leaf(it))
    }

    pub fn leaf(self) -> Option<Symbol> {
        match self {
            Self::Leaf(symbol) => Some(symbol),
            Self::Reduce(_) => None,
        }
    }

    /// The symbol that the step pushes, and how many it pops first.
    pub fn effect(self, grammar: &Grammar) -> (Symbol, usize) {
        match self {
            Self::Leaf(symbol) => (symbol, 0),
            Self::Reduce(it) => (grammar.head(it).into(), grammar.body(it).len()),
        }
    }
}

/// For each leaf, a derivation of terminals from it.
pub(super) type Spelling = Vec<Vec<Step>>;

/// A derivation from the start symbol.
#[derive(Debug, Clone)]
pub(super) struct Draft {
    pub steps: Vec<Step>,
    /// How many steps come before the conflict.
    pub fork: usize,
    /// The step that reduces by the production chosen at the conflict.
    pub chosen: Option<usize>,
}

impl Draft {
    pub fn leaves(&self) -> impl Iterator<Item = Symbol> + '_ {
        self.steps.iter().filter_map(|it| it.leaf())
    }

    /// With the leaves replaced whose derivations are wanted.
    pub fn spelled(&self, spelling: &Spelling, is_wanted: impl Fn(&[Step]) -> bool) -> Self {
        let mut spelling = spelling.iter();
        let mut steps = Vec::new();
        // For each old step, and for the end, its index among the new steps.
        let mut places = Vec::new();
        for &step in &self.steps {
            places.push(steps.len());
            match step.leaf().and_then(|_| spelling.next()).filter(|it| is_wanted(it)) {
                Some(inner) => steps.extend(inner),
                None => steps.push(step),
            }
        }
        places.push(steps.len());
        Self { steps, fork: places[self.fork], chosen: self.chosen.map(|it| places[it]) }
    }

    fn point(&self) -> usize {
        self.steps[..self.fork].iter().filter_map(|it| it.leaf()).count()
    }

    /// The step that takes the first leaf after the conflict.
    fn next_leaf(&self) -> Option<usize> {
        self.later_leaves().next()
    }

    fn later_leaves(&self) -> impl Iterator<Item = usize> + '_ {
        (self.fork..self.steps.len()).filter(|&it| self.steps[it].leaf().is_some())
    }

    /// For each step, the first step of its subtree.
    fn subtree_starts(&self, grammar: &Grammar) -> Vec<usize> {
        let mut starts = Vec::with_capacity(self.steps.len());
        // The starts of the subtrees that have no parent yet.
        let mut open = Vec::new();
        for (index, step) in self.steps.iter().enumerate() {
            let (_, children) = step.effect(grammar);
            let kept = open.len() - children;
            let start = open.get(kept).copied().unwrap_or(index);
            open.truncate(kept);
            open.push(start);
            starts.push(start);
        }
        starts
    }

    fn tree(&self, grammar: &Grammar) -> Tree {
        let mut tree = Tree::default();
        let mut stack = Vec::new();
        for &step in &self.steps {
            let (_, children) = step.effect(grammar);
            let kept = stack.len() - children;
            let node = match step {
                Step::Leaf(symbol) => tree.add_leaf(symbol),
                Step::Reduce(production) => tree.add_node(grammar, production, &stack[kept..]),
            };
            stack.truncate(kept);
            stack.push(node);
        }
        tree
    }
}

/// A draft with what is known about its leaves.
#[derive(Debug, Clone)]
pub(super) struct Way {
    pub draft: Draft,
    pub spelling: Option<Spelling>,
    pub obeys_precedence: bool,
}

impl Way {
    /// The derivation down to terminals.
    pub fn in_full(&self) -> Option<Draft> {
        Some(self.draft.spelled(self.spelling.as_ref()?, |_| true))
    }

    fn shown(&self) -> Draft {
        let is_empty = |steps: &[Step]| {
            steps.len() <= MOST_EMPTY_STEPS && steps.iter().all(|it| it.leaf().is_none())
        };
        let spelled = self.spelling.as_ref().map(|it| self.draft.spelled(it, is_empty));
        spelled.unwrap_or_else(|| self.draft.clone())
    }
}

pub(super) fn derivations(grammar: &Grammar, ways: &[Way; 2], token: Terminal) -> [Derivation; 2] {
    derivations_reading(grammar, ways, &[token])
}

/// The trees keep the whole lookahead in view.
pub(super) fn derivations_reading(
    grammar: &Grammar,
    ways: &[Way; 2],
    lookahead: &[Terminal],
) -> [Derivation; 2] {
    let mut drafts = ways.each_ref().map(Way::shown);
    let token = lookahead[0];
    trim(grammar, &mut drafts, lookahead.len());
    [0, 1].map(|side| {
        let way = &ways[side];
        let draft = &drafts[side];
        let next = draft.next_leaf().and_then(|it| draft.steps[it].leaf());
        let input = way.in_full().map(|full| Input {
            tokens: full.leaves().filter_map(Symbol::terminal).collect(),
            point: full.point(),
        });
        Derivation {
            tree: draft.tree(grammar),
            point: draft.point(),
            chosen: draft.chosen.map(NodeId::new),
            meets_token: next.unwrap_or(Terminal::END.into()) == token.into(),
            obeys_precedence: way.obeys_precedence,
            input,
        }
    })
}

/// Keeps the smallest subtrees that hold every difference, the choice and some leaves after it.
fn trim(grammar: &Grammar, drafts: &mut [Draft; 2], leaves: usize) {
    let [left, right] = &*drafts;
    if left.steps[..left.fork] != right.steps[..right.fork] {
        return;
    }
    let starts = drafts.each_ref().map(|it| it.subtree_starts(grammar));
    // The last step that each must keep.
    let needed = drafts
        .each_ref()
        .map(|it| it.later_leaves().take(leaves).last().max(it.chosen).unwrap_or(0));
    // The subtree that ends `cut` steps before the last: its first step and its root, if it holds
    // all that must be shown.
    let subtree = |side: usize, cut: usize| {
        let draft = &drafts[side];
        let end = draft.steps.len().checked_sub(cut + 1)?;
        let start = starts[side][end];
        let holds_choice = draft.chosen.is_none_or(|it| start <= starts[side][it]);
        let holds_fork = (start..=end + 1).contains(&draft.fork);
        let (root, _) = draft.steps[end].effect(grammar);
        (holds_choice && holds_fork && needed[side] <= end).then_some((start, root))
    };
    // Only steps that both end with may be cut off. The more are, the smaller the subtree.
    let ends = left.steps.iter().rev().zip(right.steps.iter().rev());
    let shared = ends.take_while(|(left, right)| left == right).count();
    let smallest = (0..=shared).rev().find_map(|cut| {
        let (start, root) = subtree(0, cut)?;
        (subtree(1, cut)? == (start, root)).then_some((start, cut))
    });
    let Some((start, cut)) = smallest else { return };
    for draft in drafts {
        draft.steps.truncate(draft.steps.len() - cut);
        draft.steps.drain(..start);
        draft.fork -= start;
        draft.chosen = draft.chosen.map(|it| it - start);
    }
}
