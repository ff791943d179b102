//! Looks for input on which two parsers differ. Whether one accepts all that another does cannot be
//! decided, so this is a search, in three ways that cover each other's gaps:
//!
//! - random sentences through what changed, which reach far;
//! - every token from each new pair of stack tops, starting where those sentences meet the change;
//! - every input from the start, shortest first, which is thorough for a small grammar.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::focus::changed_productions;
use super::lockstep::{Configuration, Lockstep, Progress};
use super::sentences::Sentences;
use super::{Parser, paired_tokens};
use crate::lr::State;
use crate::{Cancel, Outcome, Terminal, Work};

/// The budget of each way, in tokens read: so many for each item of the grammar, up to a cap.
/// Spreading is done once for each of the [`DEPTHS`], so a comparison may read four times as many.
const STEPS_PER_ITEM: usize = 300;
const MOST_STEPS: usize = 120_000;
/// How many states of each stack tell two configurations apart. Two cover every transition near
/// the change; four see a choice whose fault shows only some reductions later.
const DEPTHS: [usize; 2] = [2, 4];
/// The same, for the search from the start. Whole stacks would make it quadratic where a
/// right-recursive list is all that can follow.
const DEPTH_FROM_THE_START: usize = 24;

/// Inputs are in the old grammar's terminals, and end with the token on which the parsers differ.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Comparison {
    /// The old parser reads this, and the new one stops at its last token.
    pub lost: Option<Vec<Terminal>>,
    /// The old parser reads this without a conflict, and the new one groups it differently, or
    /// reads on where `%nonassoc` stopped the old one.
    pub regrouped: Option<Vec<Terminal>>,
    /// The tokens that were read.
    pub work: usize,
}

struct Exploration<'a> {
    old: Parser<'a>,
    lockstep: Lockstep<'a>,
    /// The tokens worth trying in each state of the old table.
    tokens: FxHashMap<State, Vec<Terminal>>,
    steps: usize,
    work: Work,
    found: Comparison,
}

/// The search ends at the first lost input.
pub fn compare_parsers<'a>(
    old: Parser<'a>,
    new: Parser<'a>,
    cancel: &Cancel,
) -> Outcome<Comparison> {
    let mut exploration = Exploration {
        old,
        lockstep: Lockstep::new(old, new),
        tokens: FxHashMap::default(),
        steps: (STEPS_PER_ITEM * old.grammar().item_bound()).min(MOST_STEPS),
        work: Work::without_limit(cancel),
        found: Comparison::default(),
    };
    let mut seeds = exploration.read_sentences(old, new, Some)?;
    let old_tokens = paired_tokens(new.grammar(), old.grammar());
    seeds.extend(exploration.read_sentences(new, old, |token| old_tokens[token.index()])?);
    seeds.push(Configuration::START);
    for depth in DEPTHS {
        exploration.spread(&seeds, depth)?;
    }
    exploration.lockstep.clear();
    exploration.spread(&[Configuration::START], DEPTH_FROM_THE_START)?;
    Ok(Comparison { work: exploration.work.used(), ..exploration.found })
}

impl Exploration<'_> {
    fn advance(&mut self, from: Configuration, token: Terminal) -> Option<Configuration> {
        self.work.add(1);
        let step = self.lockstep.advance(from, token);
        let input = || self.lockstep.input(from).into_iter().chain([token]).collect::<Vec<_>>();
        if step.regroups && self.found.regrouped.is_none() {
            self.found.regrouped = Some(input());
        }
        match step.progress {
            Progress::Shifted(next) => return Some(next),
            Progress::Lost => self.found.lost = Some(input()),
            Progress::Ended => {}
        }
        None
    }

    /// Reads sentences of `source` that use what `other` lacks. Returns the configurations in
    /// which the parsers were inside that part.
    fn read_sentences(
        &mut self,
        source: Parser,
        other: Parser,
        old_token: impl Fn(Terminal) -> Option<Terminal>,
    ) -> Outcome<Vec<Configuration>> {
        let changed = changed_productions(source, other);
        let mut sentences = Sentences::new(source.analysis, &changed);
        let mut seeds = Vec::new();
        // The old grammar's sentences and the new one's share one budget.
        let deadline = self.work.deadline_in(self.steps / 2);
        for &production in changed.iter().cycle() {
            if self.found.lost.is_some() || !self.work.is_before(deadline)? {
                break;
            }
            let sentence = sentences.through(production);
            self.work.add(sentence.work);
            let mut configuration = Configuration::START;
            for (at, &token) in sentence.tokens.iter().enumerate() {
                if sentence.focus.contains(&at) {
                    seeds.push(configuration);
                }
                match old_token(token).and_then(|token| self.advance(configuration, token)) {
                    Some(next) => configuration = next,
                    None => break,
                }
            }
        }
        Ok(seeds)
    }

    /// Tries every token, breadth first, from each configuration whose top `depth` states are new.
    fn spread(&mut self, seeds: &[Configuration], depth: usize) -> Outcome<()> {
        let mut seen = FxHashSet::default();
        let mut pending: VecDeque<_> = seeds.iter().copied().collect();
        pending.retain(|&seed| seen.insert(self.lockstep.signature(seed, depth)));
        let deadline = self.work.deadline_in(self.steps);
        while let Some(from) = pending.pop_front() {
            if self.found.lost.is_some() || !self.work.is_before(deadline)? {
                break;
            }
            let state = self.lockstep.old_state(from);
            let tokens = self.tokens.remove(&state).unwrap_or_else(|| self.tokens_to_try(state));
            for &token in &tokens {
                let next = self.advance(from, token);
                pending.extend(next.filter(|&it| seen.insert(self.lockstep.signature(it, depth))));
            }
            self.tokens.insert(state, tokens);
        }
        Ok(())
    }

    fn tokens_to_try(&self, state: State) -> Vec<Terminal> {
        let mut tokens = self.old.table.expected(state);
        tokens.extend(self.old.table.resolutions(state).iter().map(|it| it.token));
        tokens.iter().collect()
    }
}
