//! Proposes steps for left recursion and LL(1) conflicts.

use grammar_analysis::rewrite::{self, Fixity};
use grammar_analysis::{Nonterminal, Outcome};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::shapes::Shapes;
use super::step::Step;
use crate::base::Context;
use crate::conflicts::{Mark, Marker, Rivalry, Target};

/// How many of the rules with a problem get proposals, and how many of their users.
const MOST_RULES: usize = 3;

/// The steps that a textbook takes against this warning.
pub(crate) fn textbook_steps(context: Context, target: &Target) -> Vec<Step> {
    let grammar = context.model.grammar();
    match *target {
        Target::LeftRecursion(rule) => {
            let as_loop = context.file.format().conventions().has_ebnf.then_some(Step::Loop(rule));
            std::iter::once(Step::LeftRecursion(rule)).chain(as_loop).collect()
        }
        Target::Ll1 { ref productions, is_about_empty: false, .. } => {
            let rules = productions.iter().take(1).map(|&it| grammar.owner(grammar.head(it)));
            rules.map(Step::LeftFactor).collect()
        }
        _ => Vec::new(),
    }
}

/// For the problems that have these marks, likeliest first.
pub(crate) fn ll1_proposals(context: Context, marks: &FxHashSet<Mark>) -> Outcome<Vec<Step>> {
    let analysis = context.model.analysis();
    let grammar = context.model.grammar();
    let shapes = Shapes::new(context);
    let mut steps = IndexSet::new();
    let alternatives = |rule| grammar.alternatives(rule).iter().copied();

    let recursive = analysis.left_recursion().iter().flat_map(|it| it.members.iter().copied());
    let recursive = recursive.filter(|&rule| marks.contains(&Mark::recursion(analysis, rule)));
    for rule in recursive.map(|rule| grammar.owner(rule)).unique().take(MOST_RULES) {
        // Left recursion that is removed from an ambiguous rule leaves the ambiguity.
        steps.extend(shapes.list_cures(rule));
        if alternatives(rule).any(|it| Fixity::of(grammar, it) == Some(Fixity::Infix)) {
            steps.insert(Step::Levels(rule));
        }
        steps.insert(Step::LeftRecursion(rule));
        steps.extend(shapes.derived(alternatives(rule)));
    }
    if !steps.is_empty() {
        return Ok(steps.into_iter().collect());
    }

    let sets = analysis.sets(context.cancel)?;
    for head in contested_rules(context, marks)? {
        let is_optional = analysis.usefulness().is_nullable(head);
        steps.extend(shapes.derived(alternatives(head)));
        if is_optional {
            steps.insert(Step::AbsorbFollow(head));
        }
        steps.insert(Step::LeftFactor(grammar.owner(head)));
        if is_optional {
            let places = rewrite::clashing_uses(analysis, sets, head);
            let users = places.iter().map(|place| grammar.head(place.production));
            for user in users.unique().take(MOST_RULES) {
                steps.extend(shapes.list_cures(user));
                steps.extend(shapes.derived(alternatives(user)));
            }
            steps.extend(shapes.non_empty(head));
        }
        let bodies = alternatives(head).filter_map(|it| grammar.body(it).first()?.nonterminal());
        steps.extend(bodies.unique().take(MOST_RULES).filter_map(|it| shapes.non_empty(it)));
    }
    Ok(steps.into_iter().collect())
}

fn contested_rules(context: Context, marks: &FxHashSet<Mark>) -> Outcome<Vec<Nonterminal>> {
    let analysis = context.model.analysis();
    let mut marker = Marker::new(analysis);
    let contested = analysis.ll1(context.cancel)?.contested().iter().filter(|(head, tokens)| {
        let mut pairs =
            analysis.grammar().alternatives(*head).iter().cartesian_product(tokens.iter());
        pairs.any(|(&production, token)| {
            marks.contains(&marker.mark(Rivalry::Prediction, production, token))
        })
    });
    Ok(contested.map(|&(head, _)| head).take(MOST_RULES).collect())
}
