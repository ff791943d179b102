//! Stacks whose lower part is still unknown. A search starts at the conflict, and learns what lies
//! below only as reductions pop it. The lowest place known so far is the floor: not one state but
//! all that could stand there, kept together until a reduction tells them apart.
//!
//! ```text
//! before reducing by A -> x y z:    ? ? ? {floor}  z        `z` is the stack
//! `x y` is uncovered:               ? {lower floor}  x y z
//! after it:                         ? {lower floor}  A      split by where `A` leads
//! ```

use std::rc::Rc;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::parser::Parser;
use crate::lr::State;
use crate::{Production, Symbol, index_type};

index_type!(pub(super) Floor);

/// The symbols above the floor.
pub(super) type Stack = SmallVec<[Symbol; 5]>;

/// The parts of a floor, each with the state to which a stack leads from it. Nearest the
/// start first.
type Landings = Rc<[(Floor, State)]>;

#[derive(Default)]
pub(super) struct Floors {
    sets: IndexSet<Rc<[State]>, FxBuildHasher>,
    /// The states of a floor are all entered by one symbol, so that is no part of the key.
    below: FxHashMap<Floor, Floor>,
    landings: FxHashMap<(Floor, Stack), Landings>,
}

impl Floors {
    /// Nearest the start first.
    pub fn states(&self, floor: Floor) -> &Rc<[State]> {
        &self.sets[floor.index()]
    }

    pub fn intern(&mut self, states: impl IntoIterator<Item = State>) -> Floor {
        Floor::new(self.sets.insert_full(states.into_iter().collect()).0)
    }
}

pub(super) struct Reduced {
    /// How many symbols of the body lay below the old floor.
    pub uncovered: usize,
    pub stack: Stack,
    pub landings: Landings,
}

/// Where a stack leads from one state of a floor.
struct Walk {
    from: State,
    top: State,
}

impl Parser<'_> {
    pub fn reduce(&mut self, mut floor: Floor, stack: &[Symbol], by: Production) -> Reduced {
        let body = self.facts.grammar.body(by);
        let uncovered = body.len().saturating_sub(stack.len());
        for &symbol in body[..uncovered].iter().rev() {
            floor = self.below(floor, symbol);
        }
        let mut stack = Stack::from_slice(&stack[..stack.len() + uncovered - body.len()]);
        stack.push(self.facts.grammar.head(by).into());
        self.work.add(2 + uncovered + stack.len());
        Reduced { uncovered, landings: self.landings(floor, &stack), stack }
    }

    /// The states from which `symbol` leads to the floor.
    fn below(&mut self, floor: Floor, symbol: Symbol) -> Floor {
        if let Some(&known) = self.floors.below.get(&floor) {
            return known;
        }
        let table = self.facts.table;
        let above = self.floors.states(floor).iter();
        let mut states = above.flat_map(|&it| table.automaton().predecessors(it)).collect_vec();
        self.work.add(4 + 3 * states.len());
        states.retain(|&&it| table.is_reachable(it) && self.go(it, symbol).is_some());
        states.sort_unstable_by_key(|&&it| (self.facts.depth(it), it));
        let below = self.floors.intern(states.into_iter().copied());
        self.floors.below.insert(floor, below);
        below
    }

    fn landings(&mut self, floor: Floor, stack: &Stack) -> Landings {
        let key = (floor, stack.clone());
        if let Some(known) = self.floors.landings.get(&key) {
            return known.clone();
        }
        let states = self.floors.states(floor).iter();
        self.work.add(8 + states.len() * stack.len());
        let mut walks = states
            .filter_map(|&from| Some(Walk { from, top: self.walk(from, stack)? }))
            .collect_vec();
        // The sort is stable, so each part still has its state nearest the start first.
        walks.sort_by_key(|walk| walk.top);
        let parts = walks.chunk_by(|left, right| left.top == right.top);
        let landings: Landings = parts
            .sorted_by_key(|part| self.facts.depth(part[0].from))
            .map(|part| (self.floors.intern(part.iter().map(|walk| walk.from)), part[0].top))
            .collect();
        self.floors.landings.insert(key, landings.clone());
        landings
    }
}
