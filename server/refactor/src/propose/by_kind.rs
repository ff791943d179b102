//! From a kind and a scope to edits that are yet to be checked.

use std::ops::Range;

use grammar_analysis::rewrite::{self, Alternative, Draft, Part, Word};
use grammar_analysis::{Nonterminal, Symbol};
use grammar_model::wording;
use grammar_syntax::TextRange;
use itertools::Itertools;

use super::ambiguity::{plan_levels, plan_matched_and_open};
use super::chomsky::plan_chomsky;
use super::expansion::plan_expansion;
use super::precedence::plan_precedence;
use crate::base::{Attempt, Context, Kind, Plan, Scope, refuse};
use crate::write::{drafted, rewritten};

pub(crate) fn plan(context: Context, kind: Kind, scope: &Scope) -> Attempt<Plan> {
    let grammar = context.model.grammar();
    let heads = || grammar.nonterminals().filter(|&it| scope.covers(grammar.owner(it)));
    let dropping_empty = |plan| Plan { drops_empty: true, ..plan };
    match kind {
        Kind::Precedence => plan_precedence(context, scope),
        Kind::Levels => plan_levels(context, scope),
        Kind::MatchedOpen => plan_matched_and_open(context, scope),
        Kind::ExpandEbnf => plan_expansion(context, scope),
        Kind::Chomsky | Kind::Useless | Kind::Epsilon
            if !context.model.analysis().usefulness().is_productive(grammar.start()) =>
        {
            refuse("the start symbol derives no sentence")
        }
        Kind::Chomsky => plan_chomsky(context),
        Kind::LeftRecursion => {
            rewritten(context, |draft| rewrite::remove_left_recursion(draft, scope.rule()))
        }
        Kind::Loop if !context.file.format().conventions().has_ebnf => {
            refuse("loops need the `ebnf` reading")
        }
        Kind::Loop => rewritten(context, |draft| {
            let mut rules = heads().filter(|&it| !grammar.is_helper(it));
            rules.try_for_each(|it| rewrite::loop_form(draft, it).map(drop))
        }),
        Kind::LeftFactor => {
            rewritten(context, |draft| heads().try_for_each(|it| rewrite::left_factor(draft, it)))
        }
        Kind::Inline if let Scope::Rule(rule) = scope => {
            drafted(context, |draft| inline(context, draft, *rule))
        }
        Kind::Inline if let Scope::Rules(rules) = scope => {
            drafted(context, |draft| rules.iter().try_for_each(|&it| inline(context, draft, it)))
        }
        Kind::Extract => drafted(context, |draft| extract(context, draft, scope)),
        Kind::Epsilon => rewritten(context, rewrite::remove_epsilon).map(dropping_empty),
        Kind::UnitRules => rewritten(context, rewrite::remove_unit_rules).map(dropping_empty),
        Kind::Cycles => rewritten(context, rewrite::remove_cycles).map(dropping_empty),
        Kind::Useless => rewritten(context, |draft| {
            rewrite::remove_useless(draft)?;
            rewrite::remove_duplicates(draft)
        }),
        Kind::Duplicates => rewritten(context, rewrite::remove_duplicates),
        // These take a search, and have no single plan.
        Kind::Inline | Kind::Ll1 | Kind::Lalr1 => refuse("this needs a rule"),
    }
}

fn inline(context: Context, draft: &mut Draft, rule: Nonterminal) -> Attempt<()> {
    let analysis = context.model.analysis();
    let grammar = context.model.grammar();
    let name = wording::symbol(grammar, rule);
    if rule == grammar.start() {
        refuse(format!("{name} is the start symbol"))
    } else if rewrite::is_recursive(analysis, rule) {
        refuse(format!("{name} uses itself"))
    } else if analysis.usefulness().uses(rule).is_empty() {
        refuse(format!("{name} is not used"))
    } else {
        Ok(rewrite::inline(draft, rule)?)
    }
}

fn extract(context: Context, draft: &mut Draft, scope: &Scope) -> Attempt<()> {
    let mut runs = Vec::new();
    for head in context.model.grammar().nonterminals() {
        for (index, alternative) in draft.alternatives(head).iter().enumerate() {
            let found = match scope {
                Scope::Symbols(symbols) => runs_of(symbols, alternative),
                Scope::Selection(range) if runs.is_empty() => {
                    Vec::from_iter(selected_run(context, *range, alternative))
                }
                _ => continue,
            };
            runs.extend(found.into_iter().map(|run| (head, index, run)));
        }
    }
    if runs.is_empty() {
        return refuse("no alternative has those symbols");
    }
    Ok(rewrite::extract(draft, &runs)?)
}

/// Where the symbols stand among the alternative's parts, from the left and without overlap.
fn runs_of(symbols: &[Symbol], alternative: &Alternative) -> Vec<Range<usize>> {
    let words = alternative.words();
    let wanted = symbols.iter().map(|&it| Word::from(it)).collect_vec();
    let mut runs = Vec::new();
    let mut end = 0;
    while let Some(offset) = words[end..].windows(wanted.len().max(1)).position(|it| it == wanted) {
        let start = end + offset;
        end = start + wanted.len();
        runs.push(start..end);
    }
    runs
}

/// From the first to the last part that is wholly selected.
fn selected_run(
    context: Context,
    selection: TextRange,
    alternative: &Alternative,
) -> Option<Range<usize>> {
    let is_selected = |part: &Part| {
        part.stands_for.is_some_and(|(production, index)| {
            selection.contains_range(context.model.map.body(production)[index as usize])
        })
    };
    let first = alternative.parts.iter().position(is_selected)?;
    let last = alternative.parts.iter().rposition(is_selected)?;
    Some(first..last + 1)
}
