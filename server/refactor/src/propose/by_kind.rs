//! From a kind and a scope to edits that are yet to be checked.

use grammar_analysis::rewrite::{self, Draft};
use grammar_analysis::{Nonterminal, Production};
use grammar_model::wording;
use itertools::Itertools;

use super::ambiguity;
use super::chomsky::plan_chomsky;
use super::expansion::plan_expansion;
use super::precedence::plan_precedence;
use crate::base::{Attempt, Context, Kind, Plan, Scope, refuse};
use crate::write::drafted;

pub(crate) fn plan(context: Context, kind: Kind, scope: &Scope) -> Attempt<Plan> {
    let (analysis, grammar) = (context.model.analysis(), context.model.grammar());
    let has_ebnf = context.file.format().conventions().has_ebnf;
    let heads = || grammar.nonterminals().filter(|&it| scope.covers(grammar.owner(it)));
    let mut settles = Vec::new();
    if kind == Kind::Precedence {
        return plan_precedence(context, scope);
    }
    if kind == Kind::ExpandEbnf {
        return plan_expansion(context, scope);
    }
    if kind == Kind::Chomsky {
        return plan_chomsky(context);
    }
    if matches!(kind, Kind::Useless | Kind::Epsilon)
        && !analysis.usefulness().is_productive(grammar.start())
    {
        return refuse("the start symbol derives no sentence");
    }
    let plan = drafted(context, |draft| {
        match kind {
            Kind::LeftRecursion => rewrite::remove_left_recursion(draft, scope.rule())?,
            Kind::Loop if !has_ebnf => return refuse("loops need the `ebnf` reading"),
            Kind::Loop => heads()
                .filter(|&it| !grammar.is_helper(it))
                .try_for_each(|it| rewrite::loop_form(draft, it).map(drop))?,
            Kind::LeftFactor => heads().try_for_each(|it| rewrite::left_factor(draft, it))?,
            Kind::Levels => settles = ambiguity::levels(context, scope, draft)?,
            Kind::MatchedOpen => settles = ambiguity::matched_and_open(context, scope, draft)?,
            Kind::Inline if let Some(rule) = scope.rule() => inline(context, draft, rule)?,
            Kind::Inline if let Scope::Rules(rules) = scope => {
                rules.iter().try_for_each(|&it| inline(context, draft, it))?
            }
            Kind::Extract => rewrite::extract(draft, &runs(context, draft, scope)?)?,
            Kind::Epsilon => rewrite::remove_epsilon(draft)?,
            Kind::UnitRules => rewrite::remove_unit_rules(draft)?,
            Kind::Cycles => rewrite::remove_cycles(draft)?,
            Kind::Useless => {
                rewrite::remove_useless(draft).and_then(|()| rewrite::remove_duplicates(draft))?
            }
            Kind::Duplicates => rewrite::remove_duplicates(draft)?,
            Kind::Inline
            | Kind::Chomsky
            | Kind::ExpandEbnf
            | Kind::Ll1
            | Kind::Lalr1
            | Kind::Precedence => {
                return refuse("this needs a rule");
            }
        }
        Ok(())
    })?;
    Ok(Plan {
        settles,
        drops_empty: matches!(kind, Kind::Epsilon | Kind::UnitRules | Kind::Cycles),
        ..plan
    })
}

fn inline(context: Context, draft: &mut Draft, rule: Nonterminal) -> Attempt<()> {
    let (analysis, grammar) = (context.model.analysis(), context.model.grammar());
    let name = wording::symbol(grammar, rule);
    match () {
        () if rule == grammar.start() => refuse(format!("{name} is the start symbol")),
        () if rewrite::is_recursive(analysis, rule) => refuse(format!("{name} uses itself")),
        () if analysis.usefulness().uses(rule).is_empty() => refuse(format!("{name} is not used")),
        () => Ok(rewrite::inline(draft, rule)?),
    }
}

fn runs(
    context: Context,
    draft: &Draft,
    scope: &Scope,
) -> Attempt<Vec<(Nonterminal, usize, std::ops::Range<usize>)>> {
    let (grammar, map) = (context.model.grammar(), &context.model.map);
    let mut runs = Vec::new();
    for head in grammar.nonterminals() {
        for (index, alternative) in draft.alternatives(head).iter().enumerate() {
            match scope {
                Scope::Symbols(symbols) => {
                    let (words, wanted) =
                        (alternative.words(), symbols.iter().map(|&it| it.into()).collect_vec());
                    let mut at = 0;
                    while let Some(offset) =
                        words[at..].windows(wanted.len().max(1)).position(|it| it == wanted)
                    {
                        at += offset + wanted.len();
                        runs.push((head, index, at - wanted.len()..at));
                    }
                }
                Scope::Selection(range) if runs.is_empty() => {
                    let place = |(production, index): (Production, u32)| {
                        map.body(production)[index as usize]
                    };
                    let inside = alternative.parts.iter().positions(|it| {
                        it.stands_for.is_some_and(|it| range.contains_range(place(it)))
                    });
                    runs.extend(
                        inside
                            .minmax()
                            .into_option()
                            .map(|(first, last)| (head, index, first..last + 1)),
                    );
                }
                _ => {}
            }
        }
    }
    if runs.is_empty() { refuse("no alternative has those symbols") } else { Ok(runs) }
}
