//! Thompson's construction (1968), as Aho, Lam, Sethi and Ullman give it: concatenation fuses two
//! states, and states are numbered from left to right.

use grammar_analysis::{Cancel, Limit, Outcome, Rows, Work};
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::difference::Remainder;
use super::expressions::Node;
use super::{CharSet, Expression, Expressions};

const STATES: Limit = Limit { unit: "NFA states", most: 1_000_000 };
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

enum Task {
    Build(Node),
    /// Remember the current state, and step from it to a new one.
    Enter,
    /// The first alternative is built; start the second.
    Switch,
    Join,
    Leave {
        may_skip: bool,
        may_repeat: bool,
    },
}

#[derive(Default)]
struct Builder {
    sets: IndexSet<usize, FxBuildHasher>,
    edges: Vec<(u32, (Option<u32>, u32))>,
    /// The newest state, which is always the one to go on from.
    last: u32,
    /// For each open construct: its start, and the state that it has yet to connect.
    open: Vec<(u32, u32)>,
    tasks: Vec<Task>,
}

impl Builder {
    fn step(&mut self, from: u32, set: Option<u32>) {
        self.last += 1;
        self.edges.push((from, (set, self.last)));
    }

    fn run(&mut self, task: Task, expressions: &Expressions) {
        let here = self.last;
        match task {
            Task::Build(node) => self.build(node, expressions),
            Task::Enter => {
                self.step(here, None);
                self.open.push((here, self.last));
            }
            Task::Switch => {
                let (start, _) = self.open.pop().unwrap_or_default();
                self.step(start, None);
                self.open.push((start, here));
            }
            Task::Join => {
                let (_, first_end) = self.open.pop().unwrap_or_default();
                self.step(here, None);
                self.edges.push((first_end, (None, self.last)));
            }
            Task::Leave { may_skip, may_repeat } => {
                let (start, inner) = self.open.pop().unwrap_or_default();
                self.edges.extend(may_repeat.then_some((here, (None, inner))));
                self.step(here, None);
                self.edges.extend(may_skip.then_some((start, (None, self.last))));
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
        let accepting = (first..).zip(&remainder.is_accepting).filter(|(_, accepts)| **accepts);
        self.edges.extend(accepting.map(|(state, _)| (state, (None, self.last))));
    }

    fn build(&mut self, node: Node, expressions: &Expressions) {
        let build = |it: Expression| Task::Build(expressions.nodes[it.index()]);
        // Tasks are listed last first.
        match node {
            Node::Empty | Node::Repeat(_, _, Some(0)) => self.step(self.last, None),
            Node::Chars(set) => {
                let set = self.sets.insert_full(set).0;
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
            Node::Repeat(inner, least, most) => {
                let rest = Node::Repeat(inner, least.saturating_sub(1), most.map(|it| it - 1));
                self.tasks.extend(
                    (least == 0).then_some(Task::Leave { may_skip: true, may_repeat: false }),
                );
                self.tasks.extend((most != Some(1)).then_some(Task::Build(rest)));
                self.tasks.push(build(inner));
                self.tasks.extend((least == 0).then_some(Task::Enter));
            }
        }
    }
}

impl Nfa {
    /// Several rules hang from a start state of their own.
    pub fn new(expressions: &Expressions, rules: &[Expression], cancel: &Cancel) -> Outcome<Self> {
        let (mut builder, mut work) = (Builder::default(), Work::new(STEPS, cancel));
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
        let is_end = self.edges[state as usize].is_empty();
        is_end.then(|| self.finals.binary_search(&state).ok()).flatten().map(|it| it as u32)
    }

    pub fn rule_count(&self) -> usize {
        self.finals.len()
    }
}
