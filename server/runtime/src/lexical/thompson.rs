//! Thompson's construction (1968), as Aho, Lam, Sethi and Ullman give it: concatenation fuses two
//! states, and states are numbered from left to right. Unmarked edges are ε:
//!
//! ```text
//! a b    0 ─a─▶ 1 ─b─▶ 2
//!
//! a|b    0 ──▶ 1 ─a─▶ 2 ──▶ 5
//!        └───▶ 3 ─b─▶ 4 ────┘
//!
//! a*     0 ──▶ 1 ─a─▶ 2 ──▶ 3
//!        │     ▲──────┘     ▲     `a?` lacks this edge back,
//!        └──────────────────┘     and `a+` this one past it
//! ```
//!
//! Each part is built on from the newest state, and ends in the newest state. So to build two parts
//! in turn concatenates them.

use grammar_analysis::{Cancel, Limit, Outcome, Rows, Work};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::difference::Remainder;
use super::expressions::Node;
use super::{CharSet, Expression, Expressions};

const STATES: Limit = Limit { unit: "NFA states", most: 1_000_000 };
/// A step is an edge, or a task that adds none.
const STEPS: Limit = Limit { unit: "steps to build the NFA", most: 10_000_000 };

/// State 0 is the start.
#[derive(Debug)]
pub struct Nfa {
    pub sets: Vec<CharSet>,
    /// For each state: an index into the sets, or `None` for ε, and the target.
    pub edges: Rows<(Option<u32>, u32)>,
    /// Each rule's accepting state, in ascending order.
    finals: Vec<u32>,
}

/// A stack of these takes the place of recursion, since a long pattern is a deep tree.
enum Task {
    Build(Node),
    /// Opens an alternation or a repetition: steps from the current state to a new one.
    Enter,
    /// The first alternative is built; start the second.
    Switch,
    /// Both alternatives are built; lead their ends to one state.
    Join,
    /// What is repeated is built; step out of it.
    Leave {
        may_skip: bool,
        may_repeat: bool,
    },
}

/// An alternation or a repetition that has been entered and not left.
#[derive(Default)]
struct Open {
    start: u32,
    /// The state that it has yet to connect: where the repeated part begins, or where the first
    /// alternative ends.
    loose: u32,
}

#[derive(Default)]
struct Builder {
    /// The sets in use, as their indices in the expressions.
    sets: IndexSet<usize, FxBuildHasher>,
    /// Each after the state that it leaves.
    edges: Vec<(u32, (Option<u32>, u32))>,
    /// The newest state, which is always the one to go on from.
    last: u32,
    open: Vec<Open>,
    tasks: Vec<Task>,
}

impl Builder {
    /// Adds a state, and an edge to it.
    fn step(&mut self, from: u32, set: Option<u32>) {
        self.last += 1;
        self.edges.push((from, (set, self.last)));
    }

    fn epsilon(&mut self, from: u32, to: u32) {
        self.edges.push((from, (None, to)));
    }

    fn close(&mut self) -> Open {
        debug_assert!(!self.open.is_empty(), "an `Enter` comes first");
        self.open.pop().unwrap_or_default()
    }

    fn run(&mut self, task: Task, expressions: &Expressions) {
        let here = self.last;
        match task {
            Task::Build(node) => self.build(node, expressions),
            Task::Enter => {
                self.step(here, None);
                self.open.push(Open { start: here, loose: self.last });
            }
            Task::Switch => {
                let start = self.close().start;
                self.step(start, None);
                self.open.push(Open { start, loose: here });
            }
            Task::Join => {
                let first_end = self.close().loose;
                self.step(here, None);
                self.epsilon(first_end, self.last);
            }
            Task::Leave { may_skip, may_repeat } => {
                let Open { start, loose: inner } = self.close();
                if may_repeat {
                    self.epsilon(here, inner);
                }
                self.step(here, None);
                if may_skip {
                    self.epsilon(start, self.last);
                }
            }
        }
    }

