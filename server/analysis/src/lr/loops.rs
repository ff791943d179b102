//! Tells when a deterministic parser would move for ever without reading a token.
//!
//! A parser *lands* after each move, on a stack of some height and with some top. The top is all
//! that its next moves can depend on, for as long as they do not land lower. So if it lands on the
//! same top again, and has never been lower in between, it will repeat those moves without end:
//!
//! ```text
//! height 3 |          c  a      `a` is back, and nothing under the first one was touched,
//!        2 |    a  b            so `b c a` follows again, one higher
//!        1 | z
//!          +---------------> moves
//! ```
//!
//! The test is exact. An endless run has endlessly many landings that no later one goes under, and
//! there are only so many tops, so two of those landings are alike.

use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// So many moves on a token are not watched. That delays the answer, and never changes it. Nearly
/// every token is read sooner, and then the guard costs only a count.
const PATIENCE: usize = 32;

/// Watches the moves on one token.
#[derive(Debug)]
pub struct LoopGuard<Top> {
    patience: usize,
    moves: usize,
    /// Counted from the first move that is watched.
    height: isize,
    /// The height of each landing that no later one has gone under. Oldest, and so lowest, first.
    landings: IndexMap<Top, isize, FxBuildHasher>,
}

impl<Top: Hash + Eq> LoopGuard<Top> {
    /// For a parser that looks at `lookahead` tokens. With more than one it also looks under its
    /// top, so a top may return that often in a run that ends, and the guard waits longer.
    #[inline]
    pub fn new(lookahead: usize) -> Self {
        Self::with_patience(PATIENCE * lookahead)
    }

    #[inline]
    pub(super) fn with_patience(patience: usize) -> Self {
        Self { patience, moves: 0, height: 0, landings: IndexMap::default() }
    }

    /// Notes a move that made the stack `growth` taller. Returns whether the parser is in a loop.
    #[inline]
    pub fn comes_round(&mut self, growth: isize, top: Top) -> bool {
        self.moves += 1;
        self.moves > self.patience && self.land(growth, top)
    }

    fn land(&mut self, growth: isize, top: Top) -> bool {
        self.height += growth;
        while self.landings.last().is_some_and(|(_, &height)| height > self.height) {
            self.landings.pop();
        }
        self.landings.insert(top, self.height).is_some()
    }

    /// Starts again, for another token.
    #[inline]
    pub(super) fn reset(&mut self) {
        if self.moves > self.patience {
            self.height = 0;
            self.landings.clear();
        }
        self.moves = 0;
    }

    pub(super) fn landing_count(&self) -> usize {
        self.landings.len()
    }
}
