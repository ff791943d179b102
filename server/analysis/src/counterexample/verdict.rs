//! The verdict on an LR conflict. Cheap searches come first, and each has a budget of steps.

use itertools::Itertools;

use super::completion::complete;
use super::context::Contexts;
use super::draft::{Step, Way, derivations};
use super::frontier::{Action, Pair, Side, Trace};
use super::lookahead::settling_depth;
use super::parser::Parser;
use super::spelling::{Failure, spell};
use super::unify::Unifier;
use super::{Derivation, LrExplainer, Verdict, proof};
use crate::lr::{Conflict, State};
use crate::{Cancel, Limit, LrMethod, Outcome, Stopped, Terminal};

/// The steps to find a context, which never needs many unless the grammar is very deep.
/// Past them the trees agree up to the conflict, but its token may not come next.
const CONTEXT_STEPS: usize = 4_000_000;
const CONTEXT: Limit =
    Limit { unit: "steps to find a sentence with the conflict", most: CONTEXT_STEPS };
/// Most proofs are found at once. So a first try, with a sixteenth of a conflict's budget on top,
/// comes before the searches that may show that there is none.
const FIRST_TRY_DIVISOR: usize = 16;
/// The search for a lookahead that settles the conflict gets a quarter of the budget on top.
const LOOKAHEAD_DIVISOR: usize = 4;
/// How many of a cell's actions are paired with one another. Later ones are in no example.
const MOST_ACTIONS: usize = 32;
/// How many contexts, and how many states of a floor, are tried when precedence rules one out.
const MOST_TRIES: usize = 4;

/// The work on one conflict.
pub(super) struct Inquiry<'a> {
    facts: &'a LrExplainer<'a>,
    conflict: &'a Conflict,
    actions: Vec<Action>,
    strict: Parser<'a>,
    /// Ignores precedence, for a conflict that no allowed parse is found to reach.
    lax: Parser<'a>,
    cancel: &'a Cancel,
}

impl<'a> Inquiry<'a> {
    pub fn new(facts: &'a LrExplainer<'a>, conflict: &'a Conflict, cancel: &'a Cancel) -> Self {
        let reductions = conflict.reductions.iter().map(|&it| Some(it));
        Self {
            facts,
            conflict,
            actions: conflict.shifts.then_some(None).into_iter().chain(reductions).collect(),
            strict: Parser::new(facts, true, cancel),
            lax: Parser::new(facts, false, cancel),
            cancel,
        }
    }

    pub fn work(&self) -> usize {
        self.strict.work.used() + self.lax.work.used()
    }

    pub fn decide(&mut self) -> Outcome<(Verdict, [Derivation; 2])> {
        let facts = self.facts;
        let conflict = self.conflict;
        let budget = facts.proof_steps;
        let mut unifier = Unifier::new();
        // Most conflicts of the weakest methods are their own fault, so that is asked first.
        if facts.method >= LrMethod::Lalr1 || facts.absent_from(conflict, self.cancel)?.is_none() {
            let place = (conflict.state, self.strict.only(conflict.token));
            for pair in self.pairs() {
                if self.strict.work.is_before(budget)? {
                    unifier.start(&mut self.strict, place, &pair);
                }
            }
            if let Some(proof) = self.prove(&mut unifier, budget / FIRST_TRY_DIVISOR)? {
                return Ok((Verdict::Ambiguous, proof));
            }
        }
        let shown = |ways| derivations(facts.grammar, &ways, conflict.token);
        if let Some(absent_from) = facts.absent_from(conflict, self.cancel)? {
            return Ok((Verdict::Merged { absent_from }, shown(self.apart()?)));
        }
        let deadline = self.strict.work.deadline_in(budget / LOOKAHEAD_DIVISOR);
        let lookahead = settling_depth(&mut self.strict, conflict, &self.actions, deadline)?;
        // A conflict that more lookahead settles is no ambiguity.
        if lookahead.is_none()
            && let Some(proof) = self.prove(&mut unifier, budget)?
        {
            return Ok((Verdict::Ambiguous, proof));
        }
        let pairs = self.pairs();
        let ways = match self.in_context(&pairs.iter().map(|it| &it[..]).collect_vec())? {
            Some(ways) => ways,
            None => vec![self.plainly(pairs[0][0])?, self.plainly(pairs[0][1])?],
        };
        let ways = [ways[0].clone(), ways[1].clone()];
        // Both ways may happen to end alike, where the search for that ran out of steps.
        Ok(match self.checked(&ways) {
            Some(proof) => (Verdict::Ambiguous, proof),
            None => (Verdict::Undecided { lookahead }, shown(ways)),
        })
    }

    fn pairs(&self) -> Vec<[Action; 2]> {
        let actions = self.actions.iter().copied().take(MOST_ACTIONS);
        actions.tuple_combinations().map(|(left, right)| [left, right]).collect()
    }

