//! What each state does: its conflicts, the tokens that it takes, and whether it only reduces.
//!
//! Most tokens have one action, and are handled as whole sets. Only the contested ones go to the
//! referee one by one, and only once for all the states of a core that contest them alike.

use grammar_analysis::lr::SetId;
use grammar_analysis::{Cancel, Limit, Outcome, Production, Terminal, TokenSet};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::referee::{Referee, Rival};
use super::sets::{Lists, Sets};
use super::states::{Automaton, State};
use super::{Marked, Skip};

/// Counted by core, token and pair of actions.
const CLASHES: Limit = Limit { unit: "LR conflicts", most: 1_000_000 };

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

#[derive(PartialEq, Eq, Hash)]
struct ClashKey {
    core: u32,
    token: Terminal,
    reduction: Production,
    rival: Rival,
}

#[derive(PartialEq, Eq, Hash)]
struct ReadingKey {
    tokens: SetId,
    skip: Skip,
    needs_token: bool,
}

/// Goes through the states in order.
struct Survey<'a> {
    marked: Marked<'a>,
    automaton: &'a Automaton,
    referee: Referee<'a>,
    sets: Sets,
    /// Each with the first state that has it.
    clashes: IndexMap<ClashKey, State, FxBuildHasher>,
    readings: IndexMap<ReadingKey, State, FxBuildHasher>,
    /// A core's number, then each reduction's contested tokens.
    contests: Lists<u32>,
    /// By contest.
    outcomes: Vec<Survivors>,
    /// The current state's lookahead for each reduction, and its entry for `contests`.
    lookaheads: Vec<SetId>,
    contest: Vec<u32>,
}

impl Actions {
    pub fn new(marked: Marked, automaton: &Automaton, cancel: &Cancel) -> Outcome<Self> {
        let mut survey = Survey {
            marked,
            automaton,
            referee: Referee::new(marked, automaton, cancel),
            sets: automaton.sets.without_memory(),
            clashes: IndexMap::default(),
            readings: IndexMap::default(),
            contests: Lists::default(),
            outcomes: Vec::new(),
            lookaheads: Vec::new(),
            contest: Vec::new(),
        };
        let mut sole_reductions = vec![None; automaton.state_count()];
        let mut is_core_seen = vec![false; automaton.core_bound()];
        for state in automaton.states() {
            let core = automaton.core_number(state) as usize;
            // Without a reduction, lookaheads change nothing, and one state speaks for its core.
            if !is_core_seen[core] || !automaton.core(state).reductions.is_empty() {
                is_core_seen[core] = true;
                sole_reductions[state.index()] = survey.visit(state)?;
            }
        }
        let Survey { sets, clashes, readings, .. } = survey;
        let clash = |(ClashKey { token, reduction, rival, .. }, state)| Clash {
            state,
            token,
            reduction,
            rival,
        };
        let reading = |(ReadingKey { tokens, skip, needs_token }, state)| Reading {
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

impl Survey<'_> {
    /// Notes the state's clashes and its reading. Gives its only action, if that is a reduction.
    fn visit(&mut self, state: State) -> Outcome<Option<Production>> {
        let automaton = self.automaton;
        let core = automaton.core(state);
        self.lookaheads.clear();
        self.lookaheads
            .extend(core.reductions.iter().map(|it| automaton.lookahead(state, it.source)));
        let (tokens, contested) = self.sets.taken_and_contested(core.shifted, &self.lookaheads);
        self.contest.clear();
        self.contest.push(automaton.core_number(state));
        for &lookahead in &self.lookaheads {
            self.contest.push(self.sets.intersection(lookahead, contested).index() as u32);
        }

        let mut survivors = if contested == SetId::EMPTY {
            Survivors { has_choice: core.shifted != SetId::EMPTY, ..Survivors::default() }
        } else {
            let (number, is_new) = self.contests.intern(&self.contest);
            if is_new {
                let outcome = self.settle_all(state, contested)?;
                self.outcomes.push(outcome);
            }
            debug_assert_eq!(self.outcomes.len(), self.contests.len());
            self.outcomes[number as usize]
        };
        // A reduction also survives if it has some token to itself.
        for (index, reduction) in core.reductions.iter().enumerate() {
            let at_stake = SetId::new(self.contest[1 + index] as usize);
            if self.lookaheads[index] != at_stake {
                survivors.add(self.marked, reduction.item.production);
            }
        }

        let Survivors { reduction, has_choice, has_tie } = survivors;
        let has_no_action = reduction.is_none() && !has_tie;
        let needs_token = !core.has_skip_clash && (has_choice || has_no_action);
        self.readings.entry(ReadingKey { tokens, skip: core.skip, needs_token }).or_insert(state);
        self.referee.work.spend(self.lookaheads.len())?;
        self.sets.pool.check_size()?;
        Ok(if has_choice || has_tie { None } else { reduction })
    }

    fn settle_all(&mut self, state: State, contested: SetId) -> Outcome<Survivors> {
        let Self { sets, lookaheads, .. } = self;
        let core = self.automaton.core(state);
        let number = self.automaton.core_number(state);
        let production = |index: usize| core.reductions[index].item.production;
        let has_free_shift = !sets.pool[core.shifted].difference(&sets.pool[contested]).is_empty();
        let mut survivors = Survivors { has_choice: has_free_shift, ..Survivors::default() };
        for token in sets.pool[contested].iter() {
            self.referee.work.add(lookaheads.len());
            let claims = |&index: &usize| sets.pool[lookaheads[index]].contains(token);
            let cell = self.referee.settle(state, token, (0..lookaheads.len()).filter(claims))?;
            if cell.ties.is_empty() {
                survivors.has_choice |= cell.shifts;
                for index in cell.reductions {
                    survivors.add(self.marked, production(index));
                }
            }
            for (index, rival) in cell.ties {
                survivors.has_tie = true;
                let key = ClashKey { core: number, token, reduction: production(index), rival };
                self.clashes.entry(key).or_insert(state);
            }
        }
        CLASHES.check(self.clashes.len())?;
        Ok(survivors)
    }
}
