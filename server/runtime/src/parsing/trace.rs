use std::sync::Arc;

use grammar_analysis::llk;
use grammar_analysis::lr::State;
use grammar_analysis::{Item, Nonterminal, Production, Symbol, Terminal};

use super::{Fill, GraphStep, StackGraph, Triangle};

/// A longer trace is cut.
const MOST_STEPS: usize = 10_000;
/// In all steps together, since each holds a whole stack.
const MOST_STACK_ENTRIES: usize = 1_000_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Expand(Production),
    Match(Terminal),
    Shift(Terminal, State),
    /// With the state that GOTO gives.
    Reduce(Production, State),
    Accept,
    Error,
    /// Puts a token before the input; the steps that read it follow.
    Insert(Terminal),
    Delete,
    Pop(Symbol),
    /// Pushes a nonterminal that was never read.
    Goto(Nonterminal, State),
    /// Undoes this expansion, which is the step with this index, and all after it.
    Retreat(Production, usize),
    /// Earley adds an item to a set. `origin` is the set in which the item began.
    Item {
        item: Item,
        set: usize,
        origin: usize,
    },
    /// GLR takes each of a cell's actions, or each way down a merged stack; the steps that do so follow.
    Split,
    /// Two GLR stacks have this state on top, and go on as one.
    Merge(State),
    /// Two GLR stacks have become equal, each with its own tree for the symbol on top.
    Pack(Nonterminal),
    /// A GLR stack has no action, and others go on without it.
    Drop,
    /// CYK adds a rule to a cell.
    Fill(Fill),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Row {
    State(State),
    Nonterminal(Nonterminal),
}

/// An action, and the parser as it was before it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Step {
    /// Bottom first. A top-down parser's starts with `$`; Earley has none.
    pub stack: Vec<Symbol>,
    /// For LR, one more than there are symbols.
    pub states: Vec<State>,
    /// The index of the next token.
    pub position: usize,
    /// A token that a repair has put before it.
    pub inserted: Option<Terminal>,
    pub action: Action,
    /// The table cell that was looked up.
    pub cell: Option<(Row, Terminal)>,
    /// For LL(k), all the tokens of that cell's column.
    pub lookahead: Option<llk::Lookahead>,
    /// For the reduction of an EBNF alternative, how many symbols it has this time.
    pub length: Option<usize>,
    /// For GLR, whose `stack` is one of those that the action applies to.
    pub in_graph: Option<Box<GraphStep>>,
}

impl Step {
    pub(super) fn bare(position: usize, action: Action) -> Self {
        Self {
            stack: Vec::new(),
            states: Vec::new(),
            position,
            inserted: None,
            action,
            cell: None,
            lookahead: None,
            length: None,
            in_graph: None,
        }
    }
}

#[derive(Debug, Default)]
pub struct Trace {
    pub steps: Vec<Step>,
    /// Later steps are left out.
    pub is_cut: bool,
    /// Empty for all but GLR.
    pub graph: StackGraph,
    /// For LL(k), unless it is past a limit.
    pub llk_table: Option<Arc<llk::Table>>,
    /// For CYK.
    pub triangle: Option<Triangle>,
    is_open: bool,
    entries: usize,
}

impl Trace {
    pub(super) fn new(is_open: bool) -> Self {
        Self { is_open, ..Self::default() }
    }

    pub(super) fn is_open(&self) -> bool {
        self.is_open
    }

    #[inline]
    pub(super) fn record(&mut self, step: impl FnOnce() -> Step) {
        if self.is_open {
            self.push(step());
        }
    }

    fn push(&mut self, step: Step) {
        self.entries += step.stack.len() + step.in_graph.as_ref().map_or(0, |it| it.tops.len());
        if self.steps.len() == MOST_STEPS || self.entries > MOST_STACK_ENTRIES {
            self.is_open = false;
            self.is_cut = true;
        } else {
            self.steps.push(step);
        }
    }
}
