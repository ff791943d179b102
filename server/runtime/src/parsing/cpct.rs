//! Phrase-level repair, after CPCT+ (Diekmann and Tratt 2020): of the cheapest series of
//! insertions and deletions that let parsing go on, the one after which it goes furthest.

use std::hash::Hash;

use grammar_analysis::{Cancel, Limit, Outcome, Terminal, TokenSet, Work, unless_limited};
use rustc_hash::FxHashSet;

use super::{Edit, Repair, terminal_at};
use crate::lexical::Token;

/// A repair works once this many tokens after it are taken.
const SHIFTS: u8 = 3;
/// How far ahead the repairs that work are compared.
const HORIZON: usize = 250;
/// For all the errors of a run.
const STEPS: Limit = Limit { unit: "steps of recovery", most: 5_000_000 };

pub(super) fn budget(cancel: &Cancel) -> Work {
    Work::new(STEPS, cancel)
}

/// A parser that can go on from any state that it has been in.
pub(super) trait Recognizer {
    type State: Copy + Eq + Hash;

    /// The state after a token. For `$`, any state if the input is accepted.
    fn feed(
        &mut self,
        from: Self::State,
        token: Terminal,
        work: &mut Work,
    ) -> Outcome<Option<Self::State>>;

    /// At least the tokens that it takes here, without Yacc's `error`.
    fn candidates(&mut self, from: Self::State, work: &mut Work) -> Outcome<TokenSet>;
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place<S> {
    state: S,
    position: usize,
    /// Since the last edit.
    shifts: u8,
    /// To insert next would only repeat another order of the same edits.
    has_deleted: bool,
}

/// `None` if there is no repair, or the budget is spent.
pub(super) fn repair<R: Recognizer>(
    parser: &mut R,
    state: R::State,
    tokens: &[Token],
    position: usize,
    work: &mut Work,
) -> Outcome<Option<Vec<Repair>>> {
    // Each edit with the one before it.
    let mut edits: Vec<(Repair, Option<usize>)> = Vec::new();
    // How far the best repair gets, and its last edit. It survives the end of the budget.
    let mut best: Option<(usize, Option<usize>)> = None;
    let mut search = || {
        let mut seen = FxHashSet::default();
        let mut level = vec![(Place { state, position, shifts: 0, has_deleted: false }, None)];
        while !level.is_empty() {
            // Shifts cost nothing, so what they reach joins the same level. Going depth first
            // keeps the order in which edits were tried, so an insertion wins a tie.
            let mut pending = std::mem::take(&mut level);
            pending.reverse();
            while let Some((place, last)) = pending.pop() {
                level.push((place, last));
                let token = terminal_at(tokens, place.position);
                let Some(state) = parser.feed(place.state, token, work)? else { continue };
                let next = Place {
                    state,
                    position: place.position + 1,
                    shifts: place.shifts + 1,
                    has_deleted: false,
                };
                if token == Terminal::END || next.shifts == SHIFTS {
                    let horizon = (position + HORIZON).min(tokens.len() + 1);
                    let reach = reach(parser, next, tokens, horizon, work)?;
                    best = best.filter(|it| it.0 >= reach).or(Some((reach, last)));
                    if reach >= horizon {
                        return Ok(());
                    }
                } else if seen.insert(next) {
                    pending.push((next, last));
                }
            }
            if best.is_some() {
                break;
            }
            for (place, last) in std::mem::take(&mut level) {
                let mut add = |next, edit| {
                    if seen.insert(next) {
                        level.push((next, Some(edits.len())));
                        edits.push((Repair { at: place.position, edit }, last));
                    }
                };
                let tokens_to_try = if place.has_deleted {
                    TokenSet::new()
                } else {
                    parser.candidates(place.state, work)?
                };
                for token in tokens_to_try.iter().filter(|&it| it != Terminal::END) {
                    work.spend(2)?;
                    if let Some(state) = parser.feed(place.state, token, work)? {
                        add(Place { state, shifts: 0, ..place }, Edit::Insert(token.into()));
                    }
                }
                if place.position < tokens.len() {
                    add(
                        Place {
                            position: place.position + 1,
                            shifts: 0,
                            has_deleted: true,
                            ..place
                        },
                        Edit::Delete,
                    );
                }
            }
        }
        Ok(())
    };
    unless_limited(search())?;
    Ok(best.and_then(|it| it.1).map(|last| {
        let chain = std::iter::successors(Some(edits[last]), |it| Some(edits[it.1?]));
        let mut repairs: Vec<_> = chain.map(|it| it.0).collect();
        repairs.reverse();
        repairs
    }))
}

/// The position of the next error, up to the horizon.
fn reach<R: Recognizer>(
    parser: &mut R,
    Place { mut state, mut position, .. }: Place<R::State>,
    tokens: &[Token],
    horizon: usize,
    work: &mut Work,
) -> Outcome<usize> {
    while position < horizon {
        let Some(next) = parser.feed(state, terminal_at(tokens, position), work)? else { break };
        (state, position) = (next, position + 1);
    }
    Ok(position)
}
