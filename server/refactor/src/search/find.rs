//! Cures for conflicts. One search proposes small edits from a conflict, analyses each, keeps those
//! that pass the safety check, and ranks them.
//!
//! | file | job |
//! | --- | --- |
//! | `step` | the edits, and their words in a title |
//! | `bottom_up`, `top_down`, `shapes` | propose steps for an LR and for an LL(1) conflict |
//! | `written` | an EBNF file's conflicts, in the rules that steps work on |
//! | `search` | tries paths of up to three steps, on a budget |
//! | `last_resort` | declares today's choice |
//! | `loss` | whether a sentence stays rejected |
//! | `cure` | the result, its title and its rank |
//! | `store` | keeps the results for one version of a file |
//! | `chain` | applies one cure after another |
//! | `advice` | the cause and the cure in words, for a warning's message |

#[path = "../propose/advice.rs"]
mod advice;
#[path = "../propose/bottom_up.rs"]
mod bottom_up;
#[path = "../search/chain.rs"]
pub(crate) mod chain;
#[path = "../rank/cure.rs"]
mod cure;
#[path = "../search/last_resort.rs"]
mod last_resort;
#[path = "../check/loss.rs"]
mod loss;
#[path = "../search/paths.rs"]
mod search;
#[path = "../propose/shapes.rs"]
mod shapes;
#[path = "../propose/step.rs"]
mod step;
#[path = "../offer/store.rs"]
mod store;
#[path = "../propose/top_down.rs"]
mod top_down;
#[path = "../conflicts/written.rs"]
pub(crate) mod written;

use grammar_analysis::{Outcome, Stopped};

pub use cure::{Cure, Found, Means};
pub(crate) use cure::{Obstacle, capitalised};
pub(crate) use step::Effect;
pub use store::Cures;

use crate::problems::Target;
use crate::{Attempt, Context, Refusal};
use loss::{Effort, Loss};
use search::Search;

/// The cures for one warning, best first.
pub(crate) fn find(context: Context, target: &Target) -> Outcome<Found> {
    let _span = tracing::debug_span!("cures").entered();
    let loss = loss(context, target, Effort::Full)?;
    let mut found = match Search::new(context, target, &loss).and_then(Search::run) {
        Err(Stopped::Limit(_)) => Found::default(),
        found => found?,
    };
    found.cures.sort_by_key(Cure::rank);
    // It comes last, and only where it does something that no other cure does as well.
    let keeps_rules = |cure: &Cure| cure.means() < Means::Rewrite;
    if !found.cures.iter().any(keeps_rules) {
        let resort =
            unless_refused(last_resort::last_resort(context, target, &loss, Effort::Full))?;
        let fits = |it: &Cure| found.cures.last().is_none_or(|last| last.rank() <= it.rank());
        found.cures.extend(resort.filter(fits));
    }
    Ok(found)
}

/// The last resort, if it takes no new table.
pub(crate) fn find_quickly(context: Context, target: &Target) -> Outcome<Option<Cure>> {
    match has_quick_answer(context, target) {
        true => find_last_resort(context, target, Effort::Quick),
        false => Ok(None),
    }
}

fn has_quick_answer(context: Context, target: &Target) -> bool {
    matches!(target, Target::Lr { shifts: true, reductions, .. } if last_resort::is_cheap(context, reductions[0]))
}

fn find_last_resort(context: Context, target: &Target, effort: Effort) -> Outcome<Option<Cure>> {
    let loss = loss(context, target, effort)?;
    unless_refused(last_resort::last_resort(context, target, &loss, effort))
}

fn loss(context: Context, target: &Target, effort: Effort) -> Outcome<Loss> {
    match target.method().lr() {
        Some(method) => Loss::new(context, method, &target.cells(context)?, effort),
        None => Ok(Loss::default()),
    }
}

pub(crate) fn unless_refused<T>(attempt: Attempt<T>) -> Outcome<Option<T>> {
    match attempt {
        Ok(value) => Ok(Some(value)),
        Err(Refusal::Because(_)) => Ok(None),
        Err(Refusal::Cancelled) => Err(Stopped::Cancelled),
    }
}
