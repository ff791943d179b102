//! Rules without the empty string.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::cleanup::drop_unproductive;
use super::{Alternative, Draft, Naming, Part, Word};
use crate::{Nonterminal, Outcome};

/// An alternative with more nullable symbols than this is cut in two, so that it cannot explode.
const MOST_OPTIONAL: usize = 5;

/// Makes, for a nullable rule, one that derives the same but for the empty string.
#[derive(Default)]
pub(super) struct NonEmpty {
    versions: FxHashMap<Nonterminal, Nonterminal>,
    unwritten: Vec<Nonterminal>,
}

impl NonEmpty {
    fn name(&mut self, draft: &mut Draft, head: Nonterminal) -> Nonterminal {
        if !draft.rule(head).is_nullable {
            return head;
        }
        *self.versions.entry(head).or_insert_with(|| {
            self.unwritten.push(head);
            draft.add(head, Naming::Numbered, false)
        })
    }

    /// Each alternative, split by which of its parts is the first not to be empty.
    fn split(
        &mut self,
        draft: &mut Draft,
        alternatives: &[Alternative],
    ) -> Outcome<Vec<Alternative>> {
        let mut result = Vec::new();
        for alternative in alternatives {
            for index in 0..draft.leading(&alternative.parts).len() {
                let mut rest = alternative.after(index);
                if let Word::Rule(first) = &mut rest.parts[0].word {
                    *first = self.name(draft, *first);
                }
                draft.spend(rest.parts.len())?;
                result.push(rest);
            }
        }
        Ok(result)
    }

    fn write_all(&mut self, draft: &mut Draft) -> Outcome<()> {
        while let Some(head) = self.unwritten.pop() {
            let written = draft.alternatives(head).to_vec();
            let alternatives = self.split(draft, &written)?;
            draft.set(self.versions[&head], alternatives)?;
        }
        Ok(())
    }

    pub fn version_of(&mut self, draft: &mut Draft, head: Nonterminal) -> Outcome<Nonterminal> {
        let version = self.name(draft, head);
        self.write_all(draft).map(|()| version)
    }

    pub fn alternatives(
        &mut self,
        draft: &mut Draft,
        alternatives: &[Alternative],
    ) -> Outcome<Vec<Alternative>> {
        let result = self.split(draft, alternatives)?;
        self.write_all(draft).map(|()| result)
    }

    /// Drops the versions of rules that were only ever empty, and those that are just one token.
    pub fn tidy(self, draft: &mut Draft) -> Outcome<()> {
        if self.versions.is_empty() {
            return Ok(());
        }
        drop_unproductive(draft, false)?;
        let token = |&version: &Nonterminal| match draft.alternatives(version) {
            [only] if let [Part { word: word @ Word::Token(_), .. }] = only.parts[..] => {
                Some((Word::Rule(version), word))
            }
            _ => None,
        };
        let tokens: FxHashMap<_, _> = self.versions.values().filter_map(token).collect();
        for head in draft.touched.iter().copied().collect_vec() {
            let mut alternatives = draft.alternatives(head).to_vec();
            for part in alternatives.iter_mut().flat_map(|it| &mut it.parts) {
                part.word = tokens.get(&part.word).copied().unwrap_or(part.word);
            }
            draft.set(head, alternatives)?;
        }
        Ok(())
    }
}

/// Afterwards only the start symbol can be empty, and then no rule uses it.
pub fn remove_epsilon(draft: &mut Draft) -> Outcome<()> {
    let start = draft.analysis.grammar().start();
    let is_used = draft
        .heads()
        .iter()
        .any(|&it| draft.alternatives(it).iter().any(|it| it.rules().contains(&start)));
    let keeps_empty = draft.rule(start).is_nullable;
    // A start symbol that stays empty hands its alternatives, and its uses, to a new rule.
    let inner =
        if keeps_empty && is_used { draft.add(start, Naming::Numbered, true) } else { start };
    let mut pending = draft.heads();
    if inner != start {
        draft.set(inner, draft.alternatives(start).to_vec())?;
        pending.retain(|&it| it != start);
    }
    while let Some(head) = pending.pop() {
        if draft.rule(head).is_nullable {
            draft.give_name(head);
        }
        let mut result = Vec::new();
        for mut alternative in draft.alternatives(head).to_vec() {
            for part in alternative.parts.iter_mut().filter(|it| it.word == Word::Rule(start)) {
                part.word = Word::Rule(inner);
            }
            let mut optional = alternative.parts.iter().positions(|it| draft.is_nullable(it));
            if let Some(cut) = optional.nth(MOST_OPTIONAL - 1)
                && optional.next().is_some()
            {
                let rest = alternative.parts.split_off(cut);
                let tail = draft.add(head, Naming::Primed, draft.all_nullable(&rest));
                draft.set(tail, vec![Alternative::of(rest)])?;
                alternative = alternative.then(tail);
                pending.push(tail);
            }
            result.extend(omissions(draft, &alternative));
        }
        let is_kept = |it: &Alternative| {
            if it.parts.is_empty() { head == start } else { it.words() != [Word::Rule(head)] }
        };
        draft.set(head, result.into_iter().filter(is_kept).collect())?;
    }
    if inner != start {
        draft.set(start, vec![Alternative::of([inner.into()]), Alternative::default()])?;
    }
    draft.rules.iter_mut().for_each(|rule| rule.is_nullable = false);
    draft.rules[start.index()].is_nullable = keeps_empty;
    drop_unproductive(draft, false)
}

/// The alternative with every choice of its nullable parts left out, the whole one first.
fn omissions(draft: &Draft, alternative: &Alternative) -> Vec<Alternative> {
    let mut variants = vec![Alternative { parts: Vec::new(), origin: alternative.origin }];
    for part in &alternative.parts {
        let without = if draft.is_nullable(part) { variants.clone() } else { Vec::new() };
        variants.iter_mut().for_each(|it| it.parts.push(*part));
        variants.extend(without);
    }
    variants
}