    /// Goes on with the unifier. Where its parsers meet, looks for a whole sentence around that.
    fn prove(&mut self, unifier: &mut Unifier, steps: usize) -> Outcome<Option<[Derivation; 2]>> {
        let deadline = self.strict.work.deadline_in(steps);
        while let Some(meeting) = unifier.next(&mut self.strict, deadline)? {
            let mut contexts = Contexts::after_meeting(&mut self.strict, &meeting.end);
            let deadline = self.strict.work.deadline_in(CONTEXT_STEPS);
            for _ in 0..MOST_TRIES {
                let Some(context) = contexts.next(&mut self.strict, deadline)? else { break };
                let trace = Trace {
                    prefix: [&context.prefix[..], &meeting.prefix].concat(),
                    steps: meeting.steps.each_ref().map(|it| [&it[..], &context.steps[0]].concat()),
                    end: context.end,
                };
                let floor = self.strict.floors.states(trace.end.floor).clone();
                let proof = floor.iter().take(MOST_TRIES).find_map(|&it| self.proof(&trace, it));
                if proof.is_some() {
                    return Ok(proof);
                }
            }
        }
        Ok(None)
    }

    fn proof(&mut self, trace: &Trace, floor: State) -> Option<[Derivation; 2]> {
        let token = (!trace.end.is_past_token).then_some(self.conflict.token);
        let left = complete(&mut self.strict, (trace, 0), floor, token)?;
        let right = complete(&mut self.strict, (trace, 1), floor, token)?;
        let spelling = match spell(&mut self.strict, &[&left, &right]) {
            Err(Failure::RuledOut) => return None,
            spelling => spelling.ok(),
        };
        let way = |draft| Way { draft, spelling: spelling.clone(), obeys_precedence: true };
        self.checked(&[left, right].map(way))
    }

    fn checked(&self, ways: &[Way; 2]) -> Option<[Derivation; 2]> {
        let LrExplainer { grammar, table, has_precedence, .. } = *self.facts;
        // Without terminals there is no telling what precedence allows.
        if has_precedence && ways.iter().any(|it| it.spelling.is_none()) {
            return None;
        }
        let shown = derivations(grammar, ways, self.conflict.token);
        proof::holds(grammar, table, self.conflict, ways, &shown).then_some(shown)
    }

    /// Two actions, each in a context of its own.
    fn apart(&mut self) -> Outcome<[Way; 2]> {
        let actions = self.actions.iter().copied().take(MOST_ACTIONS).collect_vec();
        // Each way has the index of its action. Those on which the token comes next are preferred.
        let mut ways = Vec::new();
        let mut without_context = Vec::new();
        for (index, &action) in actions.iter().enumerate() {
            if ways.len() == 2 {
                break;
            }
            let may_follow = action.is_none_or(|it| self.facts.may_follow(self.conflict, it));
            let found = if may_follow { self.in_context(&[&[action]])? } else { None };
            match found {
                Some(found) => ways.extend(found.into_iter().map(|way| (index, way))),
                None => without_context.push(index),
            }
        }
        for &index in &without_context[..2 - ways.len()] {
            ways.push((index, self.plainly(actions[index])?));
        }
        ways.sort_by_key(|&(index, _)| index);
        let [(_, first), (_, second)] = [&ways[0], &ways[1]];
        Ok([first.clone(), second.clone()])
    }

    /// For one of the starts, a way for each of its actions: on one stack, with the token next.
    fn in_context(&mut self, starts: &[&[Action]]) -> Outcome<Option<Vec<Way>>> {
        let Conflict { state, token, .. } = *self.conflict;
        let lax = self.facts.has_precedence.then_some(&mut self.lax);
        for parser in std::iter::once(&mut self.strict).chain(lax) {
            let mut contexts = Contexts::default();
            let place = (state, parser.only(token));
            let deadline = parser.work.deadline_in(CONTEXT_STEPS);
            starts.iter().for_each(|actions| contexts.start(parser, place, actions));
            for _ in 0..MOST_TRIES {
                let Some(trace) = contexts.next(parser, deadline)? else { break };
                let floors = parser.floors.states(trace.end.floor).clone();
                for &floor in floors.iter().take(MOST_TRIES) {
                    let sides = 0..starts[0].len();
                    let ways = sides.map(|it| way(parser, (&trace, it), floor, Some(token)));
                    if let Some(ways) = ways.collect() {
                        return Ok(Some(ways));
                    }
                }
            }
        }
        Ok(None)
    }

    /// The action after the shortest way to its state, with whatever can follow it there.
    fn plainly(&mut self, action: Action) -> Outcome<Way> {
        let Conflict { state, token, .. } = *self.conflict;
        let attempt = |parser: &mut Parser| {
            let floor = parser.floors.intern([state]);
            let lookahead = parser.any;
            let sides = [Side::done(), Side::done()];
            let trace = Trace {
                end: Pair { floor, sides, lookahead, is_past_token: false },
                prefix: Vec::new(),
                steps: [action.map(Step::Reduce).into_iter().collect(), Vec::new()],
            };
            way(parser, (&trace, 0), state, action.is_none().then_some(token))
        };
        let found = attempt(&mut self.strict).or_else(|| attempt(&mut self.lax));
        // Only a generator's own table has states that no sentence passes through.
        found.ok_or(Stopped::Limit(CONTEXT))
    }
}

fn way(
    parser: &mut Parser,
    side: (&Trace, usize),
    floor: State,
    token: Option<Terminal>,
) -> Option<Way> {
    let draft = complete(parser, side, floor, token)?;
    let spelling = match spell(parser, &[&draft]) {
        Err(Failure::RuledOut) if parser.obeys_precedence => return None,
        spelling => spelling.ok(),
    };
    Some(Way { draft, spelling, obeys_precedence: parser.obeys_precedence })
}
