//! Whether the tokenizer can tell apart the tokens that each state takes.
//!
//! | file | job |
//! | --- | --- |
//! | `nfa`, `dfa` | one automaton for all the tokens of a block |
//! | `overlaps` | the pairs of tokens that match the same text, or a start of it |
//! | `faults` | holds those against the states and the declared precedence |

mod dfa;
mod faults;
mod nfa;
mod overlaps;

use grammar_analysis::{Limit, Terminal};

pub use faults::{Fault, Faults, MOST_GROUPS, find_faults};
pub use nfa::{Nfa, NfaState};
pub use overlaps::{Tokenizer, Witness};

/// A block's automaton, its overlaps, and holding those against the states may each take this
/// much. Past it, the tokens are not checked.
const WORK: Limit = Limit { unit: "steps for the tokens' automaton", most: 30_000_000 };

/// What produces a terminal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// The token block with this index. 0 is `@tokens`, and the others are local.
    Block(usize),
    /// The external tokenizer with this index.
    External(usize),
    Specialized(Terminal),
    /// The end of the input.
    Opaque,
    /// It stands for a mistake.
    Hole,
}

/// The tokens of one block.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct TokenGroup {
    pub nfa: Nfa,
    /// For each `@precedence`, the terminals of each entry.
    pub precedences: Vec<Vec<Vec<Terminal>>>,
}

/// All that a file says of its terminals. It holds no position.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Lexicon {
    /// By terminal.
    pub origins: Vec<Origin>,
    pub groups: Vec<TokenGroup>,
    /// From `@conflict` in `@tokens`.
    pub forced: Vec<[Terminal; 2]>,
    /// For each external tokenizer, the tokens in its `@conflict`.
    pub rivals: Vec<Vec<Terminal>>,
    /// Some of the grammar stands behind a mistake, so its states are not all known.
    pub is_partial: bool,
}

impl Lexicon {
    /// The token that a specialization is made from. Any other token is its own.
    pub fn base(&self, token: Terminal) -> Terminal {
        match self.origins[token.index()] {
            Origin::Specialized(base) => base,
            _ => token,
        }
    }
}
