//! The refactorings that are there to remove conflicts: precedence, levels, and matched and open
//! statements.

use grammar_analysis::Method;
use grammar_model::{Edit, Settings};

use crate::base::{Attempt, Context, Kind, Plan, Refusal, Revision, Scope, refuse};
use crate::check::{Grouping, check_parser, checked_cure, verified, with_expectations};
use crate::propose::{plan, rules_of_mixed_operators};
use crate::search::cure_ending_in;

pub(super) fn settle(context: Context, kind: Kind, scope: &Scope) -> Attempt<Vec<Edit>> {
    match all_at_once(context, kind, scope) {
        // What cannot be done for all the rules at once may be done for some.
        Err(Refusal::Because(reason)) if scope.rule().is_none() => {
            let edits = cure_ending_in(context, kind, scope)?;
            if edits.is_empty() { refuse(reason) } else { Ok(edits) }
        }
        edits => with_expectations(context, edits?),
    }
}

/// The conflicts must be gone afterwards, and the parser safe.
fn all_at_once(context: Context, kind: Kind, scope: &Scope) -> Attempt<Vec<Edit>> {
    let mut revision = Revision::new(context);
    let plan = plan_or_inline(context, kind, scope, &mut revision)?;
    let before = revision.context()?;
    if plan.edits.is_empty() {
        return Ok(Vec::new());
    }
    let edits = checked_cure(before, plan)?;
    revision.apply(&edits);
    check_parser(context, revision.context()?, Grouping::MustStay)?;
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
    let operator_rules = rules_of_mixed_operators(context, scope);
    let as_it_is = plan(context, kind, scope);
    if kind != Kind::Levels || operator_rules.is_empty() || as_it_is.is_ok() {
        return as_it_is;
    }
    let inlined = plan(context, Kind::Inline, &Scope::Rules(operator_rules))?;
    revision.apply(&verified(context, inlined)?);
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
