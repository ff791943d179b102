//! Whether a grammar is LL(k), and whether it is strong LL(k). Only rules with an LL(1) conflict
//! are searched.

use super::search::STEPS;
use super::{Conflict, Decision, Search};
use crate::{Analysis, Cancel, Limit, Nonterminal, Outcome, Stopped, Work};

/// For all the rules of a grammar.
const ALL_STEPS: Limit = Limit { most: 5 * STEPS.most, ..STEPS };
/// Once the verdict is known to be no, a further rule only adds to a count, and gets fewer steps.
/// Past them, the count says "at least".
const STEPS_TO_COUNT: usize = 100_000;

#[derive(Debug)]
pub struct Verdict {
    /// One for each rule that k tokens cannot decide.
    pub conflicts: Vec<Conflict>,
    /// The rules that are decided only with the help of the parser's stack.
    pub need_context: Vec<Nonterminal>,
    /// The limit that left some rule's conflicts unknown.
    pub unfinished: Option<Limit>,
    /// The limit that left unknown whether some rule needs its context.
    unknown_strength: Option<Limit>,
}

impl Verdict {
    /// A limit is an error only if it leaves the verdict open.
    pub(crate) fn new(analysis: &Analysis, k: usize, cancel: &Cancel) -> Outcome<Self> {
        let mut verdict = Self {
            conflicts: Vec::new(),
            need_context: Vec::new(),
            unfinished: None,
            unknown_strength: None,
        };
        let mut work = Work::new(ALL_STEPS, cancel);
        // Left recursion is a sure conflict, and a quick one to find.
        let mut contested: Vec<_> = analysis.ll1(cancel)?.contested().iter().collect();
        let recursive: rustc_hash::FxHashSet<_> =
            analysis.left_recursion().iter().flat_map(|it| &it.members).collect();
        contested.sort_by_key(|(head, _)| !recursive.contains(head));
        for (head, _) in contested {
            if work.is_spent() {
                verdict.unfinished = Some(ALL_STEPS);
                break;
            }
            let steps = if verdict.conflicts.is_empty() { STEPS.most } else { STEPS_TO_COUNT };
            let rivals = analysis.usefulness().alternatives(*head);
            let mut search = Search::new(analysis, rivals, cancel).within(steps);
            verdict.add(*head, k, &mut search)?;
            work.add(search.work());
        }
        verdict.conflicts.sort_by_key(|conflict| conflict.productions);
        match verdict.unfinished {
            Some(limit) if verdict.conflicts.is_empty() => Err(Stopped::Limit(limit)),
            _ => Ok(verdict),
        }
    }

    fn add(&mut self, head: Nonterminal, k: usize, search: &mut Search) -> Outcome<()> {
        match search.decide(k) {
            Ok(Decision::Conflict(conflict)) => self.conflicts.push(conflict),
            Ok(Decision::Settled { .. }) => match search.is_strong() {
                Ok(true) => {}
                Ok(false) => self.need_context.push(head),
                Err(Stopped::Limit(limit)) => self.unknown_strength = Some(limit),
                Err(cancelled) => return Err(cancelled),
            },
            Err(Stopped::Limit(limit)) => self.unfinished = Some(limit),
            Err(cancelled) => return Err(cancelled),
        }
        Ok(())
    }

    pub fn is_member(&self) -> bool {
        self.conflicts.is_empty()
    }

    /// Whether one table row for each rule will do, whatever its context.
    pub fn is_strong(&self) -> Result<bool, Limit> {
        if !self.is_member() || !self.need_context.is_empty() {
            return Ok(false);
        }
        self.unknown_strength.map_or(Ok(true), Err)
    }
}
