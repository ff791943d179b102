//! A rule that is one EBNF construct need not hand over to a new rule: for `args ::= x+`, it can
//! itself be the list.

use grammar_analysis::Symbol;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use grammar_seam::listing::{Item, Listing, Row, Rule};

/// Returns the rules as they were, if any changed. They must be plain.
pub(super) fn remove(listing: &mut Listing) -> Option<Vec<Rule>> {
    let uses = listing.rules.iter().flat_map(|rule| {
        rule.rows.iter().flat_map(Row::symbols).filter(|&used| used != rule.head.into())
    });
    let uses = uses.counts();
    let wrapper = |rule: &Rule| match &rule.rows[..] {
        [Row { items, lender: None }] if let [Item::Symbol(inner)] = items[..] => {
            let is_new = inner.nonterminal().is_some_and(|it| listing.grammar.is_helper(it));
            (is_new && !listing.grammar.is_helper(rule.head) && uses.get(&inner) == Some(&1))
                .then_some((inner, rule.head))
        }
        _ => None,
    };
    // For each new rule that only a wrapper uses, that wrapper. It takes the new rule's
    // alternatives, and its place in them.
    let heirs: FxHashMap<Symbol, _> = listing.rules.iter().filter_map(wrapper).collect();
    if heirs.is_empty() {
        return None;
    }
    let before = listing.rules.clone();
    let mut rows = FxHashMap::default();
    for rule in listing.rules.extract_if(.., |rule| heirs.contains_key(&rule.head.into())) {
        rows.insert(heirs[&rule.head.into()], rule.rows);
    }
    for rule in &mut listing.rules {
        let Some(inherited) = rows.remove(&rule.head) else { continue };
        rule.rows = inherited;
        for item in rule.rows.iter_mut().flat_map(|row| &mut row.items) {
            if let Item::Symbol(symbol) = item
                && let Some(&heir) = heirs.get(symbol)
            {
                *symbol = heir.into();
            }
        }
    }
    Some(before)
}
