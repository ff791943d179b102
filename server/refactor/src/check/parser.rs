//! What must hold of the parser after a fix: it accepts what the old one did, it groups input that
//! met no conflict as before, and the file still builds.

use std::hash::BuildHasher;
use std::sync::{Mutex, PoisonError};

use grammar_analysis::lr::Conflict;
use grammar_analysis::rewrite::{Parser, compare_parsers};
use grammar_analysis::{Grammar, LrMethod, Symbol, Terminal};
use grammar_model::{Code, Edit, Expectation, wording};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::{Attempt, Context, refuse};

/// A long example is cut at its start, since it is the end that matters.
const MOST_SHOWN_TOKENS: usize = 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Grouping {
    MustStay,
    /// The fix's title says that it changes.
    MayChange,
}

/// The verdicts on texts that the grammar was edited into, by hash. One fix often answers many
/// warnings.
#[derive(Default)]
struct Verdicts(Mutex<FxHashMap<u64, Attempt<()>>>);

pub(crate) fn check_parser(old: Context, new: Context, grouping: Grouping) -> Attempt<()> {
    let key = FxBuildHasher.hash_one((new.file.text(), old.lr_method(), new.lr_method(), grouping));
    let verdicts = old.model.cache().get::<Verdicts>();
    let lock = || verdicts.0.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(known) = lock().get(&key) {
        return known.clone();
    }
    let verdict = compare(old, new, grouping);
    old.cancel.check()?;
    lock().insert(key, verdict.clone());
    verdict
}

fn compare(old: Context, new: Context, grouping: Grouping) -> Attempt<()> {
    let (old, new, cancel) =
        (old.parser(old.lr_method())?, new.parser(new.lr_method())?, old.cancel);
    // A table without a contested cell accepts the whole language, and that is known to be the same.
    if grouping == Grouping::MayChange && !is_contested(new) {
        return Ok(());
    }
    let found = compare_parsers(old, new, cancel)?;
    if let Some(lost) = found.lost {
        let input = quoted_input(old.grammar(), &lost);
        return refuse(format!("the parser would no longer get through {input}"));
    }
    match found.regrouped.filter(|_| grouping == Grouping::MustStay) {
        Some(input) => refuse(format!(
            "{} would no longer be grouped as the file declares",
            quoted_input(old.grammar(), &input)
        )),
        None => Ok(()),
    }
}

fn is_contested(Parser { table, .. }: Parser) -> bool {
    !table.conflicts().is_empty()
        || table.states().iter().any(|&state| !table.resolutions(state).is_empty())
}

pub(crate) fn quoted_input(grammar: &Grammar, tokens: &[Terminal]) -> String {
    let tokens = tokens.strip_suffix(&[Terminal::END]).unwrap_or(tokens);
    let hidden = tokens.len().saturating_sub(MOST_SHOWN_TOKENS);
    let shown = tokens[hidden..].iter().map(|&token| Symbol::from(token)).collect_vec();
    let ellipsis = if hidden > 0 { "… " } else { "" };
    wording::quoted(&format!("{ellipsis}{}", grammar.show_symbols(&shown)))
}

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
pub(crate) fn expect(context: Context, conflicts: &[Conflict]) -> Vec<Edit> {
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
    Ok(expect(new, new.parser(expected_method(new))?.table.conflicts()))
}
