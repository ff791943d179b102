//! An LR table run on a whole sentence: by one action in each cell, or by all of them at once on a
//! graph-structured stack (Tomita 1985). Both end on any grammar, cyclic ones included.

use std::iter::once;

use smallvec::SmallVec;

use crate::lr::{Action, LrTable, Move, Runner, Stack, State};
use crate::{Grammar, Production, Symbol, Terminal, Work};

/// What a move costs, and how many moves that the runner remembers add a step to that.
const MOVE_STEPS: usize = 2;
const REMEMBERED_PER_STEP: usize = 8;
/// A run is given up after so many moves. Even an empty phrase can have an exponential derivation.
const MOST_MOVES: usize = 100_000;

/// A parser part of the way through a sentence.
#[derive(Debug, Clone)]
pub(super) struct Progress {
    stack: Vec<State>,
    /// How many of the sentence's tokens it has shifted.
    pub point: usize,
}

impl Progress {
    pub fn start() -> Self {
        Self { stack: vec![State::START], point: 0 }
    }

    pub fn token(&self, sentence: &[Terminal]) -> Terminal {
        sentence.get(self.point).copied().unwrap_or(Terminal::END)
    }
}

impl Stack for Progress {
    fn state(&self) -> State {
        self.stack.state()
    }

    fn pop_states(&mut self, count: usize) {
        self.stack.pop_states(count);
    }

    fn push_state(&mut self, symbol: Symbol, state: State) {
        self.stack.push(state);
        if symbol.terminal().is_some_and(|token| token != Terminal::END) {
            self.point += 1;
        }
    }
}

/// The top of a stack in a graph of stacks.
struct Vertex {
    state: State,
    below: SmallVec<[usize; 2]>,
}

pub(super) struct Runs<'a> {
    grammar: &'a Grammar,
    table: &'a LrTable,
    /// A watchful one, so that a caller sees each step of a loop just once.
    runner: Runner<'a>,
    pub work: Work,
}

impl<'a> Runs<'a> {
    pub fn new(grammar: &'a Grammar, table: &'a LrTable, work: Work) -> Self {
        Self { grammar, table, runner: Runner::watchful(grammar, table), work }
    }

    /// Where the parser stands if it makes this reduction next.
    pub fn after(&self, progress: &Progress, reduction: Production) -> Option<Progress> {
        let mut after = progress.clone();
        self.runner.reduce(&mut after, reduction)?;
        Some(after)
    }

    /// Whether the parser accepts. `choose` sees each step, and may put another action in the
    /// place of the default. A parser that would reduce for ever does not accept.
    /// `None` if the run is too long to tell.
    pub fn accepts(
        &mut self,
        mut progress: Progress,
        sentence: &[Terminal],
        mut choose: impl FnMut(&Progress, Action) -> Action,
    ) -> Option<bool> {
        self.runner.restart();
        for _ in 0..MOST_MOVES {
            let token = progress.token(sentence);
            let steps = MOVE_STEPS + self.runner.remembered_moves() / REMEMBERED_PER_STEP;
            let made = self.runner.step_with(&mut progress, token, |progress| {
                self.work.add(steps);
                let default = self.table.actions(progress.state(), token).next()?;
                Some(choose(progress, default))
            });
            match made {
                Move::Shift(_) | Move::Reduce(..) => {}
                Move::Accept => return Some(true),
                Move::Error | Move::Loop => return Some(false),
            }
        }
        None
    }

    /// Whether any choice of actions accepts. `None` if the work passes `deadline` first.
    pub fn can_accept(
        &mut self,
        from: &Progress,
        sentence: &[Terminal],
        deadline: usize,
    ) -> Option<bool> {
        let vertex = |(index, &state): (usize, &State)| Vertex {
            state,
            below: index.checked_sub(1).into_iter().collect(),
        };
        let mut graph: Vec<_> = from.stack.iter().enumerate().map(vertex).collect();
        self.work.add(graph.len());
        // The vertices from here on are the tops of the living stacks.
        let mut tops = graph.len() - 1;
        for &token in sentence.get(from.point..)?.iter().chain(once(&Terminal::END)) {
            // A new link can open new paths for a reduction that was made already.
            while self.reduce_all(&mut graph, tops, token) {
                if self.work.used() > deadline {
                    return None;
                }
            }
            let shifted = graph.len();
            for top in tops..shifted {
                match self.table.actions(graph[top].state, token).next() {
                    Some(Action::Accept) => return Some(true),
                    Some(Action::Shift(target)) => _ = link(&mut graph, shifted, target, top),
                    _ => {}
                }
            }
            tops = shifted;
        }
        Some(false)
    }

    /// One round of every reduction on every stack. Returns whether it made a new stack.
    fn reduce_all(&mut self, graph: &mut Vec<Vertex>, tops: usize, token: Terminal) -> bool {
        let mut has_grown = false;
        // The vertices that this round adds are tops too.
        let mut top = tops;
        while top < graph.len() {
            for action in self.table.actions(graph[top].state, token) {
                let Action::Reduce(production) = action else { continue };
                let mut origins: SmallVec<[usize; 8]> = once(top).collect();
                for _ in self.grammar.body(production) {
                    origins = origins.iter().flat_map(|&it| &graph[it].below).copied().collect();
                    self.work.add(origins.len());
                    origins.sort_unstable();
                    origins.dedup();
                }
                let head = self.grammar.head(production);
                for origin in origins {
                    self.work.add(2);
                    let target = self.table.automaton().transition(graph[origin].state, head);
                    has_grown |= target.is_some_and(|it| link(graph, tops, it, origin));
                }
            }
            top += 1;
        }
        has_grown
    }
}

/// Pushes `state` on `origin`, sharing a vertex from `tops` on. Returns whether that is new.
fn link(graph: &mut Vec<Vertex>, tops: usize, state: State, origin: usize) -> bool {
    match graph[tops..].iter_mut().find(|it| it.state == state) {
        Some(known) if known.below.contains(&origin) => return false,
        Some(known) => known.below.push(origin),
        None => graph.push(Vertex { state, below: once(origin).collect() }),
    }
    true
}