    /// Its states are new ones, between ε-moves that lead in and out.
    fn copy(&mut self, remainder: &Remainder) {
        self.step(self.last, None);
        let first = self.last;
        self.last += remainder.is_accepting.len() as u32;
        for &(from, set, to) in &remainder.moves {
            let (set, _) = self.sets.insert_full(set);
            self.edges.push((first + from, (Some(set as u32), first + to)));
        }
        for (state, &accepts) in (first..).zip(&remainder.is_accepting) {
            if accepts {
                self.epsilon(state, self.last);
            }
        }
    }

    fn build(&mut self, node: Node, expressions: &Expressions) {
        let build = |it: Expression| Task::Build(expressions.nodes[it.index()]);
        // Tasks are listed last first.
        match node {
            Node::Empty | Node::Repeat(_, _, Some(0)) => self.step(self.last, None),
            Node::Chars(set) => {
                let (set, _) = self.sets.insert_full(set);
                self.step(self.last, Some(set as u32));
            }
            Node::Both(left, right) => self.tasks.extend([build(right), build(left)]),
            Node::Either(left, right) => {
                self.tasks.extend([
                    Task::Join,
                    build(right),
                    Task::Switch,
                    build(left),
                    Task::Enter,
                ]);
            }
            Node::Fragment(source) => self.tasks.extend(expressions.root(source).map(build)),
            // A source with a difference that is not worked out has no root.
            Node::Difference(..) => {}
            Node::Remainder(index) => self.copy(&expressions.remainders[index]),
            Node::Repeat(inner, least @ (0 | 1), None) => {
                let leave = Task::Leave { may_skip: least == 0, may_repeat: true };
                self.tasks.extend([leave, build(inner), Task::Enter]);
            }
            // One copy is peeled off: `a{2,3}` is `a a{1,2}`, and `a{0,3}` is `(a a{0,2})?`.
            Node::Repeat(inner, least, most) => {
                let is_optional = least == 0;
                if is_optional {
                    self.tasks.push(Task::Leave { may_skip: true, may_repeat: false });
                }
                if most != Some(1) {
                    let rest = Node::Repeat(inner, least.saturating_sub(1), most.map(|it| it - 1));
                    self.tasks.push(Task::Build(rest));
                }
                self.tasks.push(build(inner));
                if is_optional {
                    self.tasks.push(Task::Enter);
                }
            }
        }
    }
}

impl Nfa {
    /// Several rules hang from a start state of their own.
    pub fn new(expressions: &Expressions, rules: &[Expression], cancel: &Cancel) -> Outcome<Self> {
        let mut builder = Builder::default();
        let mut work = Work::new(STEPS, cancel);
        let mut finals = Vec::new();
        for rule in rules {
            if rules.len() > 1 {
                builder.step(0, None);
            }
            builder.tasks.push(Task::Build(expressions.nodes[rule.index()]));
            while let Some(task) = builder.tasks.pop() {
                let edges = builder.edges.len();
                builder.run(task, expressions);
                work.spend((builder.edges.len() - edges).max(1))?;
                STATES.check(builder.last as usize + 1)?;
            }
            debug_assert!(builder.open.is_empty());
            finals.push(builder.last);
        }
        Ok(Self {
            sets: builder.sets.iter().map(|&it| expressions.sets[it].clone()).collect(),
            edges: Rows::from_pairs(builder.last as usize + 1, &builder.edges),
            finals,
        })
    }

    pub fn state_count(&self) -> usize {
        self.edges.len()
    }

    /// The rule that the state accepts.
    pub fn accepts(&self, state: u32) -> Option<u32> {
        // No edge leaves a final state, which spares most states the search.
        if !self.edges[state as usize].is_empty() {
            return None;
        }
        self.finals.binary_search(&state).ok().map(|rule| rule as u32)
    }

    pub fn rule_count(&self) -> usize {
        self.finals.len()
    }
}
