//! Two LR parsers that read the same input. Their stacks are linked lists in one arena, so a
//! configuration is cheap to keep and to go on from in several ways.

use smallvec::SmallVec;

use super::{Parser, paired_tokens};
use crate::lr::{Action, State};
use crate::{Production, Symbol, Terminal};

/// More reductions than this without a shift are taken for the endless loop of a cyclic grammar.
const MOST_REDUCTIONS: usize = 300;

/// An index into [`Lockstep::entries`].
type Stack = u32;
const BOTTOM: Stack = 0;

#[derive(Clone, Copy)]
struct Entry {
    state: State,
    /// How many tokens were read before this entry's symbol began.
    start: u32,
    below: Stack,
}

#[derive(Clone, Copy)]
pub(super) struct Configuration {
    old: Stack,
    new: Stack,
    length: u32,
    /// The old parser has had to choose in a conflict.
    met_conflict: bool,
    /// An index into [`Lockstep::trail`].
    last_token: u32,
}

impl Configuration {
    pub const START: Self =
        Self { old: BOTTOM, new: BOTTOM, length: 0, met_conflict: false, last_token: 0 };
}

pub(super) enum Progress {
    Shifted(Configuration),
    /// Both accept, or the old parser has an error, after which nothing is asked of the new one.
    Ended,
    /// The old parser takes the token, and the new one does not.
    Lost,
}

pub(super) struct Step {
    pub progress: Progress,
    /// No conflict was met, and yet the parsers bracket the input differently.
    pub regroups: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Ending {
    Shift(Stack),
    Accept,
    /// `%nonassoc` rules the token out.
    Forbidden,
    Error,
}

/// What one parser does on one token.
struct Move {
    ending: Ending,
    /// Where the phrases begin that it reduces.
    phrase_starts: SmallVec<[u32; 4]>,
    met_conflict: bool,
}

pub(super) struct Lockstep<'a> {
    old: Parser<'a>,
    new: Parser<'a>,
    new_tokens: Vec<Option<Terminal>>,
    entries: Vec<Entry>,
    /// Each token that was read, with the index of the one before it.
    trail: Vec<(Terminal, u32)>,
}

impl<'a> Lockstep<'a> {
    pub fn new(old: Parser<'a>, new: Parser<'a>) -> Self {
        Self {
            old,
            new,
            new_tokens: paired_tokens(old.grammar(), new.grammar()),
            entries: vec![Entry { state: State::START, start: 0, below: BOTTOM }],
            trail: vec![(Terminal::END, 0)],
        }
    }

    /// Forgets every configuration but the start.
    pub fn clear(&mut self) {
        self.entries.truncate(1);
        self.trail.truncate(1);
    }

    pub fn old_state(&self, configuration: Configuration) -> State {
        self.entries[configuration.old as usize].state
    }

    /// The tokens that were read, as the old grammar's terminals.
    pub fn input(&self, configuration: Configuration) -> Vec<Terminal> {
        let mut tokens = Vec::new();
        let mut at = configuration.last_token;
        while at != 0 {
            let (token, before) = self.trail[at as usize];
            tokens.push(token);
            at = before;
        }
        tokens.reverse();
        tokens
    }

    pub fn advance(&mut self, from: Configuration, token: Terminal) -> Step {
        let old = self.run(self.old, from.old, from.length, token);
        let met_conflict = from.met_conflict || old.met_conflict;
        if old.ending == Ending::Error || old.ending == Ending::Forbidden && met_conflict {
            return Step { progress: Progress::Ended, regroups: false };
        }
        let Some(new_token) = self.new_tokens[token.index()] else {
            return Step { progress: Progress::Lost, regroups: false };
        };
        let new = self.run(self.new, from.new, from.length, new_token);
        let progress = match (old.ending, new.ending) {
            (Ending::Shift(old), Ending::Shift(new)) => {
                self.trail.push((token, from.last_token));
                let (length, last_token) = (from.length + 1, self.trail.len() as u32 - 1);
                Progress::Shifted(Configuration { old, new, length, met_conflict, last_token })
            }
            (Ending::Accept, Ending::Accept) => Progress::Ended,
            (Ending::Forbidden, ending) => {
                let regroups = matches!(ending, Ending::Shift(_));
                return Step { progress: Progress::Ended, regroups };
            }
            _ => Progress::Lost,
        };
        // A phrase that begins inside one that the other parser has closed overlaps that one.
        let regroups = !met_conflict
            && (old.phrase_starts.iter().any(|&start| !self.has_boundary(from.new, start))
                || new.phrase_starts.iter().any(|&start| !self.has_boundary(from.old, start)));
        Step { progress, regroups }
    }

