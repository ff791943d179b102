//! Which steps fit a rule, judged by its shape alone. Both kinds of parser propose from these.

use grammar_analysis::rewrite::{self, Draft, Fixity};
use grammar_analysis::{Analysis, Grammar, Item, Nonterminal, Production};
use itertools::Itertools;

use super::convention::is_separator;
use super::step::Step;
use crate::base::Context;
use crate::write::plain_draft;

/// Inlining that writes more alternatives than this is no small edit.
const MOST_INLINED: usize = 40;
/// Each test is a pass over the grammar.
const MOST_TESTED_FOR_DERIVATION: usize = 24;

pub(super) struct Shapes<'a> {
    analysis: &'a Analysis,
    grammar: &'a Grammar,
    draft: Draft<'a>,
    has_action_helpers: bool,
}

impl<'a> Shapes<'a> {
    pub fn new(context: Context<'a>) -> Self {
        Self {
            analysis: context.model.analysis(),
            grammar: context.model.grammar(),
            draft: plain_draft(context),
            has_action_helpers: context.file.format().conventions().runs_actions,
        }
    }

    /// Whether it is a rule or an EBNF construct, and not a mid-rule action or the start.
    fn can_change(&self, rule: Nonterminal) -> bool {
        rule != self.grammar.start() && !(self.has_action_helpers && self.grammar.is_helper(rule))
    }

    /// As many at once as the rest still derive, and each alone.
    pub fn derived(&self, candidates: impl Iterator<Item = Production>) -> Vec<Step> {
        let candidates =
            candidates.filter(|&it| self.grammar.alternatives(self.grammar.head(it)).len() > 1);
        let tested = candidates.unique().take(MOST_TESTED_FOR_DERIVATION);
        let derived =
            tested.filter(|&it| rewrite::is_derived_by_others(self.analysis, it, |_| true));
        let derived = derived.collect_vec();
        let mut together = Vec::new();
        for &production in &derived {
            let is_kept = |other| !together.contains(&other);
            if together.is_empty()
                || rewrite::is_derived_by_others(self.analysis, production, is_kept)
            {
                together.push(production);
            }
        }
        let alone = derived.into_iter().map(|production| vec![production]);
        let together = (together.len() > 1).then_some(together);
        together.into_iter().chain(alone).map(Step::RemoveDerived).collect()
    }

    pub fn list_cures(&self, rule: Nonterminal) -> Vec<Step> {
        let alternatives = self.grammar.alternatives(rule).iter();
        let joins = alternatives.filter(|&&it| Fixity::of(self.grammar, it) == Some(Fixity::Infix));
        let is_list = joins.exactly_one().is_ok_and(|&join| match *self.grammar.body(join) {
            [_, between, _] => is_separator(self.grammar, between),
            ref body => body.len() == 2,
        });
        let inner = rewrite::inner_lists(&self.draft, rule).into_iter();
        let flattened = inner.map(|inner| Step::Flatten { outer: rule, inner });
        is_list.then_some(Step::Unjoin(rule)).into_iter().chain(flattened).collect()
    }

    pub fn recurse_on_the_left(&self, rule: Nonterminal) -> Option<Step> {
        let mut alternatives = self.grammar.alternatives(rule).iter();
        let is_right_recursive =
            alternatives.any(|&it| Fixity::of(self.grammar, it) == Some(Fixity::Prefix));
        (is_right_recursive && !self.grammar.is_helper(rule))
            .then_some(Step::RecurseOnTheLeft(rule))
    }

    /// All of the rules at once, if none of them uses another.
    pub fn inline(&self, rules: &[Nonterminal]) -> Option<Step> {
        let uses = |rule| self.analysis.usefulness().uses(rule);
        let is_small =
            |rule| self.grammar.alternatives(rule).len() * uses(rule).len() <= MOST_INLINED;
        let is_apart =
            |rule| uses(rule).iter().all(|it| !rules.contains(&self.grammar.head(it.production)));
        let fits = |&rule: &Nonterminal| {
            self.can_change(rule)
                && !rewrite::is_recursive(self.analysis, rule)
                && is_small(rule)
                && is_apart(rule)
        };
        (!rules.is_empty() && rules.iter().all(fits)).then(|| Step::Inline(rules.to_vec()))
    }

    /// Unless these are all the uses that there are.
    pub fn inline_at(&self, places: &[Item]) -> Option<Step> {
        let rule = |place: &Item| self.grammar.next_symbol(*place)?.nonterminal();
        let fits = |place: &&Item| {
            rule(place).is_some_and(|rule| {
                self.can_change(rule)
                    && !rewrite::is_recursive(self.analysis, rule)
                    && self.analysis.usefulness().uses(rule).iter().any(|it| !places.contains(it))
            })
        };
        let places = places.iter().filter(fits).copied().collect_vec();
        (!places.is_empty()).then_some(Step::InlineAt(places))
    }

    pub fn non_empty(&self, rule: Nonterminal) -> Option<Step> {
        let usefulness = self.analysis.usefulness();
        // Each use is then written with and without it.
        let fits = usefulness.is_nullable(rule)
            && self.can_change(rule)
            && !self.grammar.is_helper(rule)
            && 2 * usefulness.uses(rule).len() <= MOST_INLINED;
        fits.then_some(Step::NonEmpty(rule))
    }

    pub fn twins(&self, first: Nonterminal, second: Nonterminal) -> Option<Step> {
        let lengths = |rule| {
            self.grammar.alternatives(rule).iter().map(|&it| self.grammar.body(it).len()).sorted()
        };
        let are_rules = !self.grammar.is_helper(first) && !self.grammar.is_helper(second);
        let (kept, twin) = (first.min(second), first.max(second));
        (are_rules && lengths(first).eq(lengths(second))).then_some(Step::MergeTwins { kept, twin })
    }
}
