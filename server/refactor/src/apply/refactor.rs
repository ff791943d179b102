//! One kind of refactoring, from its plan to checked edits.

use grammar_analysis::{Method, Production};
use grammar_model::{Edit, Settings};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use crate::cures::chain::{self, Chain};
use crate::cures::unless_refused;
use crate::cures::written::alternative_of;
use crate::plan::{Plan, plan};
use crate::problems::{Goal, Marker, Problems, Rivalry, Tally};
use crate::revision::Revision;
use crate::safety::{self, Grouping};
use crate::{Attempt, Context, Kind, Refusal, Scope, ambiguity, inlining, ll1, refuse, verify};

/// The checked edits of one refactoring. There are none if it has nothing to do.
pub fn refactor(context: Context, kind: Kind, scope: &Scope) -> Result<Vec<Edit>, Refusal> {
    let _span = tracing::debug_span!("refactor", kind = kind.key()).entered();
    let edits = match (kind, scope) {
        (Kind::Lalr1, _) => return Ok(cure_all(context, scope)?.edits),
        (Kind::Ll1, _) => ll1::make_ll1(context)?,
        (Kind::Inline, Scope::File) => inlining::for_any_conflict(context)?,
        (Kind::Precedence | Kind::Levels | Kind::MatchedOpen, _) => {
            match settle(context, kind, scope) {
                // What cannot be done for all the rules at once may be done for some.
                Err(Refusal::Because(reason)) if scope.rule().is_none() => {
                    let edits = chain::ending_in(context, kind, scope)?;
                    return if edits.is_empty() { refuse(reason) } else { Ok(edits) };
                }
                edits => edits?,
            }
        }
        _ => verify::checked(context, plan(context, kind, scope)?)?,
    };
    with_expectations(context, edits)
}

/// Cures LR conflicts until none is left, or none of those left has a cure.
pub fn cure_all(context: Context, scope: &Scope) -> Result<Chain, Refusal> {
    let chain = chain::bottom_up(context, scope)?;
    if chain.edits.is_empty() && !chain.remaining.is_empty() {
        return refuse(format!("no safe cure was found for {}", chain.remaining.join("; ")));
    }
    Ok(chain)
}

/// Why a refactoring had nothing to do, if the file still has conflicts.
pub fn why_unchanged(context: Context, kind: Kind) -> Option<String> {
    let left = Tally::new(context).ok().filter(|left| left.total() > 0)?;
    let other = if left.bottom_up() > 0 { Kind::Lalr1 } else { Kind::Ll1 };
    let advice = match other == kind {
        true => String::new(),
        false => format!("; `--apply {}` looks for cures", other.key()),
    };
    let verb = if left.total() == 1 { "remains" } else { "remain" };
    Some(format!("{}, and {} {verb}{advice}", kind.when_idle(), left.in_words()))
}

fn with_expectations(context: Context, edits: Vec<Edit>) -> Attempt<Vec<Edit>> {
    if edits.is_empty() || context.model.options.expectations.is_empty() {
        return Ok(edits);
    }
    let mut revision = Revision::new(context);
    revision.apply(&edits);
    let updates = unless_refused(safety::updated_expectations(context, revision.context()?))?;
    revision.apply(&updates.unwrap_or_default());
    Ok(revision.edits)
}

/// A refactoring that is there to remove conflicts must do so, and leave the parser safe.
fn settle(context: Context, kind: Kind, scope: &Scope) -> Attempt<Vec<Edit>> {
    let mut revision = Revision::new(context);
    let plan = plan_or_inline(context, kind, scope, &mut revision)?;
    let before = revision.context()?;
    if plan.edits.is_empty() {
        return Ok(Vec::new());
    }
    let edits = checked_cure(before, plan)?;
    revision.apply(&edits);
    safety::check_parser(context, revision.context()?, Grouping::MustStay)?;
    Ok(revision.edits)
}

/// Levels need their operators as tokens. So a rule that stands for operators of several levels is
/// inlined into `revision` first, and the plan is for that text.
fn plan_or_inline(
    context: Context,
    kind: Kind,
    scope: &Scope,
    revision: &mut Revision,
) -> Attempt<Plan> {
    let operator_rules = ambiguity::operator_rules(context, scope);
    let as_it_is = plan(context, kind, scope);
    if kind != Kind::Levels || operator_rules.is_empty() || as_it_is.is_ok() {
        return as_it_is;
    }
    let inlined = plan(context, Kind::Inline, &Scope::Rules(operator_rules))?;
    revision.apply(&verify::checked(context, inlined)?);
    let now = revision.context()?;
    let scope = scope.clone().in_grammar(context.model.grammar(), now.model.grammar());
    let levels = plan(now, kind, &scope)?;
    if !levels.edits.is_empty() {
        return Ok(levels);
    }
    // The declarations settle the conflicts now, but levels were asked for, as for a top-down parser.
    let forced_parsers = vec![Method::Ll1, Method::Lr(context.lr_method())];
    let settings = Settings { forced_parsers, ..Settings::default() };
    plan(Context { settings: &settings, ..now }, kind, &scope)
}

/// The plan's checked edits, if the conflicts that it means to settle are gone after them.
pub(crate) fn checked_cure(context: Context, plan: Plan) -> Attempt<Vec<Edit>> {
    let goal = goal(context, &plan.settles)?;
    let edits = verify::checked(context, plan)?;
    let file = context.file.tried(&edits);
    let after = Problems::new(context.on(&file)?, Method::Lr(context.lr_method()))?;
    // Levels may also be written for operators whose conflicts precedence has settled.
    let is_no_worse = goal.size() == 0 && goal.residue(&after).is_empty();
    if goal.is_met(&after) || is_no_worse { Ok(edits) } else { refuse("the conflict would remain") }
}

fn goal(context: Context, settles: &[Production]) -> Attempt<Goal> {
    let parser = context.parser(context.lr_method())?;
    let mut marker = Marker::new(context.model.analysis());
    let settles = settles.iter().map(|&it| alternative_of(context, it)).collect_vec();
    let mut marks = FxHashSet::default();
    for cell in parser.table.conflicts() {
        let rivalry = if cell.shifts { Rivalry::WithShift } else { Rivalry::WithReduction };
        let own =
            cell.reductions.iter().filter(|&&it| settles.contains(&alternative_of(context, it)));
        marks.extend(own.map(|&production| marker.mark(rivalry, production, cell.token)));
    }
    Ok(Goal::new(context, Method::Lr(context.lr_method()), marks)?)
}
