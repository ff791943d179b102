//! Left-factoring: repeatedly, and through the rules that hide a common start.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::draft::size;
use super::{Alternative, Draft, Naming, Part, Word};
use crate::{Analysis, Item, Nonterminal, Outcome, Production, Sets, TokenSet};

/// Opening rules need not end, as in `S -> A | B` with both counting brackets. So it may make a
/// rule this much larger, and is undone if that is not enough.
const MOST_GROWTH: usize = 400;
const MOST_NEW_RULES: usize = 16;
/// Each opening uses this much room besides, so that those that add nothing come to an end too.
const OPENING_COST: usize = 4;

struct Factoring<'d, 'a> {
    draft: &'d mut Draft<'a>,
    /// `None` factors only what is written.
    sets: Option<&'a Sets>,
    /// Equal sets of alternatives get one rule, which is what lets a repetition close its loop.
    known: FxHashMap<BTreeSet<Vec<Word>>, Nonterminal>,
    pending: Vec<(Nonterminal, Vec<Alternative>)>,
    /// What is left of [`MOST_GROWTH`].
    room: usize,
    /// Also open a rule that can end, or go on, with a token that can come after it.
    opens_optional: bool,
}

pub fn left_factor(draft: &mut Draft, head: Nonterminal) -> Outcome<()> {
    let before = draft.alternatives(head).to_vec();
    let was_touched = draft.touched.contains(&head);
    // In an EBNF loop only what is repeated is factored, so that it stays a loop.
    let repeats = |it: &Alternative| it.parts.last().is_none_or(|it| it.word == Word::Rule(head));
    let is_loop = draft.rule(head).naming == Naming::InPlace
        && before.len() > 1
        && before.iter().all(repeats);
    let mut alternatives = before.clone();
    if is_loop {
        alternatives.retain_mut(|it| it.parts.pop().is_some());
    }
    let deeply = |draft: &mut Draft| {
        Factoring::new(draft, Some(draft.analysis.sets(draft.cancel)?), head, alternatives.clone())
            .run()
    };
    if !draft.attempt(&[head], deeply, |&is_done| is_done)? {
        Factoring::new(draft, None, head, alternatives).run()?;
    }
    if is_loop {
        let repeated = draft.alternatives(head).iter().map(|it| it.clone().then(head));
        draft.set(head, repeated.chain([Alternative::default()]).collect())?;
    }
    // A rule that reads as before keeps its own parts, and with them its text.
    let words = draft.alternatives(head).iter().map(Alternative::words);
    if !was_touched && words.eq(before.iter().map(Alternative::words)) {
        draft.rules[head.index()].alternatives = before;
        draft.touched.remove(&head);
    }
    Ok(())
}

/// The places where a token that starts `optional` can come right after it, or right after a rule
/// that can end in it.
pub fn clashing_uses(analysis: &Analysis, sets: &Sets, optional: Nonterminal) -> Vec<Item> {
    let grammar = analysis.grammar();
    let usefulness = analysis.usefulness();
    let mut places = Vec::new();
    let mut holders = IndexSet::from([optional]);
    let mut next = 0;
    while let Some(&holder) = holders.get_index(next) {
        next += 1;
        for &item in usefulness.uses(holder).iter().filter(|it| it.production != Production::ACCEPT)
        {
            let rest = grammar.rest(item.advanced());
            if sets.first_of(usefulness, rest).intersects(sets.useful_first(optional)) {
                places.push(item);
            } else if usefulness.all_nullable(rest) {
                holders.insert(grammar.head(item.production));
            }
        }
    }
    places
}

/// The tokens with which a rule can go on where it could also end.
fn continuations(analysis: &Analysis, sets: &Sets, rule: Nonterminal) -> TokenSet {
    let grammar = analysis.grammar();
    let usefulness = analysis.usefulness();
    let mut tokens = TokenSet::new();
    let mut ends = IndexSet::from([rule]);
    let mut next = 0;
    while let Some(&end) = ends.get_index(next) {
        next += 1;
        if usefulness.is_nullable(end) {
            tokens.union_with(sets.useful_first(end));
        }
        for &production in usefulness.alternatives(end) {
            let backwards = grammar.body(production).iter().rev();
            let last = backwards.take_while_inclusive(|&&symbol| usefulness.is_nullable(symbol));
            ends.extend(last.filter_map(|symbol| symbol.nonterminal()));
        }
    }
    tokens
}

