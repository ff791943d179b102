//! A nondeterministic automaton over UTF-16 units. Edges are cut where the generator cuts them,
//! since its minimization merges only states whose edges are cut alike.

use std::ops::Range;

use grammar_analysis::{Terminal, index_type};

use crate::characters::{BuiltIn, Characters};

index_type!(pub NfaState);

/// UTF-16 units, or [`END_OF_INPUT`].
pub type Units = Range<u32>;

const HIGH_SURROGATES: Units = 0xd800..0xdc00;
const LOW_SURROGATES: Units = 0xdc00..0xe000;
const UNIT_BOUND: u32 = 0x1_0000;
/// What `@eof` reads.
pub const END_OF_INPUT: u32 = UNIT_BOUND;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Edge {
    pub from: NfaState,
    pub units: Units,
    pub to: NfaState,
}

/// State 0 is the start.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Nfa {
    last_state: usize,
    pub edges: Vec<Edge>,
    /// Edges that read nothing.
    pub skips: Vec<(NfaState, NfaState)>,
    pub accepting: Vec<(NfaState, Terminal)>,
}

impl Nfa {
    pub const START: NfaState = NfaState(0);

    pub fn state_count(&self) -> usize {
        self.last_state + 1
    }

    pub fn size(&self) -> usize {
        self.edges.len() + self.skips.len()
    }

    pub fn add_state(&mut self) -> NfaState {
        self.last_state += 1;
        NfaState::new(self.last_state)
    }

    /// The states between which the token's pattern goes.
    pub fn add_token(&mut self, token: Terminal) -> (NfaState, NfaState) {
        let end = self.add_state();
        self.accepting.push((end, token));
        (Self::START, end)
    }

    pub fn add_skip(&mut self, from: NfaState, to: NfaState) {
        self.skips.push((from, to));
    }

    fn add_edge(&mut self, from: NfaState, units: Units, to: NfaState) {
        if !units.is_empty() {
            debug_assert!(from.index().max(to.index()) <= self.last_state);
            self.edges.push(Edge { from, units, to });
        }
    }

    /// Any of the high surrogates, then any of the low ones.
    fn add_pairs(&mut self, from: NfaState, high: Units, low: Units, to: NfaState) {
        if !high.is_empty() {
            let between = self.add_state();
            self.add_edge(from, high, between);
            self.add_edge(between, low, to);
        }
    }

    pub fn add_text(&mut self, mut from: NfaState, text: &[u16], to: NfaState) {
        for (index, unit) in text.iter().copied().map(u32::from).enumerate() {
            let next = if index + 1 == text.len() { to } else { self.add_state() };
            self.add_edge(from, unit..unit + 1, next);
            from = next;
        }
    }

    pub fn add_class(&mut self, from: NfaState, class: BuiltIn, to: NfaState) {
        // Only `@eof` has no ranges.
        if class.ranges.is_empty() {
            self.add_edge(from, END_OF_INPUT..END_OF_INPUT + 1, to);
        }
        for &(first, last) in class.ranges {
            self.add_edge(from, u32::from(first)..u32::from(last) + 1, to);
        }
    }

    /// Any one unit, or a surrogate pair.
    pub fn add_any(&mut self, from: NfaState, to: NfaState) {
        self.add_edge(from, 0..LOW_SURROGATES.start, to);
        self.add_edge(from, LOW_SURROGATES.start..UNIT_BOUND, to);
        self.add_pairs(from, HIGH_SURROGATES, LOW_SURROGATES, to);
    }

    /// Whole characters: a set never matches half of a pair.
    pub fn add_set(&mut self, from: NfaState, ranges: &[Characters], to: NfaState) {
        for range in ranges {
            let within = |bounds: Units| range.start.max(bounds.start)..range.end.min(bounds.end);
            self.add_edge(from, within(0..HIGH_SURROGATES.start), to);
            self.add_edge(from, within(LOW_SURROGATES.end..UNIT_BOUND), to);
            if range.end > UNIT_BOUND {
                self.add_astral(from, within(UNIT_BOUND..u32::MAX), to);
            }
        }
    }

    /// Each high surrogate starts a block of 1,024 characters. A range over several blocks is the
    /// end of its first, the whole ones between, and the start of its last:
    ///
    /// ```text
    ///   first_high    whole_start..whole_end    last_high
    /// [ . . . x x x ] [ x x x x ] [ x x x x ] [ x x . . . ]
    ///         first_low                           last_low
    /// ```
    fn add_astral(&mut self, from: NfaState, range: Characters, to: NfaState) {
        let block = LOW_SURROGATES.len() as u32;
        let halves = |code: u32| {
            let offset = code - UNIT_BOUND;
            (HIGH_SURROGATES.start + offset / block, LOW_SURROGATES.start + offset % block)
        };
        let (first_high, first_low) = halves(range.start);
        let (last_high, last_low) = halves(range.end - 1);
        if first_high == last_high {
            return self.add_pairs(from, first_high..first_high + 1, first_low..last_low + 1, to);
        }
        let whole_start = first_high + u32::from(first_low > LOW_SURROGATES.start);
        let whole_end = last_high + u32::from(last_low + 1 == LOW_SURROGATES.end);
        self.add_pairs(from, first_high..whole_start, first_low..LOW_SURROGATES.end, to);
        self.add_pairs(from, whole_start..whole_end, LOW_SURROGATES, to);
        self.add_pairs(from, whole_end..last_high + 1, LOW_SURROGATES.start..last_low + 1, to);
    }
}
