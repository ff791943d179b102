//! Inlines a rule, merges two that are alike, extracts one, and expands EBNF.

use std::ops::Range;

use itertools::Itertools;

use super::{Alternative, Draft, Naming, Part, Word};
use crate::{Analysis, Item, Nonterminal, Outcome};

/// Whether a rule mentions itself, in its alternatives or in the EBNF constructs in them.
pub fn is_recursive(analysis: &Analysis, head: Nonterminal) -> bool {
    let grammar = analysis.grammar();
    let mut users = analysis.usefulness().uses(head).iter().map(|it| grammar.head(it.production));
    users.any(|user| user == head || grammar.owner(user) == head)
}

/// Replaces every use of a rule that is not recursive by its alternatives.
pub fn inline(draft: &mut Draft, inlined: Nonterminal) -> Outcome<()> {
    let grammar = draft.analysis.grammar();
    let users =
        draft.analysis.usefulness().uses(inlined).iter().map(|it| grammar.head(it.production));
    for head in users.unique() {
        let mut pending = draft.alternatives(head).iter().rev().cloned().collect_vec();
        let mut result = Vec::new();
        while let Some(alternative) = pending.pop() {
            match alternative.parts.iter().position(|it| it.word == Word::Rule(inlined)) {
                Some(index) => pending.extend(draft.opened(&alternative, index, inlined)?),
                None => result.push(alternative),
            }
        }
        draft.set(head, result)?;
    }
    draft.remove(inlined);
    Ok(())
}

/// Replaces the rule after the dot of each item by its alternatives. Its other uses stay.
pub fn inline_at(draft: &mut Draft, places: &[Item]) -> Outcome<()> {
    let grammar = draft.analysis.grammar();
    for place in places.iter().unique_by(|place| place.production) {
        let head = grammar.head(place.production);
        let stands_for = Some((place.production, place.dot));
        let mut result = Vec::new();
        for alternative in draft.alternatives(head).to_vec() {
            let found = alternative.parts.iter().find_position(|it| it.stands_for == stands_for);
            match found.and_then(|(index, part)| Some((index, part.word.rule()?))) {
                Some((index, inner)) => {
                    result.extend(draft.opened(&alternative, index, inner)?.into_iter().rev())
                }
                None => result.push(alternative),
            }
        }
        draft.set(head, result)?;
    }
    Ok(())
}

/// Uses `kept` in place of `twin`. Returns false unless the two have the same alternatives.
pub fn merge_twins(draft: &mut Draft, kept: Nonterminal, twin: Nonterminal) -> Outcome<bool> {
    let grammar = draft.analysis.grammar();
    let renamed = |word| if word == Word::Rule(twin) { Word::Rule(kept) } else { word };
    let bodies = |head| {
        let bodies = draft.alternatives(head).iter().map(|it| draft.without_blank_action(it));
        let bodies = bodies.map(|body| body.iter().map(|part| renamed(part.word)).collect_vec());
        bodies.sorted().collect_vec()
    };
    if kept == twin || twin == grammar.start() || bodies(kept) != bodies(twin) {
        return Ok(false);
    }
    let uses = draft.analysis.usefulness().uses(twin);
    for head in uses.iter().map(|it| grammar.head(it.production)).unique() {
        let mut alternatives = draft.alternatives(head).to_vec();
        for part in alternatives.iter_mut().flat_map(|it| &mut it.parts) {
            part.word = renamed(part.word);
        }
        draft.set(head, alternatives)?;
    }
    draft.remove(twin);
    Ok(true)
}

/// Makes one new rule of these runs of parts, which must all spell the same symbols. Each is given
/// by its head, the index of its alternative and its range there.
pub fn extract(draft: &mut Draft, runs: &[(Nonterminal, usize, Range<usize>)]) -> Outcome<()> {
    let Some((head, index, range)) = runs.first() else { return Ok(()) };
    let parts = draft.alternatives(*head)[*index].parts[range.clone()].to_vec();
    let extracted = draft.add(*head, Naming::Primed, draft.all_nullable(&parts));
    draft.set(extracted, vec![Alternative::of(parts)])?;
    for runs in runs.chunk_by(|(a, ..), (b, ..)| a == b) {
        let (head, ..) = runs[0];
        let mut alternatives = draft.alternatives(head).to_vec();
        // Last first, so that the ranges before stay right.
        for (_, index, range) in runs.iter().rev() {
            alternatives[*index].parts.splice(range.clone(), [Part::from(extracted)]);
        }
        draft.set(head, alternatives)?;
    }
    Ok(())
}

/// Gives each EBNF construct a rule of its own, in one rule or in all.
pub fn expand_ebnf(draft: &mut Draft, only: Option<Nonterminal>) {
    for head in draft.heads() {
        if only.is_none_or(|only| draft.rule(head).parent == only) {
            draft.give_name(head);
        }
    }
}
