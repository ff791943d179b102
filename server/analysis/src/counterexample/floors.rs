//! Stacks whose lower part is still unknown. A search starts at the conflict, and learns what lies
//! below only as reductions pop it. The lowest place known so far is the floor: not one state but
//! all that could stand there, kept together until a reduction tells them apart.
//!
//! ```text
//! before reducing by A -> x y z:    ? ? ? {floor}  z        `z` is the stack
//! `x y` is uncovered:               ? {lower floor}  x y z
//! after it:                         ? {lower floor}  A      split by where `A` leads
//! ```

use std::ops::Deref;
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
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Stack(SmallVec<[Symbol; 5]>);

impl Stack {
    pub fn of(symbols: &[Symbol]) -> Self {
        Self(SmallVec::from_slice(symbols))
    }

    pub fn push(&mut self, symbol: Symbol) {
        self.0.push(symbol);
    }

    /// Puts uncovered symbols under the others.
    pub fn underlay(&mut self, symbols: &[Symbol]) {
        self.0.insert_from_slice(0, symbols);
    }
}

/// Nearly every move of a search copies stacks, and `SmallVec` would do that symbol by symbol.
impl Clone for Stack {
    #[inline]
    fn clone(&self) -> Self {
        Self::of(self)
    }
}

impl Deref for Stack {
    type Target = [Symbol];

    fn deref(&self) -> &[Symbol] {
        &self.0
    }
}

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
        let mut stack = Stack::of(&stack[..stack.len() + uncovered - body.len()]);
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
        // Each has the transition, but precedence may have taken a token's away.
        let is_token = symbol.terminal().is_some();
        states
            .retain(|&&it| table.is_reachable(it) && (!is_token || self.go(it, symbol).is_some()));
        states.sort_unstable_by_key(|&&it| (self.facts.depth(it), it));
        let below = self.floors.intern(states.into_iter().copied());
        self.floors.below.insert(floor, below);
        below
    }

    /// The stack is that after a reduction, so it is not empty.
    fn landings(&mut self, floor: Floor, stack: &Stack) -> Landings {
        let key = (floor, stack.clone());
        if let Some(known) = self.floors.landings.get(&key) {
            return known.clone();
        }
        let states = self.floors.states(floor).iter();
        self.work.add(8 + states.len() * stack.len());
        // A thousand states may lead to one on the first symbol, and the rest is then the same.
        let mut last_way = None;
        let walk = |&from: &State| {
            let second = self.go(from, stack[0])?;
            let top = match last_way {
                Some((known, top)) if known == second => top,
                _ => self.walk(second, &stack[1..]),
            };
            last_way = Some((second, top));
            Some(Walk { from, top: top? })
        };
        let mut walks = states.filter_map(walk).collect_vec();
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
