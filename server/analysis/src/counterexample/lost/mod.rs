//! What an LR conflict costs: a sentence that the parser rejects because of its default choice.
//!
//! | file | job |
//! | --- | --- |
//! | `short` | every short sentence that the table rejects |
//! | `parting` | longer ones, from two parsers that part at the conflict |
//! | `blame` | checks that the table rejects a sentence, and that this conflict is why |
//! | `runs` | the table on a sentence, with its default choices or with all |

mod blame;
mod parting;
mod runs;
mod short;
#[cfg(test)]
mod tests;

pub(super) use short::Rejected;

use super::LrExplainer;
use crate::lr::{Action, Conflict};
use crate::{Cancel, Outcome, Production, Terminal};
use blame::Trial;

/// The steps to find a loss are shared evenly among a table's conflicts, within these bounds.
/// A conflict gets its share once to try the short sentences, and again to search for longer ones.
const TABLE_STEPS: usize = 15_000_000;
const MOST_STEPS: usize = 125_000;
const FEWEST_STEPS: usize = 4_000;

/// A sentence of the grammar that the parser rejects because of its choice in one conflict.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Loss {
    pub sentence: Vec<Terminal>,
    /// How many of its tokens come before the wrong choice.
    pub point: usize,
    /// What the parser does there.
    pub default: Action,
    /// What it would have to reduce by instead. A shift is never passed over.
    pub needed: Production,
    pub remedy: Remedy,
}

/// What a parser must do to accept a lost sentence. The plainest comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Remedy {
    /// Take the other action whenever it meets this conflict.
    Always,
    /// Take it at this point only.
    Once,
    /// Take it at this point, and pass over a default choice again later.
    WithLaterChoices,
}

impl Loss {
    /// The least is shown.
    pub fn rank(&self) -> (Remedy, usize) {
        (self.remedy, self.sentence.len())
    }
}

pub(super) fn steps_for_each(conflict_count: usize) -> usize {
    (TABLE_STEPS / conflict_count.max(1)).clamp(FEWEST_STEPS, MOST_STEPS)
}

impl LrExplainer<'_> {
    /// A short sentence that is lost in this conflict. `None` proves nothing: the search is bounded.
    ///
    /// `conflict` is one of the table's, or one of those with some of its reductions left out.
    /// Precedence is the author's wish, so a sentence that it rules out is no loss. Nor is one
    /// that holds Yacc's `error`, which nobody can type.
    pub fn lost(&self, conflict: &Conflict, cancel: &Cancel) -> Outcome<Option<Loss>> {
        if self.grammar.refuses_conflicts() {
            return Ok(None);
        }
        let Some(mut trial) = Trial::new(self, conflict, cancel) else { return Ok(None) };
        let rejected = self.rejected.get_or_compute(|| Rejected::new(self, cancel))?;
        for sentence in rejected.through(conflict) {
            cancel.check()?;
            if trial.work().is_spent() || trial.has(Remedy::Always) {
                break;
            }
            trial.hear(sentence);
        }
        if !trial.has(Remedy::Once) {
            parting::search(self, &mut trial, cancel)?;
        }
        Ok(trial.into_best())
    }
}