/// At each of its [`clashing_uses`], factors `optional` together with what comes after it.
pub fn absorb_follow(draft: &mut Draft, optional: Nonterminal) -> Outcome<()> {
    let analysis = draft.analysis;
    let grammar = draft.analysis.grammar();
    let places = clashing_uses(analysis, analysis.sets(draft.cancel)?, optional);
    for item in places.iter().unique_by(|it| it.production) {
        let head = grammar.head(item.production);
        let mut alternatives = draft.alternatives(head).to_vec();
        let is_only = alternatives.len() == 1 && draft.rule(head).naming != Naming::InPlace;
        let Some(alternative) =
            alternatives.iter_mut().find(|it| it.origin == Some(item.production))
        else {
            continue;
        };
        let Some(index) = alternative
            .parts
            .iter()
            .position(|it| it.stands_for == Some((item.production, item.dot)))
        else {
            continue;
        };
        let rest = Alternative::of(alternative.parts.split_off(index));
        // A rule of which nothing else is left is factored where it stands.
        let is_whole = is_only && index == 0;
        let absorb = |draft: &mut Draft| {
            let tail = if is_whole {
                head
            } else {
                draft.add(head, Naming::Primed, draft.all_nullable(&rest.parts))
            };
            let known = FxHashMap::from_iter([(BTreeSet::from([rest.words()]), tail)]);
            let factoring =
                Factoring::new(draft, Some(draft.analysis.sets(draft.cancel)?), tail, vec![rest]);
            Ok(Factoring { opens_optional: true, known, ..factoring }.run()?.then_some(tail))
        };
        if let Some(tail) = draft.attempt(&[head], absorb, Option::is_some)?
            && !is_whole
        {
            alternative.parts.push(tail.into());
            draft.set(head, alternatives)?;
        }
    }
    Ok(())
}

impl<'d, 'a> Factoring<'d, 'a> {
    fn new(
        draft: &'d mut Draft<'a>,
        sets: Option<&'a Sets>,
        head: Nonterminal,
        alternatives: Vec<Alternative>,
    ) -> Self {
        Self {
            draft,
            sets,
            known: FxHashMap::default(),
            pending: vec![(head, alternatives)],
            room: MOST_GROWTH,
            opens_optional: false,
        }
    }

    /// Returns whether it finished.
    fn run(mut self) -> Outcome<bool> {
        while let Some((head, mut alternatives)) = self.pending.pop() {
            let has_opened = self.room < MOST_GROWTH;
            if !self.open_hidden_starts(&mut alternatives)?
                || has_opened && self.known.len() > MOST_NEW_RULES
            {
                return Ok(false);
            }
            let mut groups = IndexMap::<_, Vec<_>>::new();
            for alternative in alternatives.into_iter().unique_by(Alternative::words) {
                let first = alternative.parts.first().map(|part| part.word);
                groups.entry(first).or_default().push(alternative);
            }
            let factored = groups.into_values().map(|group| self.factor(head, group)).collect();
            self.draft.set(head, factored)?;
        }
        Ok(true)
    }

    /// One alternative for a group that starts alike: the common start, and a rule for the rests.
    fn factor(&mut self, head: Nonterminal, mut group: Vec<Alternative>) -> Alternative {
        let is_common = |&index: &usize| {
            group.iter().map(|it| it.parts.get(index).map(|it| it.word)).all_equal()
        };
        let common = (0..group[0].parts.len()).take_while(is_common).count();
        let is_undecided = |&at: &usize| group.iter().any(|it| self.is_undecided(&it.parts[at..]));
        let length = match (1..common).find(is_undecided) {
            Some(at) => at,
            None if group.len() == 1 => return group.remove(0),
            None => common,
        };
        let mut rests = group.iter().map(|it| it.after(length)).collect_vec();
        rests.sort_by_key(|it| it.parts.is_empty());
        let key = rests.iter().map(Alternative::words).collect();
        let tail = *self.known.entry(key).or_insert_with(|| {
            let is_nullable = rests.iter().any(|it| self.draft.all_nullable(&it.parts));
            let tail = self.draft.add(head, Naming::Primed, is_nullable);
            self.pending.push((tail, rests));
            tail
        });
        Alternative::of(group[0].parts[..length].iter().copied()).then(tail)
    }

