//! LL(k), after Aho and Ullman (1972, section 5.1). FIRST-k sets grow as the number of tokens to the
//! power k, so verdicts do without them: a search starts at each LL(1) conflict, and follows only
//! the strings that two alternatives can both read.
//!
//! | file | job |
//! | --- | --- |
//! | `chart` | reads a string with several alternatives at once, and on into what follows them |
//! | `spans`, `context` | which parts of that string each symbol derives; one context that fits two alternatives |
//! | `search`, `verdict` | how many tokens one choice needs; the same for a whole grammar |
//! | `strings`, `table` | FIRST-k, FOLLOW-k and the tables, written out for a reader |
//! | `prefixes` | what a running parser asks: can this stack read these tokens? |

mod chart;
mod context;
mod prefixes;
mod search;
mod spans;
mod strings;
mod table;
#[cfg(test)]
mod tests;
mod verdict;

use smallvec::SmallVec;

pub(crate) use context::Readings;
pub use prefixes::Prefixes;
pub use search::{Conflict, Decision, Search};
pub use strings::{Listing, Strings};
pub use table::{Cell, Row, Table};
pub use verdict::Verdict;

use crate::Terminal;

/// The largest k.
pub const MOST_TOKENS: usize = 9;

/// Up to k tokens. Nothing comes after `$`, so a string that holds it may be shorter.
pub type Lookahead = SmallVec<[Terminal; 4]>;

/// Whether no token can be added to it.
pub fn is_whole(lookahead: &[Terminal], k: usize) -> bool {
    lookahead.len() >= k || lookahead.last() == Some(&Terminal::END)
}

/// The order of a table's columns: tokens as they appear in the file, then `$`.
fn column_order(lookahead: &Lookahead) -> Vec<(bool, Terminal)> {
    lookahead.iter().map(|&token| (token == Terminal::END, token)).collect()
}
