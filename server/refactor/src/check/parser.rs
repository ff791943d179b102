//! What must hold of the parser after a fix: it accepts what the old one did, and it groups input
//! that met no conflict as before.

use std::hash::BuildHasher;
use std::sync::{Mutex, PoisonError};

use grammar_analysis::rewrite::{Parser, compare_parsers};
use grammar_analysis::{Grammar, Symbol, Terminal};
use grammar_model::wording;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::base::{Attempt, Context, refuse};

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
    let cancel = old.cancel;
    let old = old.parser(old.lr_method())?;
    let new = new.parser(new.lr_method())?;
    // A table without a contested cell accepts the whole language, and that is known to be the same.
    if grouping == Grouping::MayChange && !is_contested(new) {
        return Ok(());
    }
    let found = compare_parsers(old, new, cancel)?;
    if let Some(lost) = found.lost {
        let input = quoted_input(old.grammar(), &lost);
        return refuse(format!("the parser would no longer get through {input}"));
    }
    if let Some(regrouped) = found.regrouped
        && grouping == Grouping::MustStay
    {
        let input = quoted_input(old.grammar(), &regrouped);
        return refuse(format!("{input} would no longer be grouped as the file declares"));
    }
    Ok(())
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
