//! From patterns to a scanner. A *rule* is a pattern's place in a list; the earlier wins a tie.
//!
//! | file | job |
//! | --- | --- |
//! | `pattern`, `expressions` | read patterns, and resolve their fragments |
//! | `difference` | what one pattern matches and another does not |
//! | `chars`, `alphabet` | sets of characters, and the classes that no pattern tells apart |
//! | `thompson`, `subset`, `hopcroft` | the NFA, the DFA and the minimal DFA |
//! | `moore` | the partitions that textbooks show |
//! | `scanner`, `shadowing` | longest match, and the patterns that never win it |

mod alphabet;
mod chars;
mod dfa;
mod difference;
mod expressions;
mod hopcroft;
mod moore;
mod pattern;
mod scanner;
mod shadowing;
mod subset;
#[cfg(test)]
mod tests;
mod thompson;

use grammar_analysis::{Cancel, Outcome, Rows};

pub use alphabet::Alphabet;
pub use chars::CharSet;
pub use dfa::Dfa;
pub use expressions::{Expression, Expressions, PatternError, Source};
pub use moore::{Partitions, partitions};
pub use scanner::{Scanner, Token};
pub use shadowing::{Shadowed, Winner, shadowed};
pub use subset::Subsets;
pub use thompson::Nfa;

/// The three automata of some rules, and how each comes from the one before.
#[derive(Debug)]
pub struct Automata {
    pub nfa: Nfa,
    pub subsets: Subsets,
    pub minimal: Dfa,
    /// For each minimal state, the DFA states that it stands for.
    pub groups: Rows<u32>,
}

impl Automata {
    pub fn new(expressions: &Expressions, rules: &[Expression], cancel: &Cancel) -> Outcome<Self> {
        let nfa = Nfa::new(expressions, rules, cancel)?;
        let subsets = Subsets::new(&nfa, cancel)?;
        let (minimal, groups) = hopcroft::minimize(&subsets.dfa, cancel)?;
        Ok(Self { nfa, subsets, minimal, groups })
    }

    pub fn dfa(&self) -> &Dfa {
        &self.subsets.dfa
    }

    /// Every rule that matches the whole text, the winner first.
    pub fn rules_matching(&self, text: &str) -> impl Iterator<Item = u32> + '_ {
        let members = self.dfa().walk(text).into_iter().flat_map(|it| self.subsets.closure(it));
        members.filter_map(|&it| self.nfa.accepts(it))
    }
}
