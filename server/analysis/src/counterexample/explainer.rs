//! What the searches for all of an LR table's conflicts share, and their budget.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::lost::{self, Rejected};
use super::shortest::Shortest;
use super::verdict::Inquiry;
use super::written::as_written;
use super::{Choice, Counterexample};
use crate::lr::{Conflict, LrTable, State};
use crate::{
    Analysis, Cancel, Grammar, Item, LrMethod, Memo, Outcome, Production, Sets, Stopped, Terminal,
    TokenSet, Usefulness,
};

/// The steps for proofs are shared evenly among a table's conflicts, within these bounds.
/// `Inquiry::decide` adds a share of them for its first try, and one for the lookahead note.
const TABLE_STEPS: usize = 120_000_000;
const MOST_STEPS: usize = 2_000_000;
const FEWEST_STEPS: usize = 12_000;

/// The cells, by LR(0) state, in which a method has conflicts.
type Places = FxHashSet<(State, Terminal)>;

/// Explains the conflicts of one table. No answer depends on what was asked before.
pub struct LrExplainer<'a> {
    analysis: &'a Analysis,
    pub(super) method: LrMethod,
    pub(super) grammar: &'a Grammar,
    pub(super) usefulness: &'a Usefulness,
    pub(super) sets: &'a Sets,
    pub(super) table: &'a LrTable,
    pub(super) shortest: Shortest<'a>,
    pub(super) every_token: TokenSet,
    pub(super) has_cycles: bool,
    pub(super) has_precedence: bool,
    pub(super) proof_steps: usize,
    pub(super) loss_steps: usize,
    /// The most that one conflict would get, however many the table has.
    pub(super) short_steps: usize,
    pub(super) rejected: Memo<Rejected>,
    depths: Vec<u32>,
    solid_symbols: Vec<u32>,
    lalr_places: Memo<Places>,
    ielr_places: Memo<Places>,
}

impl<'a> LrExplainer<'a> {
    pub fn new(analysis: &'a Analysis, method: LrMethod, cancel: &Cancel) -> Outcome<Self> {
        let table = analysis.lr(method, cancel)?;
        let analysis = analysis.for_lr();
        let grammar = analysis.grammar();
        let share = TABLE_STEPS / table.conflicts().len().max(1);
        Ok(Self {
            analysis,
            method,
            grammar,
            usefulness: analysis.usefulness(),
            sets: analysis.sets(cancel)?,
            table,
            shortest: Shortest::new(analysis),
            every_token: (0..grammar.terminal_bound()).map(Terminal::new).collect(),
            has_cycles: !analysis.cycles().is_empty(),
            has_precedence: table.states().iter().any(|&it| !table.resolutions(it).is_empty()),
            proof_steps: share.clamp(FEWEST_STEPS, MOST_STEPS),
            loss_steps: lost::steps_for_each(table.conflicts().len()),
            short_steps: lost::steps_for_each(1),
            rejected: Memo::default(),
            depths: depths(table, cancel)?,
            solid_symbols: solid_symbols(analysis),
            lalr_places: Memo::default(),
            ielr_places: Memo::default(),
        })
    }

    /// Lowers the budget. Proofs that are still found are the same.
    pub fn with_proof_steps(self, most: usize) -> Self {
        Self { proof_steps: self.proof_steps.min(most), ..self }
    }

    /// Lowers the budget of [`Self::lost`] for each conflict. Its first call lists the short
    /// sentences, which takes a few times as many steps again.
    pub fn with_loss_steps(self, most: usize) -> Self {
        let loss_steps = self.loss_steps.min(most);
        let short_steps = self.short_steps.min(most);
        Self { loss_steps, short_steps, ..self }
    }

    /// How many symbols lie between the start and the state.
    pub(super) fn depth(&self, state: State) -> u32 {
        self.depths[state.index()]
    }

    /// How many symbols after the dot cannot be empty.
    pub(super) fn solid_symbols(&self, item: Item) -> u32 {
        self.solid_symbols[self.grammar.item_index(item)]
    }

