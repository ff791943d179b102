//! Writes precedence into the rules: levels for operators, and matched and open statements.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Alternative, Draft, Naming, Part, Word};
use crate::{Grammar, Nonterminal, Outcome, Production};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fixity {
    Infix,
    Prefix,
    Postfix,
}

impl Fixity {
    /// By whether the production starts and ends with its own head.
    pub fn of(grammar: &Grammar, production: Production) -> Option<Self> {
        let head = grammar.head(production).into();
        let &[first, .., last] = grammar.body(production) else { return None };
        match (first == head, last == head) {
            (true, true) => Some(Self::Infix),
            (false, true) => Some(Self::Prefix),
            (true, false) => Some(Self::Postfix),
            (false, false) => None,
        }
    }
}

/// The alternative with another rule in its symbol at `index`.
fn with_rule(alternative: &Alternative, index: usize, rule: Nonterminal) -> Alternative {
    let mut changed = alternative.clone();
    let is_there = |part: &&mut Part| part.stands_for.is_some_and(|(_, at)| at as usize == index);
    if let Some(part) = changed.parts.iter_mut().find(is_there) {
        part.word = Word::Rule(rule);
    }
    changed
}

/// The rules that [`into_levels`] makes, loosest first.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Infix(u32),
    Prefix,
    Postfix,
    Operand,
}

/// `rank` gives an infix production's level, and whether it groups to the right. Prefix and then
/// postfix operators bind tightest: anywhere else, `a + not b` would leave the language.
pub fn into_levels(
    draft: &mut Draft,
    head: Nonterminal,
    rank: impl Fn(Production) -> (u32, bool),
) -> Outcome<()> {
    let grammar = draft.analysis.grammar();
    let level = |production| match Fixity::of(grammar, production) {
        Some(Fixity::Infix) => {
            let (level, _) = rank(production);
            Level::Infix(level)
        }
        Some(Fixity::Prefix) => Level::Prefix,
        Some(Fixity::Postfix) => Level::Postfix,
        None => Level::Operand,
    };
    let sorted =
        grammar.alternatives(head).iter().copied().sorted_by_key(|&it| level(it)).collect_vec();
    let levels = sorted.chunk_by(|&a, &b| level(a) == level(b)).collect_vec();
    let heads = std::iter::once(head)
        .chain((1..levels.len()).map(|_| draft.add(head, Naming::Numbered, false)))
        .collect_vec();
    for (index, productions) in levels.iter().enumerate() {
        let own = heads[index];
        let next = heads.get(index + 1).copied();
        let (_, is_right) = rank(productions[0]);
        let alternatives = productions.iter().map(|&production| {
            let written = draft.original(production);
            let last = grammar.body(production).len().saturating_sub(1);
            let tighter = next.unwrap_or(own);
            match Fixity::of(grammar, production) {
                Some(Fixity::Infix) if is_right => {
                    with_rule(&with_rule(&written, 0, tighter), last, own)
                }
                Some(Fixity::Infix) => with_rule(&with_rule(&written, 0, own), last, tighter),
                Some(Fixity::Prefix) => with_rule(&written, last, own),
                Some(Fixity::Postfix) => with_rule(&written, 0, own),
                None => written,
            }
        });
        let alternatives =
            alternatives.chain(next.map(|it| Alternative::of([it.into()]))).collect();
        draft.set(own, alternatives)?;
    }
    Ok(())
}

/// The rules on the way from `statement` to `goal` by last symbols, both included. Through them a
/// statement can end in an open `if`. There are none if there is no such way.
fn right_spine(grammar: &Grammar, statement: Nonterminal, goal: Nonterminal) -> Vec<Nonterminal> {
    // Down from the statement: for each rule that it can end in, the rules that end in that one.
    let mut holders = FxHashMap::from_iter([(statement, Vec::new())]);
    let mut pending = vec![statement];
    while let Some(head) = pending.pop() {
        let lasts = grammar.alternatives(head).iter().filter_map(|&it| grammar.body(it).last());
        for last in lasts.filter_map(|it| it.nonterminal()) {
            if !holders.contains_key(&last) {
                pending.push(last);
            }
            holders.entry(last).or_default().push(head);
        }
    }
    // And up again from the goal.
    let mut spine = Vec::new();
    let mut pending = vec![goal];
    while let Some(head) = pending.pop() {
        if let Some(above) = holders.remove(&head) {
            spine.push(head);
            pending.extend(above);
        }
    }
    spine.sort();
    spine
}

/// `short` is `I -> if e S`, and `long` is `I -> if e S else S`. Returns false unless `I` is `S`,
/// or is how an `S` can end.
pub fn into_matched_and_open(
    draft: &mut Draft,
    short: Production,
    long: Production,
) -> Outcome<bool> {
    let grammar = draft.analysis.grammar();
    let last_rule = |production| grammar.body(production).last()?.nonterminal();
    let Some(statement) = last_rule(short) else { return Ok(false) };
    let spine = right_spine(grammar, statement, grammar.head(short));
    // Each rule of the spine splits into the texts that end in an `if` without `else`, which are
    // open, and the others. Only a matched one may stand before an `else`.
    let mut halves = FxHashMap::default();
    for &head in &spine {
        let matched = draft.add(head, Naming::Prefixed("matched"), draft.rule(head).is_nullable);
        halves.insert(head, [matched, draft.add(head, Naming::Prefixed("open"), false)]);
    }
    for &head in &spine {
        let mut matched_ones = Vec::new();
        let mut open_ones = Vec::new();
        for &production in grammar.alternatives(head) {
            let mut written = draft.original(production);
            if production == long {
                let [matched, _] = halves[&statement];
                written = with_rule(&written, grammar.body(short).len() - 1, matched);
            }
            match last_rule(production).and_then(|it| halves.get(&it)) {
                _ if production == short => open_ones.push(written),
                Some(&[matched, open]) => {
                    let last = grammar.body(production).len() - 1;
                    matched_ones.push(with_rule(&written, last, matched));
                    open_ones.push(with_rule(&written, last, open));
                }
                None => matched_ones.push(written),
            }
        }
        let [matched, open] = halves[&head];
        draft.set(matched, matched_ones)?;
        draft.set(open, open_ones)?;
        draft.set(head, [matched, open].map(|it| Alternative::of([it.into()])).into())?;
    }
    Ok(!spine.is_empty())
}
