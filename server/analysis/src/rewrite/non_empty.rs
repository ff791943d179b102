//! Takes the empty string out of one rule, and writes its users with and without it. The parser
//! then need not decide that the rule is empty before it has seen what comes next.

use itertools::Itertools;

use super::{Alternative, Draft, Word};
use crate::{Nonterminal, Outcome};

/// More than this is no small edit any more.
const MOST_RULES: usize = 4;
const MOST_USES_IN_ONE_ALTERNATIVE: usize = 3;

/// The rule and the nullable ones through which it can be empty.
fn sources_of_emptiness(draft: &Draft, head: Nonterminal) -> Option<Vec<Nonterminal>> {
    let mut rules = vec![head];
    let mut next = 0;
    while let Some(&rule) = rules.get(next) {
        next += 1;
        let empties = draft.alternatives(rule).iter().filter(|it| draft.all_nullable(it.symbols()));
        let inner = empties.flat_map(Alternative::rules).filter(|it| !rules.contains(it));
        rules.extend(inner.unique().collect_vec());
        if rules.len() > MOST_RULES || rule == draft.analysis.grammar().start() {
            return None;
        }
    }
    Some(rules)
}

/// Returns false if that would take more than a small edit, or leave a rule with nothing.
pub fn make_non_empty(draft: &mut Draft, head: Nonterminal) -> Outcome<bool> {
    let Some(rules) = sources_of_emptiness(draft, head) else { return Ok(false) };
    let grammar = draft.analysis.grammar();
    let usefulness = draft.analysis.usefulness();
    let sets = draft.analysis.sets(draft.cancel)?;
    if !draft.rule(head).is_nullable || rules.iter().any(|&it| sets.useful_first(it).is_empty()) {
        return Ok(false);
    }
    let uses = rules.iter().flat_map(|&rule| usefulness.uses(rule));
    for user in rules.iter().copied().chain(uses.map(|it| grammar.head(it.production))).unique() {
        let mut alternatives = Vec::new();
        for alternative in draft.alternatives(user) {
            let optional = alternative
                .parts
                .iter()
                .positions(|part| part.word.rule().is_some_and(|rule| rules.contains(&rule)));
            let optional = optional.collect_vec();
            if optional.len() > MOST_USES_IN_ONE_ALTERNATIVE {
                return Ok(false);
            }
            for omitted in optional.into_iter().powerset() {
                let mut variant = alternative.clone();
                for &at in omitted.iter().rev() {
                    variant.parts.remove(at);
                }
                let adds_nothing = match draft.without_blank_action(&variant) {
                    [] => rules.contains(&user),
                    [only] => only.word == Word::Rule(user),
                    _ => false,
                };
                // An action in place of the empty string would keep the rule nullable.
                if variant.symbols().is_empty() && rules.contains(&user) && !adds_nothing {
                    return Ok(false);
                }
                if !adds_nothing {
                    alternatives.push(variant);
                }
            }
        }
        draft.set(user, alternatives)?;
    }
    for rule in rules {
        draft.rules[rule.index()].is_nullable = false;
        draft.redefined.insert(rule);
    }
    Ok(true)
}
