//! Removes duplicates, useless rules, unit rules and cycles.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::{Alternative, Draft, Naming, remove_epsilon};
use crate::{Nonterminal, Outcome, Usefulness, recursion};

pub fn remove_duplicates(draft: &mut Draft) -> Outcome<()> {
    draft
        .heads()
        .into_iter()
        .try_for_each(|head| draft.set(head, draft.alternatives(head).to_vec()))
}

/// Removes the rules that derive nothing, with every alternative that needs one. Those that
/// derived nothing to begin with stay, unless `all` is set.
pub(super) fn drop_unproductive(draft: &mut Draft, all: bool) -> Outcome<()> {
    let usefulness = Usefulness::new(&draft.to_grammar());
    let is_dead =
        |&it: &Nonterminal| !usefulness.is_productive(it) && (all || draft.is_productive(it));
    let dead: FxHashSet<_> = draft.heads().into_iter().filter(is_dead).collect();
    let is_live = |it: &&Alternative| !it.rules().any(|it| dead.contains(&it));
    for head in draft.heads() {
        let live = draft.alternatives(head).iter().filter(is_live).cloned().collect_vec();
        if dead.contains(&head) {
            draft.remove(head);
        } else if live.len() < draft.alternatives(head).len() {
            draft.set(head, live)?;
        }
    }
    Ok(())
}

/// The start symbol must be productive.
pub fn remove_useless(draft: &mut Draft) -> Outcome<()> {
    drop_unproductive(draft, true)?;
    let grammar = draft.analysis.grammar();
    let usefulness = draft.analysis.usefulness();
    grammar.nonterminals().filter(|&it| !usefulness.is_useful(it)).for_each(|it| draft.remove(it));
    Ok(())
}

fn unit(alternative: &Alternative) -> Option<Nonterminal> {
    let [only] = alternative.parts[..] else { return None };
    only.word.rule()
}

/// Replaces each `A -> B` for which `is_removed` holds by the alternatives that `B` leads to.
fn flatten_units(
    draft: &mut Draft,
    heads: &[Nonterminal],
    is_removed: impl Fn(Nonterminal, Nonterminal) -> bool,
) -> Outcome<()> {
    // No rule is set until all are worked out, so that each opens the others as they were.
    let mut results = Vec::new();
    for &head in heads.iter().filter(|&&it| draft.is_productive(it)).collect_vec() {
        let mut seen = FxHashSet::from_iter([head]);
        let mut pending = draft.alternatives(head).iter().rev().cloned().collect_vec();
        let mut result = Vec::new();
        while let Some(alternative) = pending.pop() {
            match unit(&alternative).filter(|&it| is_removed(head, it)) {
                Some(inner) if seen.insert(inner) => {
                    pending.extend(draft.opened(&alternative, 0, inner)?)
                }
                Some(_) => {}
                None => result.push(alternative),
            }
        }
        results.push((head, result));
    }
    results.into_iter().try_for_each(|(head, result)| draft.set(head, result))
}

fn cycles(draft: &Draft) -> Vec<recursion::Component> {
    let grammar = draft.to_grammar();
    recursion::cycles(&grammar, &Usefulness::new(&grammar))
}

/// A cycle through nullable neighbours is no chain of unit rules until ε is gone.
fn expose_cycles(draft: &mut Draft) -> Outcome<()> {
    let grammar = draft.to_grammar();
    let components = recursion::cycles(&grammar, &Usefulness::new(&grammar));
    if components.iter().flat_map(|it| &it.steps).any(|it| grammar.body(it.production).len() > 1) {
        remove_epsilon(draft)?;
    }
    Ok(())
}

pub fn remove_cycles(draft: &mut Draft) -> Outcome<()> {
    expose_cycles(draft)?;
    for component in cycles(draft) {
        flatten_units(draft, &component.members, |_, inner| component.contains(inner))?;
    }
    Ok(())
}

pub fn remove_unit_rules(draft: &mut Draft) -> Outcome<()> {
    expose_cycles(draft)?;
    let heads = draft
        .heads()
        .into_iter()
        .filter(|&it| draft.rule(it).naming != Naming::InPlace)
        .collect_vec();
    flatten_units(draft, &heads, |_, inner| heads.binary_search(&inner).is_ok())?;
    remove_cycles(draft)
}