    /// `conflict` is one of the table's, or one of those with some of its actions left out.
    pub fn explain(&self, conflict: &Conflict, cancel: &Cancel) -> Outcome<Counterexample> {
        let mut inquiry = Inquiry::new(self, conflict, cancel);
        let (verdict, derivations) = inquiry.decide()?;
        let derivations =
            derivations.map(|it| as_written(self.grammar, self.usefulness, &self.shortest, it));
        let choice = Choice::Lr { method: self.method, conflict: conflict.clone(), verdict };
        Ok(Counterexample { choice, derivations, lost: None, work: inquiry.work() })
    }

    /// The example, together with what the conflict costs.
    pub fn explain_with_loss(
        &self,
        conflict: &Conflict,
        cancel: &Cancel,
    ) -> Outcome<Counterexample> {
        Ok(Counterexample { lost: self.lost(conflict, cancel)?, ..self.explain(conflict, cancel)? })
    }

    /// False where LR(0) or SLR(1) reduces on a token that cannot come next. A search for such a
    /// context would only end with its budget.
    pub(super) fn may_follow(&self, conflict: &Conflict, production: Production) -> bool {
        if self.method >= LrMethod::Lalr1 {
            return true;
        }
        let Some(lalr) = self.analysis.lr_if_ready(LrMethod::Lalr1) else { return true };
        let item = self.grammar.end_of(production);
        let lookaheads = lalr.item_lookaheads(self.grammar, conflict.state, item);
        lookaheads.is_none_or(|it| it.contains(conflict.token))
    }

    /// The weakest stronger method without the conflict, if LR(1) is known not to have it.
    pub(super) fn absent_from(
        &self,
        conflict: &Conflict,
        cancel: &Cancel,
    ) -> Outcome<Option<LrMethod>> {
        let lacks = |method, memo: &Memo<Places>| {
            let places = memo.get_or_compute(|| {
                let table = self.analysis.lr(method, cancel)?;
                let place = |it: &Conflict| (table.automaton().core(it.state), it.token);
                Ok(table.conflicts().iter().map(place).collect())
            });
            match places {
                Err(Stopped::Limit(_)) => Ok(false),
                places => Ok(!places?.contains(&(conflict.state, conflict.token))),
            }
        };
        if self.method > LrMethod::Lalr1 || !lacks(LrMethod::Ielr1, &self.ielr_places)? {
            return Ok(None);
        }
        let lalr_lacks_it = lacks(LrMethod::Lalr1, &self.lalr_places)?;
        Ok(Some(if lalr_lacks_it { LrMethod::Lalr1 } else { LrMethod::Lr1 }))
    }
}

fn depths(table: &LrTable, cancel: &Cancel) -> Outcome<Vec<u32>> {
    let unreached = table.automaton().state_bound() as u32;
    let mut depths = vec![unreached; unreached as usize];
    depths[State::START.index()] = 0;
    let mut pending = VecDeque::from([State::START]);
    while let Some(state) = pending.pop_front() {
        cancel.check()?;
        for (symbol, target) in table.automaton().transitions(state) {
            if depths[target.index()] == unreached
                && symbol.terminal().is_none_or(|it| table.shift(state, it).is_some())
            {
                depths[target.index()] = depths[state.index()] + 1;
                pending.push_back(target);
            }
        }
    }
    Ok(depths)
}

fn solid_symbols(analysis: &Analysis) -> Vec<u32> {
    let grammar = analysis.grammar();
    let usefulness = analysis.usefulness();
    let mut counts = vec![0; grammar.item_bound()];
    for &production in usefulness.productions() {
        let first = grammar.item_index(Item::start(production));
        for (dot, &symbol) in grammar.body(production).iter().enumerate().rev() {
            counts[first + dot] =
                counts[first + dot + 1] + u32::from(!usefulness.is_nullable(symbol));
        }
    }
    counts
}
