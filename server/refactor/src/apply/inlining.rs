//! Inlining as the cure for an LR conflict: it puts the choice off until more has been read.

use grammar_analysis::rewrite::{Fixity, is_recursive};
use grammar_analysis::{Nonterminal, Production};
use grammar_model::Edit;
use itertools::Itertools;

use crate::base::{Attempt, Context, Kind, Plan, Refusal, Scope, refuse};
use crate::check::{Grouping, check_parser, checked_cure};
use crate::conflicts::with_written_parser;
use crate::propose::plan;

/// Of those that one conflict reduces to.
const MOST_RULES: usize = 3;
/// For a whole file.
const MOST_TRIED: usize = 20;

pub(crate) fn can_inline(context: Context, rule: Nonterminal) -> bool {
    let analysis = context.model.analysis();
    let grammar = context.model.grammar();
    rule != grammar.start()
        && !grammar.is_helper(rule)
        && !is_recursive(analysis, rule)
        && !analysis.usefulness().uses(rule).is_empty()
}

/// Each rule that the conflict reduces to, and then all of them together.
fn candidates(context: Context, reductions: &[Production]) -> Vec<Vec<Nonterminal>> {
    let analysis = context.model.analysis();
    let grammar = context.model.grammar();
    let plain = reductions.iter().filter(|&&it| Fixity::of(grammar, it).is_none());
    let heads = plain.map(|&it| grammar.head(it)).unique().filter(|&it| can_inline(context, it));
    let heads = heads.take(MOST_RULES).collect_vec();
    let are_apart = heads
        .iter()
        .flat_map(|&it| analysis.usefulness().uses(it))
        .all(|it| !heads.contains(&grammar.owner(grammar.head(it.production))));
    let together = (heads.len() > 1 && are_apart).then(|| heads.clone());
    heads.into_iter().map(|it| vec![it]).chain(together).collect()
}

/// The edits, if they leave no LR conflict over these rules, add none, and keep the parser safe.
fn if_it_helps(context: Context, rules: &[Nonterminal]) -> Attempt<Vec<Edit>> {
    let grammar = context.model.grammar();
    let settles = rules.iter().flat_map(|&rule| grammar.alternatives(rule)).copied().collect();
    let inlined = plan(context, Kind::Inline, &Scope::Rules(rules.to_vec()))?;
    let edits = checked_cure(context, Plan { settles, ..inlined })?;
    check_parser(context, context.on(&context.file.tried(&edits))?, Grouping::MustStay)?;
    Ok(edits)
}

/// Inlines the first candidate that removes its conflicts.
pub(crate) fn for_any_conflict(context: Context) -> Attempt<Vec<Edit>> {
    if context.parser(context.lr_method())?.table.conflicts().is_empty() {
        return Ok(Vec::new());
    }
    let tried = with_written_parser(context, context.lr_method(), |parser| {
        let reductions = parser.table.conflicts().iter().map(|it| &it.reductions[..]).unique();
        reductions.flat_map(|it| candidates(context, it)).unique().take(MOST_TRIED).collect_vec()
    })?;
    for rules in tried {
        match if_it_helps(context, &rules) {
            Err(Refusal::Because(_)) => {}
            outcome => return outcome,
        }
    }
    refuse("inlining removes no conflict here; to inline a rule anyway, name it with --rule")
}
