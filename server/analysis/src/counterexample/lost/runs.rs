//! An LR table run on a whole sentence: by one action in each cell, or by all of them at once on a
//! graph-structured stack (Tomita 1985). Both end on any grammar, cyclic ones included.

use std::iter::once;

use smallvec::SmallVec;

use crate::lr::{Action, LrTable, State};
use crate::{Grammar, Production, Terminal};

/// A parser part of the way through a sentence.
#[derive(Debug, Clone)]
pub(super) struct Progress {
    pub stack: Vec<State>,
    /// How many tokens it has shifted.
    pub point: usize,
}

impl Progress {
    pub fn start() -> Self {
        Self { stack: vec![State::START], point: 0 }
    }

    pub fn state(&self) -> State {
        self.stack[self.stack.len() - 1]
    }

    pub fn token(&self, sentence: &[Terminal]) -> Terminal {
        sentence.get(self.point).copied().unwrap_or(Terminal::END)
    }
}

/// The top of a stack in a graph of stacks.
struct Vertex {
    state: State,
    below: SmallVec<[usize; 2]>,
}

/// A reduction since the last shift, whose lower state is still on the stack. To land on the same
/// two states again is to go round for ever.
struct Landing {
    height: usize,
    tops: [State; 2],
}

pub(super) struct Runner<'a> {
    grammar: &'a Grammar,
    table: &'a LrTable,
    pub work: usize,
}

impl<'a> Runner<'a> {
    pub fn new(grammar: &'a Grammar, table: &'a LrTable) -> Self {
        Self { grammar, table, work: 0 }
    }

    pub fn reduce(&self, progress: &mut Progress, production: Production) -> Option<()> {
        let kept = progress.stack.len().checked_sub(self.grammar.body(production).len())?;
        progress.stack.truncate(kept);
        let head = self.grammar.head(production);
        progress.stack.push(self.table.automaton().transition(*progress.stack.last()?, head)?);
        Some(())
    }

    /// Whether the parser accepts. `choose` sees each step, and may put another action in the
    /// place of the default. A parser that would reduce for ever does not accept.
    pub fn accepts(
        &mut self,
        mut progress: Progress,
        sentence: &[Terminal],
        mut choose: impl FnMut(&Progress, Action) -> Action,
    ) -> bool {
        let mut landings: Vec<Landing> = Vec::new();
        loop {
            self.work += 2 + landings.len() / 8;
            let token = progress.token(sentence);
            let Some(default) = self.table.actions(progress.state(), token).next() else {
                return false;
            };
            match choose(&progress, default) {
                Action::Accept => return true,
                // A Yacc rule may hold the end of input, which can then be shifted without end.
                Action::Shift(_) if progress.point > sentence.len() => return false,
                Action::Shift(target) => {
                    progress.stack.push(target);
                    progress.point += 1;
                    landings.clear();
                }
                Action::Reduce(production) => {
                    if self.reduce(&mut progress, production).is_none() {
                        return false;
                    }
                    let height = progress.stack.len();
                    let tops = [progress.stack[height - 2], progress.stack[height - 1]];
                    landings.truncate(landings.partition_point(|it| it.height <= height));
                    if landings.iter().any(|it| it.tops == tops) {
                        return false;
                    }
                    landings.push(Landing { height, tops });
                }
            }
        }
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
        self.work += graph.len();
        // The vertices from here on are the tops of the living stacks.
        let mut tops = graph.len() - 1;
        for &token in sentence.get(from.point..)?.iter().chain(once(&Terminal::END)) {
            while self.reduce_all(&mut graph, tops, token) {
                if self.work > deadline {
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
        let (mut top, mut has_grown) = (tops, false);
        while top < graph.len() {
            for action in self.table.actions(graph[top].state, token) {
                let Action::Reduce(production) = action else { continue };
                let mut origins: SmallVec<[usize; 8]> = once(top).collect();
                for _ in self.grammar.body(production) {
                    origins = origins.iter().flat_map(|&it| &graph[it].below).copied().collect();
                    self.work += origins.len();
                    origins.sort_unstable();
                    origins.dedup();
                }
                let head = self.grammar.head(production);
                for origin in origins {
                    self.work += 2;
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