    fn run(&mut self, parser: Parser, mut stack: Stack, read: u32, token: Terminal) -> Move {
        let mut result =
            Move { ending: Ending::Error, phrase_starts: SmallVec::new(), met_conflict: false };
        for _ in 0..MOST_REDUCTIONS {
            let state = self.entries[stack as usize].state;
            let mut actions = parser.table.actions(state, token);
            let action = actions.next();
            result.met_conflict |= actions.next().is_some();
            result.ending = match action {
                Some(Action::Shift(state)) => {
                    Ending::Shift(self.push(Entry { state, start: read, below: stack }))
                }
                Some(Action::Accept) => Ending::Accept,
                Some(Action::Reduce(production)) => {
                    let Some(entry) = self.reduced(parser, stack, read, production) else { break };
                    let grammar = parser.grammar();
                    // A helper's phrase is none that the user wrote.
                    if entry.start < read && !grammar.is_helper(grammar.head(production)) {
                        result.phrase_starts.push(entry.start);
                    }
                    stack = self.push(entry);
                    continue;
                }
                None if parser.table.is_forbidden(state, token) => Ending::Forbidden,
                None => Ending::Error,
            };
            break;
        }
        result
    }

    fn reduced(
        &self,
        parser: Parser,
        mut stack: Stack,
        read: u32,
        production: Production,
    ) -> Option<Entry> {
        let mut start = read;
        for _ in parser.grammar().body(production) {
            let entry = self.entries[stack as usize];
            (start, stack) = (entry.start, entry.below);
        }
        let (exposed, head) = (self.entries[stack as usize], parser.grammar().head(production));
        let state = parser.table.automaton().transition(exposed.state, head)?;
        Some(Entry { state, start, below: stack })
    }

    fn push(&mut self, entry: Entry) -> Stack {
        self.entries.push(entry);
        self.entries.len() as Stack - 1
    }

    fn has_boundary(&self, mut stack: Stack, start: u32) -> bool {
        while self.entries[stack as usize].start > start {
            stack = self.entries[stack as usize].below;
        }
        self.entries[stack as usize].start == start
    }

    /// A hash of the top `depth` states of both stacks.
    pub fn signature(&self, configuration: Configuration, depth: usize) -> u64 {
        use std::hash::{Hash, Hasher};
        let mut hasher = rustc_hash::FxHasher::default();
        configuration.met_conflict.hash(&mut hasher);
        for (parser, top) in [(self.old, configuration.old), (self.new, configuration.new)] {
            let mut stack = top;
            for _ in 0..depth {
                let entry = self.entries[stack as usize];
                match keyword_class(parser, entry.state).filter(|_| stack == top) {
                    Some(class) => class.hash(&mut hasher),
                    None => entry.state.hash(&mut hasher),
                }
                if stack == BOTTOM {
                    break;
                }
                stack = entry.below;
            }
        }
        hasher.finish()
    }
}

/// A state that can only reduce one token to a rule is known by that rule. So the hundreds of
/// keywords that SQL takes as names count as one.
fn keyword_class(parser: Parser, state: State) -> Option<Symbol> {
    let [item] = parser.table.automaton().kernel(state) else { return None };
    let grammar = parser.grammar();
    (grammar.body(item.production).len() == 1).then(|| grammar.head(item.production).into())
}
