//! The cures for one warning: those that the search finds, and then the last resort.

use grammar_analysis::{Outcome, unless_limited};

use super::last_resort::{is_cheap, last_resort};
use super::paths::Search;
use crate::base::{Context, unless_refused};
use crate::check::{Effort, Loss};
use crate::conflicts::Target;
use crate::rank::{Cure, Found, Means};

/// The cures for one warning, best first.
pub(crate) fn find_cures(context: Context, target: &Target) -> Outcome<Found> {
    let _span = tracing::debug_span!("cures").entered();
    let loss = loss(context, target, Effort::Full)?;
    let searched = Search::new(context, target, &loss).and_then(Search::run);
    let mut found = unless_limited(searched)?.unwrap_or_default();
    found.cures.sort_by_key(Cure::rank);
    // The last resort comes last, and only where it does something that no other cure does as well.
    let keeps_rules = |cure: &Cure| cure.means() < Means::Rewrite;
    if !found.cures.iter().any(keeps_rules) {
        let resort = unless_refused(last_resort(context, target, &loss, Effort::Full))?;
        let fits = |it: &Cure| found.cures.last().is_none_or(|last| last.rank() <= it.rank());
        found.cures.extend(resort.filter(fits));
    }
    Ok(found)
}

/// The last resort, if it takes no new table.
pub(crate) fn find_quickly(context: Context, target: &Target) -> Outcome<Option<Cure>> {
    if has_quick_answer(context, target) {
        find_last_resort(context, target, Effort::Quick)
    } else {
        Ok(None)
    }
}

pub(crate) fn has_quick_answer(context: Context, target: &Target) -> bool {
    matches!(target, Target::Lr { shifts: true, reductions, .. } if is_cheap(context, reductions[0]))
}

pub(super) fn find_last_resort(
    context: Context,
    target: &Target,
    effort: Effort,
) -> Outcome<Option<Cure>> {
    let loss = loss(context, target, effort)?;
    unless_refused(last_resort(context, target, &loss, effort))
}

fn loss(context: Context, target: &Target, effort: Effort) -> Outcome<Loss> {
    match target.method().lr() {
        Some(method) => Loss::new(context, method, &target.cells(context)?, effort),
        None => Ok(Loss::default()),
    }
}
