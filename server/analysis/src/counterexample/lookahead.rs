//! Whether a few more tokens tell a conflict's actions apart: LALR(k) lookaheads for one cell,
//! found by running the automaton from it (Kristensen and Madsen 1981).

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::floors::{Floor, Stack};
use super::frontier::Action;
use super::parser::Parser;
use crate::lr::{Conflict, State};
use crate::set_pool::SetId;
use crate::{Outcome, Production, Terminal, TokenSet};

const MOST_TOKENS: usize = 3;
/// Empty reductions can grow a stack without end, so what lies deeper than this is forgotten.
/// That can only add lookaheads.
const TALLEST_STACK: usize = 8;

#[derive(Clone, PartialEq, Eq, Hash)]
struct Run {
    floor: Floor,
    stack: Stack,
    top: State,
    lookahead: SetId,
}

/// The runs that follow from one action, each about to shift one of its lookaheads.
type Runs = Vec<Run>;

/// The number of tokens, the conflict's own included, that is certain to settle it.
pub(super) fn settling_depth(
    parser: &mut Parser,
    conflict: &Conflict,
    actions: &[Action],
    deadline: usize,
) -> Outcome<Option<usize>> {
    let floor = parser.floors.intern([conflict.state]);
    let lookahead = parser.only(conflict.token);
    let start = Run { floor, stack: Stack::default(), top: conflict.state, lookahead };
    let mut rivals = Vec::new();
    for action in actions {
        let runs = match *action {
            None => Some(vec![start.clone()]),
            Some(production) => {
                let reduced = reduce(parser, &start, production, lookahead);
                until_shift(parser, reduced, deadline)?
            }
        };
        let Some(runs) = runs else { return Ok(None) };
        rivals.push(runs);
    }
    let mut deepest = 0;
    // Each entry is a string that several actions can start with: their runs before its last
    // token, that token, and its length. The conflict is settled if all such strings are short.
    let mut pending = vec![(Rc::new(rivals), conflict.token, 1)];
    while let Some((rivals, token, depth)) = pending.pop() {
        if token == Terminal::END || depth == MOST_TOKENS {
            return Ok(None);
        }
        let mut next = Vec::new();
        // The tokens with which one action can go on, and those with which two can.
        let mut once = TokenSet::new();
        let mut twice = TokenSet::new();
        for runs in rivals.iter() {
            let shifted = shift(parser, runs, token);
            let Some(runs) = until_shift(parser, shifted, deadline)? else { return Ok(None) };
            let mut tokens = TokenSet::new();
            runs.iter().for_each(|it| tokens.union_with(&parser.pool[it.lookahead]));
            twice.union_with(&once.intersection(&tokens));
            once.union_with(&tokens);
            if !runs.is_empty() {
                next.push(runs);
            }
        }
        if next.len() > 1 {
            deepest = deepest.max(depth + 1);
        }
        let next = Rc::new(next);
        pending.extend(twice.iter().map(|token| (next.clone(), token, depth + 1)));
    }
    Ok((deepest > 0).then_some(deepest))
}

fn shift(parser: &mut Parser, runs: &Runs, token: Terminal) -> Vec<Run> {
    parser.work.add(runs.len());
    let able = runs.iter().filter(|it| parser.pool[it.lookahead].contains(token));
    let shifted = |run: &Run| {
        let top = parser.go(run.top, token.into())?;
        let mut stack = run.stack.clone();
        stack.push(token.into());
        Some(Run { floor: run.floor, stack, top, lookahead: parser.any })
    };
    able.filter_map(shifted).collect()
}

fn reduce(parser: &mut Parser, run: &Run, production: Production, lookahead: SetId) -> Vec<Run> {
    let reduced = parser.reduce(run.floor, &run.stack, production);
    let land = |&(floor, top): &(Floor, State)| {
        if reduced.stack.len() > TALLEST_STACK {
            Run { floor: parser.floors.intern([top]), stack: Stack::default(), top, lookahead }
        } else {
            Run { floor, stack: reduced.stack.clone(), top, lookahead }
        }
    };
    reduced.landings.iter().map(land).collect()
}

/// Makes every possible reduction. `None` past the deadline.
fn until_shift(parser: &mut Parser, runs: Vec<Run>, deadline: usize) -> Outcome<Option<Runs>> {
    let mut seen = IndexSet::<_, FxBuildHasher>::from_iter(runs);
    let mut ready = Vec::new();
    let mut next = 0;
    while let Some(run) = seen.get_index(next).cloned() {
        if !parser.work.is_before(deadline)? {
            return Ok(None);
        }
        next += 1;
        let row = parser.row(run.top);
        parser.work.add(4 + row.reductions.len());
        for &(production, tokens) in &row.reductions {
            if let Some(lookahead) = parser.meet(run.lookahead, tokens) {
                let reduced = reduce(parser, &run, production, lookahead);
                parser.work.add(2 * reduced.len());
                seen.extend(reduced);
            }
        }
        if let Some(lookahead) = parser.meet(run.lookahead, row.shifted) {
            ready.push(Run { lookahead, ..run });
        }
    }
    Ok(Some(ready))
}
