//! Settles each contested token as the generator does. The shift is entered first, and each
//! reduction then meets the actions that still stand.

use std::cmp::Ordering;

use grammar_analysis::lr::SetId;
use grammar_analysis::{Cancel, Item, Limit, Nonterminal, Outcome, Production, Terminal, TokenSet};
use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::sets::{Lists, Sets};
use super::states::{Automaton, State};
use super::{Marked, Skip};
use crate::marks::Marks;

const WORK: Limit = Limit { unit: "steps to settle Lezer's conflicts", most: 50_000_000 };
const CLASHES: Limit = Limit { unit: "LR conflicts", most: 1_000_000 };

/// An action on some token.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Rival {
    Shift,
    Reduce(Production),
}

/// A conflict that no marker settles, in the first state of its core that has it.
#[derive(Debug, Clone, Copy)]
pub struct Clash {
    pub state: State,
    pub token: Terminal,
    pub reduction: Production,
    pub rival: Rival,
}

/// What the tokenizer is asked for in some states.
#[derive(Debug, Clone)]
pub struct Reading {
    /// The first of them.
    pub state: State,
    pub tokens: TokenSet,
    pub skip: Skip,
    /// False where the only action is one reduction, which needs no token. False too where
    /// curing a conflict may leave just that.
    pub needs_token: bool,
}

#[derive(Debug)]
pub struct Actions {
    /// Nearest the start first.
    pub clashes: Vec<Clash>,
    pub readings: Vec<Reading>,
    /// By state: its only action, if that is a reduction.
    pub sole_reductions: Vec<Option<Production>>,
    /// By skip set: the tokens with which skipped text can start.
    pub skip_starts: Vec<TokenSet>,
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

pub(super) struct Referee<'a> {
    marked: Marked<'a>,
    automaton: &'a Automaton,
    strengths: Vec<Strength>,
    /// By core, and by shifted token or index of the reduction.
    shift_strengths: FxHashMap<(u32, Terminal), usize>,
    reduce_strengths: FxHashMap<(u32, usize), usize>,
    /// By nonterminal: the last strength that took in its callers, counting from 1.
    visited: Vec<usize>,
    work: usize,
}

impl<'a> Referee<'a> {
    pub fn new(marked: Marked<'a>, automaton: &'a Automaton) -> Self {
        Self {
            marked,
            automaton,
            strengths: Vec::new(),
            shift_strengths: FxHashMap::default(),
            reduce_strengths: FxHashMap::default(),
            visited: vec![0; marked.grammar.nonterminal_bound()],
            work: 0,
        }
    }

