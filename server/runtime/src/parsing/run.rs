use grammar_analysis::{Production, Symbol, TokenSet, Tree};

use super::{Options, Parser, Recovery, Trace};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SyntaxError {
    /// The index of the token. At the end of input, the number of tokens.
    pub at: usize,
    /// Exactly the tokens that the parser could have taken.
    pub expected: TokenSet,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Edit {
    /// Only panic mode inserts nonterminals.
    Insert(Symbol),
    Delete,
}

/// Deletes the token with index `at`, or inserts before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Repair {
    pub at: usize,
    pub edit: Edit,
}

/// A part of the input as the parser read it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Piece {
    Token(u32),
    Inserted(Symbol),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TreeCount {
    Exactly(u64),
    /// Finitely many, but more than [`Self::MOST`].
    Huge,
    Infinite,
}

impl TreeCount {
    /// The largest integer that every reader of JSON holds exactly.
    pub const MOST: u64 = (1 << 53) - 1;

    pub fn number(self) -> u64 {
        if let Self::Exactly(count) = self { count } else { Self::MOST }
    }
}

#[derive(Debug)]
pub struct Run {
    pub parser: Parser,
    /// The recovery that made the repairs.
    pub recovery: Recovery,
    pub errors: Vec<SyntaxError>,
    /// The parser reached the end, with or without repairs.
    pub is_finished: bool,
    pub repairs: Vec<Repair>,
    /// The repaired input. For a finished run these are each tree's leaves, but for any `$`.
    pub pieces: Vec<Piece>,
    /// In the order applied. For a parser that finds every tree, the first tree's leftmost derivation.
    pub productions: Vec<Production>,
    pub trace: Trace,
    /// The first few, of the repaired input.
    pub trees: Vec<Tree>,
    /// 0 for a rejected input.
    pub tree_count: TreeCount,
    /// The steps that the run took, for callers that budget many runs.
    pub work: usize,
}

impl Run {
    pub(super) fn new(options: Options) -> Self {
        Self {
            parser: options.parser,
            recovery: options.recovery,
            errors: Vec::new(),
            is_finished: false,
            repairs: Vec::new(),
            pieces: Vec::new(),
            productions: Vec::new(),
            trace: Trace::new(options.keeps_trace),
            trees: Vec::new(),
            tree_count: TreeCount::Exactly(0),
            work: 0,
        }
    }

    pub fn is_accepted(&self) -> bool {
        self.is_finished && self.errors.is_empty()
    }

    /// Adds the tokens from `position` on, which went unread, and works out the repairs.
    pub(super) fn close(&mut self, position: usize, token_count: usize, tree_count: TreeCount) {
        self.pieces.extend((position as u32..token_count as u32).map(Piece::Token));
        // A gap in the tokens is a deletion. One more token at the end closes the last gap.
        let mut next = 0;
        for &piece in self.pieces.iter().chain(&[Piece::Token(token_count as u32)]) {
            match piece {
                Piece::Inserted(it) => {
                    self.repairs.push(Repair { at: next, edit: Edit::Insert(it) })
                }
                Piece::Token(kept) => {
                    self.repairs
                        .extend((next..kept as usize).map(|at| Repair { at, edit: Edit::Delete }));
                    next = kept as usize + 1;
                }
            }
        }
        if self.is_accepted() && self.repairs.is_empty() {
            self.tree_count = tree_count;
        }
    }
}
