//! Settles one contested token as the generator does. The shift is entered first, and each
//! reduction then meets the actions that still stand, in order:
//!
//! | the newcomer | then |
//! | --- | --- |
//! | reduces alike, or is weaker | it is dropped |
//! | is stronger | the other is dropped, and it meets the next |
//! | is as strong, and they share a `~name` | the other stays, and it meets the next |
//! | is as strong otherwise | it is dropped, and that is a conflict |

use std::cmp::Ordering;

use grammar_analysis::{Cancel, Item, Limit, Nonterminal, Outcome, Production, Terminal, Work};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{Automaton, Marked, State};
use crate::marks::Marks;

/// A step is an item whose markers are read, a meeting of two actions, or a look at a lookahead.
const WORK: Limit = Limit { unit: "steps to settle Lezer's conflicts", most: 50_000_000 };

/// An action on some token.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Rival {
    Shift,
    Reduce(Production),
}

impl Rival {
    pub fn reduction(self) -> Option<Production> {
        match self {
            Self::Shift => None,
            Self::Reduce(production) => Some(production),
        }
    }
}

/// What an action brings to a contest: the markers of its items and of those that called them.
#[derive(Debug, Clone, Default)]
struct Strength {
    marks: Marks,
    /// The repeats that those items belong to.
    repeats: SmallVec<[Nonterminal; 4]>,
    /// Set if the action reduces `R -> R R`.
    joined_repeat: Option<Nonterminal>,
}

impl Strength {
    /// Joining a repeat beats going on inside it, which makes `R -> R R` left-associative.
    /// Otherwise the rank decides.
    fn against(&self, other: &Self) -> Ordering {
        let joins = |this: &Self, other: &Self| {
            this.joined_repeat.is_some_and(|repeat| other.repeats.contains(&repeat))
        };
        if joins(self, other) {
            Ordering::Greater
        } else if joins(other, self) {
            Ordering::Less
        } else {
            self.marks.rank.cmp(&other.marks.rank)
        }
    }
}

/// The end of the contest for one token. Reductions are indices into the core's.
#[derive(Default)]
pub(super) struct Cell {
    pub shifts: bool,
    pub reductions: SmallVec<[usize; 2]>,
    /// Each reduction that met an action of equal rank.
    pub ties: SmallVec<[(usize, Rival); 1]>,
}

/// An action that has lost no meeting so far.
#[derive(Clone, Copy)]
struct Standing {
    /// An index into the core's reductions. `None` for the shift.
    reduction: Option<usize>,
    strength: usize,
}

/// A strength does not depend on lookaheads, so it is worked out once for each core and action.
pub(super) struct Referee<'a> {
    marked: Marked<'a>,
    automaton: &'a Automaton,
    strengths: Vec<Strength>,
    /// By core, and by shifted token or index of the reduction.
    shift_strengths: FxHashMap<(u32, Terminal), usize>,
    reduce_strengths: FxHashMap<(u32, usize), usize>,
    /// By nonterminal: the last strength that took in its callers, counting from 1.
    visited: Vec<usize>,
    pub work: Work,
}

impl<'a> Referee<'a> {
    pub fn new(marked: Marked<'a>, automaton: &'a Automaton, cancel: &Cancel) -> Self {
        Self {
            marked,
            automaton,
            strengths: Vec::new(),
            shift_strengths: FxHashMap::default(),
            reduce_strengths: FxHashMap::default(),
            visited: vec![0; marked.grammar.nonterminal_bound()],
            work: Work::new(WORK, cancel),
        }
    }

    /// Adds the markers of the items, and of their callers in this state, up to the kernel.
    /// Gives an index into `strengths`.
    fn add_strength(
        &mut self,
        state: State,
        mut items: Vec<Item>,
        mut strength: Strength,
    ) -> usize {
        let marked = self.marked;
        let stamp = self.strengths.len() + 1;
        while let Some(item) = items.pop() {
            self.work.add(1);
            let head = marked.grammar.head(item.production);
            strength.marks = strength.marks | marked.marks(item);
            if marked.notes.is_repeat[head.index()] && !strength.repeats.contains(&head) {
                strength.repeats.push(head);
            }
            if item.dot == 0 && std::mem::replace(&mut self.visited[head.index()], stamp) != stamp {
                items.extend(self.automaton.items_before(marked, state, head.into()));
            }
        }
        self.strengths.push(strength);
        stamp - 1
    }

    fn shift_strength(&mut self, state: State, token: Terminal) -> usize {
        let key = (self.automaton.core_number(state), token);
        if let Some(&known) = self.shift_strengths.get(&key) {
            return known;
        }
        let items = self.automaton.items_before(self.marked, state, token.into());
        let strength = self.add_strength(state, items, Strength::default());
        self.shift_strengths.insert(key, strength);
        strength
    }

    fn reduce_strength(&mut self, state: State, index: usize) -> usize {
        let key = (self.automaton.core_number(state), index);
        if let Some(&known) = self.reduce_strengths.get(&key) {
            return known;
        }
        let reduction = self.automaton.core(state).reductions[index];
        let production = reduction.item.production;
        let ambiguities = self.automaton.context(reduction.context).ambiguities;
        let own = Strength {
            marks: Marks { ambiguities, ..Marks::default() },
            repeats: SmallVec::new(),
            joined_repeat: self
                .marked
                .joins_repeat(production)
                .then(|| self.marked.grammar.head(production)),
        };
        let strength = self.add_strength(state, vec![reduction.item], own);
        self.reduce_strengths.insert(key, strength);
        strength
    }

    /// `claimants` are the state's reductions that have the token as a lookahead, in order.
    pub fn settle(
        &mut self,
        state: State,
        token: Terminal,
        claimants: impl Iterator<Item = usize>,
    ) -> Outcome<Cell> {
        let core = self.automaton.core(state);
        let production = |index: usize| core.reductions[index].item.production;
        let mut standing = SmallVec::<[Standing; 4]>::new();
        if self.automaton.sets.pool[core.shifted].contains(token) {
            standing
                .push(Standing { reduction: None, strength: self.shift_strength(state, token) });
        }
        let mut cell = Cell::default();
        'claimants: for claimant in claimants {
            let own = self.reduce_strength(state, claimant);
            let mut position = 0;
            while let Some(&Standing { reduction, strength }) = standing.get(position) {
                self.work.add(1);
                let holder = reduction.map(production);
                if holder.is_some_and(|it| self.marked.reduce_alike(it, production(claimant))) {
                    continue 'claimants;
                }
                let own = &self.strengths[own];
                let other = &self.strengths[strength];
                match own.against(other) {
                    Ordering::Greater => drop(standing.remove(position)),
                    Ordering::Less => continue 'claimants,
                    Ordering::Equal if own.marks.ambiguities & other.marks.ambiguities != 0 => {
                        position += 1
                    }
                    Ordering::Equal => {
                        cell.ties.push((claimant, holder.map_or(Rival::Shift, Rival::Reduce)));
                        continue 'claimants;
                    }
                }
            }
            standing.push(Standing { reduction: Some(claimant), strength: own });
        }
        cell.shifts = standing.iter().any(|it| it.reduction.is_none());
        cell.reductions = standing.iter().filter_map(|it| it.reduction).collect();
        self.work.check()?;
        Ok(cell)
    }
}