    /// Whether the first part is a rule whose end cannot be told from the start of the others.
    fn is_undecided(&self, parts: &[Part]) -> bool {
        let Some(sets) = self.sets else { return false };
        let Some(rule) = parts.first().and_then(|part| part.word.rule()) else { return false };
        if !self.opens_optional || self.is_new(rule) {
            return false;
        }
        continuations(self.draft.analysis, sets, rule).intersects(&self.first(sets, &parts[1..]))
    }

    fn is_new(&self, rule: Nonterminal) -> bool {
        rule.index() >= self.draft.analysis.grammar().nonterminal_bound()
    }

    fn first(&self, sets: &Sets, parts: &[Part]) -> TokenSet {
        let mut first = TokenSet::new();
        let mut seen = BTreeSet::new();
        let mut pending = self.draft.leading(parts).iter().collect_vec();
        while let Some(part) = pending.pop() {
            match part.word {
                Word::Token(token) => first.insert(token),
                Word::Rule(rule) if !self.is_new(rule) => first.union_with(sets.useful_first(rule)),
                Word::Rule(rule) if seen.insert(rule) => {
                    for alternative in self.draft.alternatives(rule) {
                        pending.extend(self.draft.leading(&alternative.parts));
                    }
                }
                _ => {}
            }
        }
        first
    }

    /// Opens leading rules until alternatives that share a first token also share a first symbol.
    fn open_hidden_starts(&mut self, alternatives: &mut Vec<Alternative>) -> Outcome<bool> {
        let Some(sets) = self.sets else { return Ok(true) };
        let analysis = self.draft.analysis;
        let grammar = self.draft.analysis.grammar();
        while let Some(clashing) = self.clashing_starts(sets, alternatives) {
            self.draft.spend(size(alternatives))?;
            let rules = clashing.iter().filter_map(|it| it.rule()).filter(|&it| !self.is_new(it));
            // The outermost is opened first, since the other may be what it starts with.
            let starts_with_other = |it| {
                grammar.alternatives(it).iter().any(|&it| {
                    grammar.body(it).first().is_some_and(|&it| clashing.contains(&it.into()))
                })
            };
            let Some(opened) =
                rules.rev().max_by_key(|&it| (sets.useful_first(it).len(), starts_with_other(it)))
            else {
                return Ok(false);
            };
            let inner = grammar
                .alternatives(opened)
                .iter()
                .map(|&it| self.draft.original(it))
                .collect_vec();
            let inner_size = size(&inner);
            let mut size_before = 0;
            let mut size_after = 0;
            for opener in alternatives.iter().filter(|it| it.first_rule() == Some(opened)) {
                size_before += opener.parts.len() + 1;
                size_after += inner_size + inner.len() * (opener.parts.len() - 1);
            }
            let cost = size_after.saturating_sub(size_before) + OPENING_COST;
            let is_left_recursive = analysis.left_recursion().iter().any(|it| it.contains(opened));
            if is_left_recursive || cost > self.room {
                return Ok(false);
            }
            self.room -= cost;
            let open = |it: &Alternative| {
                if it.first_rule() == Some(opened) {
                    inner.iter().map(|inner| it.spliced(0, inner)).collect()
                } else {
                    vec![it.clone()]
                }
            };
            *alternatives = alternatives.iter().flat_map(open).collect();
        }
        Ok(true)
    }

    /// Two different first words of alternatives that can start with the same token.
    fn clashing_starts(&self, sets: &Sets, alternatives: &[Alternative]) -> Option<[Word; 2]> {
        let mut starters = FxHashMap::default();
        alternatives.iter().find_map(|alternative| {
            let word = alternative.parts.first()?.word;
            if self.is_undecided(&alternative.parts) {
                return Some([word, word]);
            }
            let first = self.first(sets, &alternative.parts);
            let mut others = first.iter().map(|token| *starters.entry(token).or_insert(word));
            others.find(|&other| other != word).map(|other| [other, word])
        })
    }
}
