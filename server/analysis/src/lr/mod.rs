//! The LR family. Every method is an automaton and a lookahead set for each reduction:
//!
//! | method | automaton | lookaheads |
//! | --- | --- | --- |
//! | LR(0) | `lr0` | every token |
//! | SLR(1) | `lr0` | FOLLOW |
//! | LALR(1) | `lr0` | `lalr` |
//! | IELR(1), LR(1) | `lr0`, with states split by `ielr` or `canonical` | `lalr` |

mod annotations;
mod automaton;
mod canonical;
mod flow;
mod given;
mod ielr;
mod keywords;
mod lalr;
mod lookaheads;
mod loops;
mod lr0;
mod moves;
mod precedence;
mod reachability;
mod relations;
mod runner;
mod split;
mod table;
#[cfg(test)]
mod tests;

use std::sync::Arc;

pub use automaton::{Automaton, State};
pub use given::{GivenState, GivenTable, TableSource};
pub use loops::LoopGuard;
pub(crate) use lr0::lr0;
pub use precedence::{Resolution, Winner, winner};
pub use runner::{Move, Runner, Stack, table_accepts};
pub use table::{Action, Conflict, Counts, LrTable};

pub use crate::set_pool::{SetId, SetPool};
use crate::{Analysis, Cancel, LrMethod, Nonterminal, Outcome, Symbol, TokenSet};
use lookaheads::Lookaheads;

pub(crate) fn table(analysis: &Analysis, method: LrMethod, cancel: &Cancel) -> Outcome<LrTable> {
    let grammar = analysis.grammar();
    let usefulness = analysis.usefulness();
    let lr0 = analysis.lr0(cancel)?;
    let automaton = match method {
        LrMethod::Lr0 | LrMethod::Slr1 | LrMethod::Lalr1 => lr0.clone(),
        LrMethod::Ielr1 => Arc::new(ielr::ielr(analysis, cancel)?),
        LrMethod::Lr1 => Arc::new(canonical::canonical(analysis, cancel)?),
    };
    let lookaheads = match method {
        LrMethod::Lr0 => {
            let symbols = usefulness.productions().iter().flat_map(|&it| grammar.body(it));
            let every_token: TokenSet = symbols.copied().filter_map(Symbol::terminal).collect();
            // Accepting is no reduction, even where a rule goes on after `$`.
            let none = TokenSet::new();
            Lookaheads::by_head(grammar, &automaton, |head| {
                if head == Nonterminal::ACCEPT { &none } else { &every_token }
            })
        }
        LrMethod::Slr1 => {
            let sets = analysis.sets(cancel)?;
            Lookaheads::by_head(grammar, &automaton, |head| sets.follow(head))
        }
        _ => lalr::lookaheads(grammar, usefulness, &automaton, cancel)?,
    };
    LrTable::new(grammar, method, automaton, lookaheads, cancel)
}
