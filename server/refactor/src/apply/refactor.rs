//! One kind of refactoring, from its plan to checked edits.

use grammar_model::Edit;

use super::inlining;
use super::ll1::make_ll1;
use super::settle::settle;
use crate::base::{Context, Kind, Refusal, Scope, refuse};
use crate::check::{verified, with_expectations};
use crate::conflicts::Tally;
use crate::propose::plan;
use crate::search::{Chain, cure_bottom_up};

/// The checked edits of one refactoring. There are none if it has nothing to do.
pub fn refactor(context: Context, kind: Kind, scope: &Scope) -> Result<Vec<Edit>, Refusal> {
    let _span = tracing::debug_span!("refactor", kind = kind.key()).entered();
    let edits = match (kind, scope) {
        (Kind::Lalr1, _) => return Ok(cure_all(context, scope)?.edits),
        (Kind::Ll1, _) => make_ll1(context)?,
        (Kind::Inline, Scope::File) => inlining::for_any_conflict(context)?,
        (Kind::Precedence | Kind::Levels | Kind::MatchedOpen, _) => {
            return settle(context, kind, scope);
        }
        _ => verified(context, plan(context, kind, scope)?)?,
    };
    with_expectations(context, edits)
}

/// Cures LR conflicts until none is left, or none of those left has a cure.
pub fn cure_all(context: Context, scope: &Scope) -> Result<Chain, Refusal> {
    let chain = cure_bottom_up(context, scope)?;
    if chain.edits.is_empty() && !chain.remaining.is_empty() {
        return refuse(format!("no safe cure was found for {}", chain.remaining.join("; ")));
    }
    Ok(chain)
}

/// Why a refactoring had nothing to do, if the file still has conflicts.
pub fn why_unchanged(context: Context, kind: Kind) -> Option<String> {
    let left = Tally::new(context).ok().filter(|left| left.total() > 0)?;
    let other = if left.bottom_up() > 0 { Kind::Lalr1 } else { Kind::Ll1 };
    let advice = if other == kind {
        String::new()
    } else {
        format!("; `--apply {}` looks for cures", other.key())
    };
    let verb = if left.total() == 1 { "remains" } else { "remain" };
    Some(format!("{}, and {} {verb}{advice}", kind.when_idle(), left.in_words()))
}
