//! Removes an alternative that the others already derive.

use std::collections::VecDeque;

use super::Draft;
use crate::{Analysis, Outcome, Production, Symbol};

/// Places in a body are the bits of a word.
const LONGEST_BODY: usize = 15;
type Places = u16;

fn holds(places: Places, place: usize) -> bool {
    places & (1 << place) != 0
}

/// Whether the production's head derives its body by other productions, all of them `usable`.
pub fn is_derived_by_others(
    analysis: &Analysis,
    production: Production,
    usable: impl Fn(Production) -> bool,
) -> bool {
    let grammar = analysis.grammar();
    let usefulness = analysis.usefulness();
    let goal = grammar.body(production);
    if goal.len() > LONGEST_BODY {
        return false;
    }
    // For each rule and each place in the goal: the places up to which it derives the goal.
    let mut ends = vec![[0 as Places; LONGEST_BODY + 1]; grammar.nonterminal_bound()];
    let is_candidate = |&other: &Production| other != production && usable(other);
    let mut pending: VecDeque<_> = grammar.productions().filter(is_candidate).collect();
    // A production that is no candidate stays marked, and so is never queued.
    let mut is_pending = vec![true; grammar.production_bound()];
    while let Some(other) = pending.pop_front() {
        is_pending[other.index()] = false;
        let head = grammar.head(other);
        let mut has_grown = false;
        for start in 0..=goal.len() {
            // The places that one more symbol leads to. It stands for itself, or derives a stretch.
            let past = |places: Places, &symbol: &Symbol| {
                let mut reached: Places = 0;
                for at in (0..=goal.len()).filter(|&at| holds(places, at)) {
                    if goal.get(at) == Some(&symbol) {
                        reached |= 1 << (at + 1);
                    }
                    if let Symbol::Nonterminal(inner) = symbol {
                        reached |= ends[inner.index()][at];
                    }
                }
                (reached != 0).then_some(reached)
            };
            let reached = grammar.body(other).iter().try_fold(1 << start, past).unwrap_or(0);
            has_grown |= reached & !ends[head.index()][start] != 0;
            ends[head.index()][start] |= reached;
        }
        if !has_grown {
            continue;
        }
        for user in usefulness.uses(head) {
            if !std::mem::replace(&mut is_pending[user.production.index()], true) {
                pending.push_back(user.production);
            }
        }
    }
    let head = grammar.head(production);
    goal == [head.into()] || holds(ends[head.index()][0], goal.len())
}

/// Keeps the language only if [`is_derived_by_others`].
pub fn remove_alternative(draft: &mut Draft, production: Production) -> Outcome<()> {
    let head = draft.analysis.grammar().head(production);
    let mut alternatives = draft.alternatives(head).to_vec();
    alternatives.retain(|alternative| alternative.origin != Some(production));
    draft.set(head, alternatives)
}
