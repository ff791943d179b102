//! Puts a choice off by moving what follows a rule into it (right-context extraction). The rule is
//! then reduced one symbol later, when the parser has seen more.

use itertools::Itertools;

use super::{Alternative, Draft, Naming, Part, Word};
use crate::{Nonterminal, Outcome, Symbol};

/// The alternative with `merged` wherever `rule` is followed by `follower`.
fn with_pairs_merged(
    alternative: &Alternative,
    [rule, follower]: [Word; 2],
    merged: Nonterminal,
) -> Alternative {
    let mut parts = Vec::new();
    let mut rest = alternative.parts.iter().peekable();
    while let Some(&part) = rest.next() {
        let is_pair = part.word == rule && rest.next_if(|next| next.word == follower).is_some();
        parts.push(if is_pair { Part { word: Word::Rule(merged), ..part } } else { part });
    }
    Alternative { parts, origin: alternative.origin }
}

/// The rule keeps its name if `follower` always comes after it; otherwise those places get a copy.
pub fn move_follower_in(draft: &mut Draft, rule: Nonterminal, follower: Symbol) -> Outcome<bool> {
    let grammar = draft.analysis.grammar();
    let usefulness = draft.analysis.usefulness();
    let pair = [Word::Rule(rule), follower.into()];
    let does_something = |it: &Alternative| draft.without_blank_action(it) != it.symbols();
    // The follower's own actions would run before the rule's.
    let reorders_actions =
        follower.nonterminal().is_some() && draft.alternatives(rule).iter().any(does_something);
    if reorders_actions || follower == rule.into() {
        return Ok(false);
    }
    let extended = draft.alternatives(rule).iter().map(|alternative| {
        let mut extended = alternative.clone();
        let follower = Part { word: follower.into(), stands_for: None };
        extended.parts.insert(alternative.symbols().len(), follower);
        extended
    });
    let extended = extended.collect_vec();
    let users = usefulness.uses(rule).iter().map(|it| grammar.head(it.production));
    let users = users.unique().filter(|&user| user != rule).collect_vec();

    let is_always_followed = |alternative: &Alternative| {
        let words = alternative.words();
        words.iter().positions(|&it| it == pair[0]).all(|at| words.get(at + 1) == Some(&pair[1]))
    };
    let used_in = users.iter().flat_map(|&it| draft.alternatives(it));
    let keeps_name = rule != grammar.start() && used_in.chain(&extended).all(is_always_followed);
    let is_nullable = draft.rule(rule).is_nullable && usefulness.is_nullable(follower);
    let merged = if keeps_name { rule } else { draft.add(rule, Naming::Numbered, is_nullable) };
    if keeps_name {
        draft.redefined.insert(rule);
        draft.rules[rule.index()].is_nullable = is_nullable;
    }
    let merge_all = |alternatives: &[Alternative]| {
        alternatives.iter().map(|it| with_pairs_merged(it, pair, merged)).collect_vec()
    };
    for user in users.into_iter().chain((!keeps_name).then_some(rule)) {
        draft.set(user, merge_all(draft.alternatives(user)))?;
    }
    draft.set(merged, merge_all(&extended)).map(|()| true)
}
