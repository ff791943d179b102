//! `skip-conflict`: two rules meet at one place in the input, and skip different things there.

use std::collections::VecDeque;

use grammar_analysis::Item;
use grammar_model::{Code, Diagnostic, MOST_DIAGNOSTICS};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Checker;
use crate::lr::{Automaton, Skip, SkipClash, State};

/// Each costs a search, and the later ones mostly repeat the earlier.
const MOST_TRACED: usize = 5 * MOST_DIAGNOSTICS;
/// For the search from one item.
const MOST_CALLERS: usize = 1000;

pub(super) fn describe(checker: Checker, automaton: &Automaton) -> Vec<Diagnostic> {
    let grammar = checker.grammar();
    let map = &checker.model.map;
    let place = |item: Item| (grammar.head(item.production), map.production(item.production).focus);
    let clashes = automaton
        .skip_clashes
        .iter()
        .unique_by(|clash| clash.items.map(|(item, skip)| (place(item), skip)));
    let traced = clashes.take(MOST_TRACED).map(|clash| {
        let owner = |(item, skip)| owner_of_skip(checker, automaton, clash, item, skip);
        (clash, clash.items.map(owner))
    });
    // One diagnostic for each pair of rules that disagree, and rule at which they meet.
    let distinct = traced.unique_by(|(clash, owners)| {
        let heads = owners.map(|owner| grammar.head(owner.production));
        let ended = clash.items.map(|(item, _)| grammar.head(item.production));
        (heads[0].min(heads[1]), heads[0].max(heads[1]), ended[0].min(ended[1]))
    });
    distinct.map(|(clash, owners)| diagnostic(checker, automaton, clash, owners)).collect()
}

/// An item at its rule's end skips what its caller does. This finds that caller, and gives it
/// with the dot where the skipping happens.
fn owner_of_skip(
    checker: Checker,
    automaton: &Automaton,
    clash: &SkipClash,
    item: Item,
    skip: Skip,
) -> Item {
    let grammar = checker.grammar();
    let marked = checker.plain.rules.marked();
    let own = if clash.is_after_next { item.advanced() } else { item };
    if !grammar.rest(own).is_empty() {
        return own;
    }
    let way: Vec<State> = automaton
        .way_to(clash.state)
        .into_iter()
        .map(|(state, _)| state)
        .chain([clash.state])
        .collect();
    // Each item with its position on the way. Its callers are as many states back as its dot.
    let mut pending = VecDeque::from([(way.len() - 1, item)]);
    let mut seen = FxHashSet::default();
    let mut outermost = own;
    while let Some((position, callee)) = pending.pop_front()
        && seen.len() < MOST_CALLERS
    {
        let position = position.saturating_sub(callee.dot as usize);
        let head = grammar.head(callee.production);
        if !seen.insert((position, head)) {
            continue;
        }
        if position == 0
            && marked.notes.starts.contains(&head)
            && marked.skip(callee.production) == skip
        {
            outermost = marked.end(callee.production);
        }
        for caller in automaton.items_before(marked, way[position], head.into()) {
            if grammar.rest(caller.advanced()).is_empty() {
                pending.push_back((position, caller));
            } else if marked.skip(caller.production) == skip {
                return caller.advanced();
            }
        }
    }
    outermost
}

fn diagnostic(
    checker: Checker,
    automaton: &Automaton,
    clash: &SkipClash,
    owners: [Item; 2],
) -> Diagnostic {
    let grammar = checker.grammar();
    let map = &checker.model.map;
    let skipped = |skip: Skip| match checker.plain.expanded.skips[skip as usize].range {
        Some(range) if !checker.text[range].trim_matches(['(', ')', '{', '}', ' ']).is_empty() => {
            grammar_model::wording::quoted(&checker.text[range].split_whitespace().join(" "))
        }
        _ => "nothing".to_owned(),
    };
    let [(first, first_skip), (second, second_skip)] = clash.items;
    let [first_owner, second_owner] =
        owners.map(|owner| checker.rule(grammar.head(owner.production)));
    let callee = if clash.is_after_next { grammar.next_symbol(first) } else { None };
    let complete = [first, second].into_iter().find(|&item| grammar.rest(item).is_empty());
    let (place, help) = match (callee, complete) {
        (Some(callee), _) => (
            format!("after {}", checker.symbol(callee)),
            "give both the same `@skip`, or each its own copy of that rule",
        ),
        (None, Some(item)) => (
            format!("where {} may have ended", checker.rule(grammar.head(item.production))),
            "a rule with its own `@skip` needs a definite end, such as a closing token",
        ),
        (None, None) => (
            "after the same tokens".to_owned(),
            "give both the same `@skip`, or start them with different tokens",
        ),
    };
    let mut message = format!(
        "{first_owner} skips {} and {second_owner} skips {} {place}",
        skipped(first_skip),
        skipped(second_skip)
    );
    message += &format!("\nafter: {}\nhelp: {help}", checker.way_to(automaton, clash.state));
    let primary = map.production(complete.unwrap_or(second).production).focus;
    let notes = [(owners[0], first_owner, first_skip), (owners[1], second_owner, second_skip)];
    let notes = notes.map(|(item, owner, skip)| {
        (map.item(item), format!("{owner} skips {} here", skipped(skip)))
    });
    let diagnostic = Diagnostic::new(Code::SkipConflict, primary, message).with_all_related(notes);
    checker.with_instance(diagnostic, grammar.head(second.production))
}
