//! Takes rules over from another grammar that has the same symbols, and more.

use rustc_hash::FxHashMap;

use super::{Alternative, Draft, Naming, Part, Word};
use crate::{Grammar, Nonterminal, Outcome, Production, Symbol, Usefulness};

/// Gives `rules` the alternatives that they have in `other`, and adds the new rules that those use.
/// `origins` holds, for each production of `other`, the one that it takes the place of.
pub fn adopt(
    draft: &mut Draft,
    rules: &[Nonterminal],
    other: &Grammar,
    origins: &[Option<Production>],
) -> Outcome<()> {
    let grammar = draft.analysis.grammar();
    let usefulness = Usefulness::new(other);
    let mut added = FxHashMap::default();
    let mut pending: Vec<_> = rules.iter().rev().map(|&rule| (rule, rule)).collect();
    while let Some((theirs, ours)) = pending.pop() {
        let mut alternatives = Vec::new();
        for &production in other.alternatives(theirs) {
            let body = other.body(production);
            let origin = origins[production.index()];
            if let Some(unchanged) = origin.filter(|&it| grammar.body(it) == body) {
                alternatives.push(draft.original(unchanged));
                continue;
            }
            let part = |&symbol: &Symbol| match symbol.nonterminal() {
                Some(new) if new.index() >= grammar.nonterminal_bound() => {
                    Part::from(*added.entry(new).or_insert_with(|| {
                        let rule = draft.add(ours, Naming::Numbered, usefulness.is_nullable(new));
                        pending.push((new, rule));
                        rule
                    }))
                }
                _ => Part { word: Word::from(symbol), stands_for: None },
            };
            alternatives.push(Alternative { parts: body.iter().map(part).collect(), origin });
        }
        draft.set(ours, alternatives)?;
    }
    Ok(())
}
