//! The check that every loss passes. The searches only propose sentences; here the table itself is
//! run on them.

use super::runs::{Progress, Runs};
use super::{Loss, Remedy};
use crate::counterexample::LrExplainer;
use crate::lr::{Action, Conflict, Stack};
use crate::{Cancel, Grammar, Limit, Production, Terminal, Work};

/// How many of a cell's reductions are tried in place of its default.
const MOST_RIVALS: usize = 32;

/// Whether a lexer can give this token.
pub(super) fn is_input(grammar: &Grammar, token: Terminal) -> bool {
    token != Terminal::END && Some(token) != grammar.error_token()
}

/// Hears sentences against one conflict, and keeps the best that is lost there.
pub(super) struct Trial<'a> {
    facts: &'a LrExplainer<'a>,
    pub conflict: &'a Conflict,
    default: Action,
    /// The reductions that the default passes over.
    pub rivals: Vec<Production>,
    runs: Runs<'a>,
    best: Option<Loss>,
}

/// A moment at which the default parse meets the conflict.
struct Visit {
    /// How many steps came before.
    step: usize,
    progress: Progress,
}

impl<'a> Trial<'a> {
    /// `None` if nothing can be lost here.
    pub fn new(
        facts: &'a LrExplainer<'a>,
        conflict: &'a Conflict,
        cancel: &Cancel,
    ) -> Option<Self> {
        let default = facts.table.actions(conflict.state, conflict.token).next()?;
        let reductions = conflict.reductions.iter().copied();
        let rivals: Vec<_> = reductions
            .filter(|&it| Action::Reduce(it) != default && facts.may_follow(conflict, it))
            .take(MOST_RIVALS)
            .collect();
        let limit = Limit { unit: "steps to try sentences", most: facts.loss_steps };
        let runs = Runs::new(facts.grammar, facts.table, Work::new(limit, cancel));
        let is_open = !rivals.is_empty() && Some(conflict.token) != facts.grammar.error_token();
        is_open.then_some(Self { facts, conflict, default, rivals, runs, best: None })
    }

    /// Its limit is for the short sentences. The other search pays for its hearings itself.
    pub fn work(&self) -> &Work {
        &self.runs.work
    }

    /// Whether a loss with this remedy, or with a plainer one, has been found.
    pub fn has(&self, remedy: Remedy) -> bool {
        self.best.as_ref().is_some_and(|best| best.remedy <= remedy)
    }

    pub fn into_best(self) -> Option<Loss> {
        self.best
    }

    /// Returns whether the sentence is lost in this conflict, and better than the best so far.
    pub fn hear(&mut self, sentence: &[Terminal]) -> bool {
        let Some(loss) = self.loss(sentence) else { return false };
        let is_better = self.best.as_ref().is_none_or(|best| loss.rank() < best.rank());
        if is_better {
            self.best = Some(loss);
        }
        is_better
    }

    /// If the default parser rejects the sentence, tries each remedy, the plainest first.
    fn loss(&mut self, sentence: &[Terminal]) -> Option<Loss> {
        if !sentence.iter().all(|&token| is_input(self.facts.grammar, token)) {
            return None;
        }
        let Conflict { state, token, .. } = *self.conflict;
        let is_here = |at: &Progress| at.state() == state && at.token(sentence) == token;
        let mut visits = Vec::new();
        let mut step = 0;
        let is_accepted = self.runs.accepts(Progress::start(), sentence, |progress, default| {
            if is_here(progress) {
                visits.push(Visit { step, progress: progress.clone() });
            }
            step += 1;
            default
        })?;
        if is_accepted {
            return None;
        }
        let first = visits.first()?;
        let default = self.default;
        let rivals = self.rivals.clone();
        let loss = |visit: &Visit, needed, remedy| {
            let point = visit.progress.point;
            Some(Loss { sentence: sentence.to_vec(), point, default, needed, remedy })
        };

        for &rival in &rivals {
            let flip =
                |at: &Progress, default| if is_here(at) { Action::Reduce(rival) } else { default };
            if self.runs.accepts(first.progress.clone(), sentence, flip)? {
                return loss(first, rival, Remedy::Always);
            }
        }
        if self.has(Remedy::Once) {
            return None;
        }
        let deadline = self.runs.work.deadline_in(self.facts.loss_steps);
        for (visit, &rival) in itertools::iproduct!(visits.iter().rev(), &rivals) {
            let after = self.runs.after(&visit.progress, rival)?;
            if self.runs.accepts(after, sentence, |_, default| default)? {
                return loss(visit, rival, Remedy::Once);
            }
            if self.runs.work.used() > deadline {
                return None;
            }
        }
        if self.has(Remedy::WithLaterChoices) {
            return None;
        }
        for (visit, &rival) in itertools::iproduct!(visits.iter().rev(), &rivals) {
            let after = self.runs.after(&visit.progress, rival)?;
            if self.runs.can_accept(&after, sentence, deadline)? {
                if self.has_chance_after(visit.step, sentence, deadline)? {
                    return None;
                }
                return loss(visit, rival, Remedy::WithLaterChoices);
            }
        }
        None
    }

    /// Whether a later step of the default parse could still turn to one that accepts. The
    /// sentence is then lost there, and a harmless conflict on the way is not to blame.
    fn has_chance_after(
        &mut self,
        step: usize,
        sentence: &[Terminal],
        deadline: usize,
    ) -> Option<bool> {
        let table = self.facts.table;
        let mut turns = Vec::new();
        let mut steps = 0;
        self.runs.accepts(Progress::start(), sentence, |progress, default| {
            if steps > step {
                let others = table.actions(progress.state(), progress.token(sentence)).skip(1);
                turns.extend(others.map(|other| (progress.clone(), other)));
            }
            steps += 1;
            default
        })?;
        for (progress, other) in turns {
            let Action::Reduce(reduction) = other else { continue };
            let after = self.runs.after(&progress, reduction)?;
            if self.runs.can_accept(&after, sentence, deadline)? {
                return Some(true);
            }
        }
        Some(false)
    }
}
