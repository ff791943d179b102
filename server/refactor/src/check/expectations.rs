//! The numbers of conflicts that a file says it has must stay right, or it would not build.

use grammar_analysis::LrMethod;
use grammar_analysis::lr::Conflict;
use grammar_model::{Code, Edit, Expectation};

use crate::base::{Attempt, Context, Revision, unless_refused};

/// The table whose conflicts `%expect` counts.
pub(crate) fn expected_method(context: Context) -> LrMethod {
    context.model.options.generator_method.unwrap_or_else(|| context.lr_method())
}

fn found(expectation: &Expectation, conflicts: &[Conflict]) -> usize {
    let is_counted = |conflict: &&Conflict| {
        expectation.production.is_none_or(|production| conflict.reductions.contains(&production))
    };
    let count = |conflict: &Conflict| match expectation.code {
        Code::ShiftReduce => usize::from(conflict.shifts),
        _ => conflict.reductions.len() - 1,
    };
    conflicts.iter().filter(is_counted).map(count).sum()
}

/// Whether the file has an `%expect`, and each is right. Then a fix has to keep them right.
pub(crate) fn meets_expectations(context: Context) -> Attempt<bool> {
    let stated = &context.model.options.expectations;
    if stated.is_empty() {
        return Ok(false);
    }
    let conflicts = context.parser(expected_method(context))?.table.conflicts();
    Ok(stated.iter().all(|expectation| expectation.count == found(expectation, conflicts)))
}

/// Edits after which each `%expect` of the file gives the number of these conflicts.
pub(crate) fn expecting(context: Context, conflicts: &[Conflict]) -> Vec<Edit> {
    let corrected = |stated: &Expectation| {
        let count = found(stated, conflicts);
        (count != stated.count).then(|| Edit::replace(stated.range, count.to_string()))
    };
    context.model.options.expectations.iter().filter_map(corrected).collect()
}

/// The edits to `new` that keep an `%expect` right that was right in `old`.
pub(crate) fn updated_expectations(old: Context, new: Context) -> Attempt<Vec<Edit>> {
    if !meets_expectations(old)? {
        return Ok(Vec::new());
    }
    Ok(expecting(new, new.parser(expected_method(new))?.table.conflicts()))
}

/// The edits, and those that keep the stated numbers right after them.
pub(crate) fn with_expectations(context: Context, edits: Vec<Edit>) -> Attempt<Vec<Edit>> {
    if edits.is_empty() || context.model.options.expectations.is_empty() {
        return Ok(edits);
    }
    let mut revision = Revision::new(context);
    revision.apply(&edits);
    let updates = unless_refused(updated_expectations(context, revision.context()?))?;
    revision.apply(&updates.unwrap_or_default());
    Ok(revision.edits)
}
