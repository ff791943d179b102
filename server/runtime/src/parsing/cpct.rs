//! Phrase-level repair, after CPCT+ (Diekmann and Tratt 2020): of the cheapest series of
//! insertions and deletions that let parsing go on, the one after which it goes furthest.
//!
//! The search is breadth first by cost. Each edit costs one and a shift nothing, so a *level* holds
//! all the places that the parser can reach with so many edits:
//!
//! ```text
//! level 0 ──shift_all──▶ did some repair work? ──no: edit_all──▶ level 1 ──shift_all──▶ …
//! ```

use std::hash::Hash;

use grammar_analysis::{Cancel, Limit, Outcome, Terminal, TokenSet, Work, unless_limited};
use rustc_hash::FxHashSet;

use super::{Edit, Repair, terminal_at};
use crate::lexical::Token;

/// A repair works once this many tokens after it are taken.
const SHIFTS: u8 = 3;
/// How far ahead the repairs that work are compared.
const HORIZON: usize = 250;
/// For all the errors of a run. Past it, the rest of the input is unread.
const STEPS: Limit = Limit { unit: "steps of recovery", most: 5_000_000 };

/// What it costs to try an insertion, besides the parser's own moves.
const STEPS_PER_INSERTION: usize = 2;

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

/// A place, and the edits that lead to it.
#[derive(Clone, Copy)]
struct Attempt<S> {
    place: Place<S>,
    last_edit: Option<usize>,
}

/// An edit, and the one before it. Attempts that begin alike share those edits.
#[derive(Clone, Copy)]
struct Chained {
    repair: Repair,
    previous: Option<usize>,
}

/// A repair that works.
#[derive(Clone, Copy)]
struct Found {
    /// The position of the next error.
    reach: usize,
    last_edit: Option<usize>,
}

struct Search<'a, R: Recognizer> {
    parser: &'a mut R,
    tokens: &'a [Token],
    /// Repairs that get to this position are equally good.
    horizon: usize,
    work: &'a mut Work,
    /// The first way to a place is a cheapest one, so later ones are dropped.
    seen: FxHashSet<Place<R::State>>,
    edits: Vec<Chained>,
    best: Option<Found>,
}

/// `None` if there is no repair, or the budget is spent.
pub(super) fn repair<R: Recognizer>(
    parser: &mut R,
    state: R::State,
    tokens: &[Token],
    position: usize,
    work: &mut Work,
) -> Outcome<Option<Vec<Repair>>> {
    let mut search = Search {
        parser,
        tokens,
        // To accept counts as one token more.
        horizon: (position + HORIZON).min(tokens.len() + 1),
        work,
        seen: FxHashSet::default(),
        edits: Vec::new(),
        best: None,
    };
    // The best repair so far survives the end of the budget.
    unless_limited(search.run(Place { state, position, shifts: 0, has_deleted: false }))?;
    Ok(search.best.and_then(|best| best.last_edit).map(|last| search.edits_up_to(last)))
}

impl<R: Recognizer> Search<'_, R> {
    fn run(&mut self, start: Place<R::State>) -> Outcome<()> {
        let mut level = vec![Attempt { place: start, last_edit: None }];
        while !level.is_empty() {
            level = self.shift_all(level)?;
            if self.best.is_some() {
                break;
            }
            level = self.edit_all(level)?;
        }
        Ok(())
    }

    /// Adds to a level what shifts reach from it, and notes the repairs that work. Going depth first
    /// keeps the order in which edits were tried, so an insertion wins a tie.
    fn shift_all(
        &mut self,
        mut pending: Vec<Attempt<R::State>>,
    ) -> Outcome<Vec<Attempt<R::State>>> {
        let mut level = Vec::new();
        pending.reverse();
        while let Some(attempt) = pending.pop() {
            level.push(attempt);
            let Attempt { place, last_edit } = attempt;
            let token = terminal_at(self.tokens, place.position);
            let Some(state) = self.parser.feed(place.state, token, self.work)? else { continue };
            let next = Place {
                state,
                position: place.position + 1,
                shifts: place.shifts + 1,
                has_deleted: false,
            };
            if token == Terminal::END || next.shifts == SHIFTS {
                let reach = self.reach(next)?;
                if self.best.is_none_or(|best| reach > best.reach) {
                    self.best = Some(Found { reach, last_edit });
                }
                if reach >= self.horizon {
                    break;
                }
            } else if self.seen.insert(next) {
                pending.push(Attempt { place: next, last_edit });
            }
        }
        Ok(level)
    }

    /// The next level: each attempt with one more edit, in every way.
    fn edit_all(&mut self, level: Vec<Attempt<R::State>>) -> Outcome<Vec<Attempt<R::State>>> {
        let mut next_level = Vec::new();
        for attempt in level {
            let place = attempt.place;
            if !place.has_deleted {
                let candidates = self.parser.candidates(place.state, self.work)?;
                for token in candidates.iter().filter(|&it| it != Terminal::END) {
                    self.work.spend(STEPS_PER_INSERTION)?;
                    if let Some(state) = self.parser.feed(place.state, token, self.work)? {
                        let next = Place { state, shifts: 0, ..place };
                        next_level.extend(self.edited(attempt, Edit::Insert(token.into()), next));
                    }
                }
            }
            if place.position < self.tokens.len() {
                let position = place.position + 1;
                let next = Place { position, shifts: 0, has_deleted: true, ..place };
                next_level.extend(self.edited(attempt, Edit::Delete, next));
            }
        }
        Ok(next_level)
    }

    /// The attempt after an edit that leads to `place`, unless the search has been there.
    fn edited(
        &mut self,
        from: Attempt<R::State>,
        edit: Edit,
        place: Place<R::State>,
    ) -> Option<Attempt<R::State>> {
        if !self.seen.insert(place) {
            return None;
        }
        let repair = Repair { at: from.place.position, edit };
        self.edits.push(Chained { repair, previous: from.last_edit });
        Some(Attempt { place, last_edit: Some(self.edits.len() - 1) })
    }

    /// The position of the next error, up to the horizon.
    fn reach(&mut self, Place { mut state, mut position, .. }: Place<R::State>) -> Outcome<usize> {
        while position < self.horizon {
            let token = terminal_at(self.tokens, position);
            let Some(next) = self.parser.feed(state, token, self.work)? else { break };
            state = next;
            position += 1;
        }
        Ok(position)
    }

    fn edits_up_to(&self, last: usize) -> Vec<Repair> {
        let chain = std::iter::successors(Some(last), |&edit| self.edits[edit].previous);
        let mut repairs: Vec<_> = chain.map(|edit| self.edits[edit].repair).collect();
        repairs.reverse();
        repairs
    }
}
