//! Whether an edit leaves the parser as it was, judged on the two LR tables with the choices that
//! Yacc makes by default. Symbols are paired by name, since an edit renumbers them.
//!
//! | file | job |
//! | --- | --- |
//! | `redeclared` | exact, for an edit to precedence alone: which actions change |
//! | `lockstep` | runs both parsers on one input |
//! | `exploration` | for any edit: looks for input that is lost, or that groups differently |
//! | `focus`, `sentences` | find what changed, and derive sentences through it |

mod exploration;
mod focus;
mod lockstep;
mod redeclared;
mod sentences;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

pub use exploration::{Comparison, compare_parsers};
pub use redeclared::{Redeclared, has_same_rules, redeclared};

use crate::lr::LrTable;
use crate::{Analysis, Grammar, Terminal};

/// An LR table, and the grammar that it was built from.
#[derive(Clone, Copy)]
pub struct Parser<'a> {
    pub analysis: &'a Analysis,
    pub table: &'a LrTable,
}

impl<'a> Parser<'a> {
    pub fn grammar(self) -> &'a Grammar {
        self.analysis.grammar()
    }
}

/// For each terminal of `from`, the one of that name in `to`. An edit may add quotes to a name.
pub fn paired_tokens(from: &Grammar, to: &Grammar) -> Vec<Option<Terminal>> {
    let mut by_name: FxHashMap<_, _> =
        to.terminals().map(|token| (unquoted(to.name(token)), token)).collect();
    by_name.extend(to.terminals().map(|token| (to.name(token), token)));
    let find = |name| by_name.get(name).or_else(|| by_name.get(unquoted(name))).copied();
    (0..from.terminal_bound()).map(|index| find(from.name(Terminal::new(index)))).collect()
}

fn unquoted(name: &str) -> &str {
    name.trim_matches(['\'', '"'])
}
