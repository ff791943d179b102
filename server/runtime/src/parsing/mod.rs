//! Runs a parser on tokens.
//!
//! | file | job |
//! | --- | --- |
//! | `options`, `run`, `trace` | what is asked for, and what comes back |
//! | `machine`, `driver` | the moves of an LL or LR table, and the loop that makes them |
//! | `lookahead` | what LL(k) adds to those |
//! | `backtrack` | recursive descent that retreats |
//! | `earley`; `glr/` | Earley's sets; GLR's stacks, and the steps that show them |
//! | `chart_driver`, `forest` | the loop of those two, and the trees that they find |
//! | `cyk` | the triangular table, on Chomsky normal form |
//! | `panic`, `cpct` | recovery on the stack, and repair by search |
//! | `written` | puts a run on an EBNF grammar back into the user's rules |
//! | `derivation` | trees from moves, and derivations from trees |

mod backtrack;
mod chart_driver;
mod cpct;
mod cyk;
mod derivation;
mod driver;
mod earley;
mod forest;
mod glr;
mod lookahead;
mod machine;
mod options;
mod panic;
mod run;
#[cfg(test)]
mod tests;
mod trace;
mod written;

use grammar_analysis::{
    Analysis, Cancel, Limit, Method, Nonterminal, Outcome, Stopped, Terminal, unless_limited,
};

pub use cyk::{Fill, Triangle};
pub use derivation::{Derivation, Side, derivation};
pub use glr::{GraphStep, StackGraph, StackNode};
pub use options::{Options, Parser, Recovery};
pub use run::{Edit, Piece, Repair, Run, SyntaxError, TreeCount};
pub use trace::{Action, Row, Step, Trace};

use crate::lexical::Token;
use crate::sentences;

/// Recovery stops at this many errors.
pub const MOST_ERRORS: usize = 100;

/// Why a parser gave no verdict.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Refusal {
    Stopped(Stopped),
    /// Recursive descent would never return from these rules.
    LeftRecursion(Vec<Nonterminal>),
    /// The table's first actions go round in a circle at this token.
    Loops {
        at: usize,
        rule: Option<Nonterminal>,
    },
    /// The parser has no such recovery.
    Recovery,
}

impl From<Stopped> for Refusal {
    fn from(stopped: Stopped) -> Self {
        Self::Stopped(stopped)
    }
}

/// The moves that an LL or LR run may make, and the nodes of the trees taken from a forest. A small
/// grammar can have an exponential tree for ε.
fn moves(tokens: &[Token]) -> Limit {
    Limit { unit: "parser moves", most: 5_000_000 + 32 * tokens.len() }
}

/// The input ends in as many `$` as the rules ask for.
#[inline]
fn terminal_at(tokens: &[Token], at: usize) -> Terminal {
    tokens.get(at).map_or(Terminal::END, |it| it.terminal)
}

pub fn parse(
    analysis: &Analysis,
    tokens: &[Token],
    options: Options,
    cancel: &Cancel,
) -> Result<Run, Refusal> {
    // A top-down parser meets EBNF operators as they are written.
    let form = match options.parser {
        Parser::Table(Method::Ll1 | Method::Llk(_)) | Parser::Backtrack => analysis,
        Parser::Table(Method::Lr(_)) | Parser::Glr(_) | Parser::Earley | Parser::Cyk => {
            analysis.for_lr()
        }
    };
    // CYK's table is for the normal form of the rules as written, and only its trees are not.
    let rules = if options.parser == Parser::Cyk { analysis } else { form };
    Ok(parse_with_recovery(rules, tokens, options, cancel)?.into_written(form.grammar()))
}

fn parse_with_recovery(
    analysis: &Analysis,
    tokens: &[Token],
    options: Options,
    cancel: &Cancel,
) -> Result<Run, Refusal> {
    if !options.parser.offers(options.recovery) {
        return Err(Refusal::Recovery);
    }
    let run = |recovery, script: &[Repair]| {
        let options = Options { recovery, ..options };
        match options.parser {
            Parser::Table(method) => driver::run(analysis, method, tokens, options, script, cancel),
            Parser::Earley => {
                let chart = earley::Chart::new(analysis, cancel)?;
                Ok(chart_driver::run(chart, tokens, options, script, cancel)?)
            }
            Parser::Glr(method) => {
                let glr = glr::Glr::new(analysis.grammar(), analysis.lr(method, cancel)?);
                Ok(chart_driver::run(glr, tokens, options, script, cancel)?)
            }
            Parser::Cyk => Ok(cyk::run(analysis, tokens, options, script, cancel)?),
            Parser::Backtrack => backtrack::run(analysis, tokens, options, script, cancel),
        }
    };
    let first = run(options.recovery, &[])?;
    if first.is_finished || !matches!(options.recovery, Recovery::Repair | Recovery::Global) {
        return Ok(first);
    }
    // Each of the two searches stands in where the other fails. Repair gives up on many edits in
    // one place; global correction knows no precedence, so the table may refuse its sentence.
    let nearest: Outcome<_> = sentences::nearest(analysis.grammar(), tokens, cancel);
    let script = match options.recovery {
        Recovery::Global => nearest?,
        _ => unless_limited(nearest)?.flatten(),
    };
    match script.map(|it| run(Recovery::Global, &it)) {
        Some(Ok(corrected)) if corrected.is_finished && !corrected.repairs.is_empty() => {
            Ok(Run { errors: first.errors, ..corrected })
        }
        Some(Err(cancelled @ Refusal::Stopped(Stopped::Cancelled))) => Err(cancelled),
        _ if options.recovery == Recovery::Global => run(Recovery::Repair, &[]),
        _ => Ok(first),
    }
}
