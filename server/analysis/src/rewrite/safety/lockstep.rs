//! Two LR parsers that read the same input. Their stacks are linked lists in one arena, so a
//! configuration is cheap to keep and to go on from in several ways.
//!
//! ```text
//! entries:  BOTTOM <- a <- b <- c      one stack is the index of `c`,
//!                     ^--- d           and another that of `d`; an entry never changes
//! ```

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;
use smallvec::SmallVec;

use super::{Parser, paired_tokens};
use crate::lr::{self, Move, Runner, State};
use crate::{Symbol, Terminal};

/// A comparison's budget counts tokens, so this bounds what one may cost. More moves are an error.
const MOST_MOVES: usize = 300;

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

/// One stack of the arena, while a parser moves on one token.
struct Cursor<'a> {
    entries: &'a mut Vec<Entry>,
    top: Stack,
    /// How many tokens came before this one.
    read: u32,
    /// Where the symbols began that were popped since the last push.
    popped_from: Option<u32>,
}

impl Cursor<'_> {
    fn entry(&self) -> Entry {
        self.entries[self.top as usize]
    }
}

impl lr::Stack for Cursor<'_> {
    fn state(&self) -> State {
        self.entry().state
    }

    fn pop_states(&mut self, count: usize) {
        for _ in 0..count {
            let popped = self.entry();
            self.popped_from = Some(popped.start);
            self.top = popped.below;
        }
    }

    fn push_state(&mut self, _: Symbol, state: State) {
        let start = self.popped_from.take().unwrap_or(self.read);
        debug_assert!(self.entry().start <= start, "`has_boundary` needs starts that ascend");
        self.entries.push(Entry { state, start, below: self.top });
        self.top = self.entries.len() as Stack - 1;
    }
}

/// Both parsers after some input.
#[derive(Clone, Copy)]
pub(super) struct Configuration {
    old: Stack,
    new: Stack,
    /// How many tokens were read.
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
struct Reaction {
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
                let length = from.length + 1;
                let last_token = self.trail.len() as u32 - 1;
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

    fn run(&mut self, parser: Parser, top: Stack, read: u32, token: Terminal) -> Reaction {
        use lr::Stack as _;
        let grammar = parser.grammar();
        let mut runner = Runner::new(grammar, parser.table);
        let mut stack = Cursor { entries: &mut self.entries, top, read, popped_from: None };
        let mut reaction =
            Reaction { ending: Ending::Error, phrase_starts: SmallVec::new(), met_conflict: false };
        for _ in 0..MOST_MOVES {
            let made = runner.step_with(&mut stack, token, |stack| {
                let mut actions = parser.table.actions(stack.state(), token);
                let default = actions.next();
                reaction.met_conflict |= actions.next().is_some();
                default
            });
            reaction.ending = match made {
                Move::Reduce(production, _) => {
                    let start = stack.entry().start;
                    // A helper's phrase is none that the user wrote.
                    if start < read && !grammar.is_helper(grammar.head(production)) {
                        reaction.phrase_starts.push(start);
                    }
                    continue;
                }
                Move::Shift(_) => Ending::Shift(stack.top),
                Move::Accept => Ending::Accept,
                Move::Error if parser.table.is_forbidden(stack.state(), token) => Ending::Forbidden,
                Move::Error | Move::Loop => Ending::Error,
            };
            break;
        }
        reaction
    }

    /// Whether one of the stack's symbols begins after `start` tokens.
    fn has_boundary(&self, mut stack: Stack, start: u32) -> bool {
        while self.entries[stack as usize].start > start {
            stack = self.entries[stack as usize].below;
        }
        self.entries[stack as usize].start == start
    }

    /// A hash of the top `depth` states of both stacks.
    pub fn signature(&self, configuration: Configuration, depth: usize) -> u64 {
        let mut hasher = FxHasher::default();
        configuration.met_conflict.hash(&mut hasher);
        for (parser, top) in [(self.old, configuration.old), (self.new, configuration.new)] {
            let mut stack = top;
            for _ in 0..depth {
                let entry = self.entries[stack as usize];
                let class = if stack == top { keyword_class(parser, entry.state) } else { None };
                match class {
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