    fn add_strength(
        &mut self,
        state: State,
        mut items: Vec<Item>,
        mut strength: Strength,
    ) -> usize {
        let (marked, stamp) = (self.marked, self.strengths.len() + 1);
        while let Some(item) = items.pop() {
            self.work += 1;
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
        // Each action that stands: the reduction's index unless it is the shift, and its strength.
        let mut standing = SmallVec::<[(Option<usize>, usize); 4]>::new();
        if self.automaton.sets.pool[core.shifted].contains(token) {
            standing.push((None, self.shift_strength(state, token)));
        }
        let mut cell = Cell::default();
        'claimants: for claimant in claimants {
            let own = self.reduce_strength(state, claimant);
            let mut position = 0;
            while let Some(&(holder, strength)) = standing.get(position) {
                self.work += 1;
                let holder = holder.map(production);
                if holder.is_some_and(|it| self.marked.reduce_alike(it, production(claimant))) {
                    continue 'claimants;
                }
                let (own, other) = (&self.strengths[own], &self.strengths[strength]);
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
            standing.push((Some(claimant), own));
        }
        cell.shifts = standing.iter().any(|(holder, _)| holder.is_none());
        cell.reductions = standing.iter().filter_map(|&(holder, _)| holder).collect();
        WORK.check(self.work).map(|()| cell)
    }
}

/// What is left in a state after its contests, apart from those that end in a tie.
#[derive(Clone, Copy, Default)]
struct Survivors {
    reduction: Option<Production>,
    /// There is a shift, or reductions that are not alike.
    has_choice: bool,
    has_tie: bool,
}

impl Survivors {
    fn add(&mut self, marked: Marked, production: Production) {
        self.has_choice |=
            !marked.reduce_alike(*self.reduction.get_or_insert(production), production);
    }
}

type Clashes = IndexMap<(u32, Terminal, Production, Rival), State, FxBuildHasher>;

impl Actions {
    pub fn new(marked: Marked, automaton: &Automaton, cancel: &Cancel) -> Outcome<Self> {
        let (mut sets, mut referee) =
            (automaton.sets.without_memory(), Referee::new(marked, automaton));
        let mut clashes = Clashes::default();
        // By core, and by each reduction's contested tokens.
        let (mut contests, mut outcomes) = (Lists::default(), Vec::new());
        let mut readings = IndexMap::<_, State, FxBuildHasher>::default();
        let (mut lookaheads, mut contest) = (Vec::new(), Vec::new());
        let mut sole_reductions = vec![None; automaton.state_count()];
        let mut is_core_seen = vec![false; automaton.core_bound()];
        for state in automaton.states() {
            cancel.check()?;
            let (core, number) = (automaton.core(state), automaton.core_number(state));
            if std::mem::replace(&mut is_core_seen[number as usize], true)
                && core.reductions.is_empty()
            {
                continue;
            }
            lookaheads.clear();
            lookaheads
                .extend(core.reductions.iter().map(|it| automaton.lookahead(state, it.source)));
            let (tokens, contested) = sets.taken_and_contested(core.shifted, &lookaheads);
            contest.clear();
            contest.push(number);
            contest.extend(
                lookaheads.iter().map(|&it| sets.intersection(it, contested).index() as u32),
            );
            let mut survivors =
                Survivors { has_choice: core.shifted != SetId::EMPTY, ..Default::default() };
            if contested != SetId::EMPTY {
                let (outcome, is_new) = contests.intern(&contest);
                if is_new {
                    outcomes.push(referee.settle_all(
                        state,
                        &lookaheads,
                        contested,
                        &sets,
                        &mut clashes,
                    )?);
                }
                survivors = outcomes[outcome as usize];
            }
            for ((reduction, lookahead), &at_stake) in
                core.reductions.iter().zip(&lookaheads).zip(&contest[1..])
            {
                if lookahead.index() != at_stake as usize {
                    survivors.add(marked, reduction.item.production);
                }
            }
            let needs_token = !core.has_skip_clash
                && (survivors.has_choice || survivors.reduction.is_none() && !survivors.has_tie);
            sole_reductions[state.index()] =
                survivors.reduction.filter(|_| !survivors.has_choice && !survivors.has_tie);
            readings.entry((tokens, core.skip, needs_token)).or_insert(state);
            referee.work += lookaheads.len();
            WORK.check(referee.work).and(sets.pool.check_size())?;
        }
        let clash =
            |((_, token, reduction, rival), state)| Clash { state, token, reduction, rival };
        let reading = |((tokens, skip, needs_token), state): ((SetId, _, _), _)| Reading {
            state,
            tokens: sets.pool[tokens].clone(),
            skip,
            needs_token,
        };
        Ok(Self {
            sole_reductions,
            clashes: clashes.into_iter().map(clash).collect(),
            readings: readings.into_iter().map(reading).collect(),
            skip_starts: automaton.skip_starts.iter().map(|&set| sets.pool[set].clone()).collect(),
        })
    }
}

impl Referee<'_> {
    fn settle_all(
        &mut self,
        state: State,
        lookaheads: &[SetId],
        contested: SetId,
        sets: &Sets,
        clashes: &mut Clashes,
    ) -> Outcome<Survivors> {
        let (core, number) = (self.automaton.core(state), self.automaton.core_number(state));
        let production = |index: usize| core.reductions[index].item.production;
        let has_free_shift = !sets.pool[core.shifted].difference(&sets.pool[contested]).is_empty();
        let mut survivors = Survivors { has_choice: has_free_shift, ..Survivors::default() };
        for token in sets.pool[contested].iter() {
            self.work += lookaheads.len();
            let claims = |&index: &usize| sets.pool[lookaheads[index]].contains(token);
            let cell = self.settle(state, token, (0..lookaheads.len()).filter(claims))?;
            if cell.ties.is_empty() {
                survivors.has_choice |= cell.shifts;
                cell.reductions
                    .iter()
                    .for_each(|&index| survivors.add(self.marked, production(index)));
            }
            survivors.has_tie |= !cell.ties.is_empty();
            for (index, rival) in cell.ties {
                clashes.entry((number, token, production(index), rival)).or_insert(state);
            }
        }
        CLASHES.check(clashes.len()).map(|()| survivors)
    }
}
