//! Declares the choice that the parser makes today in a shift/reduce conflict: it shifts. The text
//! is read again, but no new table is built, so this is cheap enough to do while actions are listed.
//!
//! That check is exact. With EBNF operators or a mid-rule action the automaton changes too, and the
//! two parsers are compared by the bounded search, in both directions.

use grammar_analysis::lr::Conflict;
use grammar_analysis::rewrite::{self, Redeclared};
use grammar_analysis::{LrMethod, Method, Production, TokenSet};
use grammar_model::{Edit, wording};
use itertools::Itertools;

use crate::base::{Attempt, Context, Revision, compose, refuse};
use crate::check::{
    Effort, Goal, Grouping, Loss, Problems, check_parser, expected_method, expecting,
    meets_expectations, read_again, updated_expectations, verified,
};
use crate::conflicts::{Tally, Target, action_place, cells_of, has_links};
use crate::propose::{Effect, Step, plan_todays_choice};
use crate::rank::{Cure, Means};

/// A title counts any more.
const MOST_NAMED_TOKENS: usize = 2;

/// Whether [`last_resort`] needs no new table for this production.
pub(super) fn is_cheap(context: Context, production: Production) -> bool {
    let grammar = context.model.grammar();
    !has_links(context) && !grammar.is_helper(grammar.head(production))
}

/// `loss` is that of the target's own conflicts.
pub(super) fn last_resort(
    context: Context,
    target: &Target,
    loss: &Loss,
    effort: Effort,
) -> Attempt<Cure> {
    let Target::Lr { method, shifts: true, reductions, .. } = target else {
        return refuse("precedence cannot choose between two reductions");
    };
    let grammar = context.model.grammar();
    let production = reductions[0];
    let tokens: TokenSet = target.cells(context)?.iter().map(|cell| cell.token).collect();
    let shifted = match tokens.len() {
        1..=MOST_NAMED_TOKENS => wording::tokens(grammar, &tokens, "and"),
        count => format!("these {count} tokens"),
    };
    let declared = if is_cheap(context, production) {
        declare(context, *method, production, effort)?
    } else {
        declare_and_rebuild(context, target, *method, production)?
    };
    Ok(Cure {
        edits: declared.edits,
        phrases: vec![format!("keep today's choice: declare precedence to shift {shifted}")],
        effect: Effect::None,
        drops_precedence: false,
        still_rejects: loss.quoted(context).or(declared.other_loss),
        is_hurried: matches!(effort, Effort::Quick),
        left: declared.left,
        means: Means::LastResort,
        kind: None,
    })
}

struct Declared {
    edits: Vec<Edit>,
    left: Tally,
    /// What is lost to the other conflicts that the declarations settle as well.
    other_loss: Option<String>,
}

/// Settles the cells of the old table again with the new precedence, which is an exact check.
fn declare(
    context: Context,
    method: LrMethod,
    production: Production,
    effort: Effort,
) -> Attempt<Declared> {
    let parser = context.parser(method)?;
    let choice = rewrite::todays_choice(parser, production);
    let mut plan = plan_todays_choice(context, production, &choice)?;
    let file = read_again(context, &mut plan)?;
    let after = context.on(&file)?;
    let settled = |method| -> Attempt<Redeclared> {
        match rewrite::redeclared(context.parser(method)?, after.lr_analysis().grammar()) {
            Some(found) if found.keeps_every_action() => Ok(found),
            _ => refuse("precedence would change another action of the table"),
        }
    };

    let own = settled(method)?;
    let is_own = |cell: &Conflict| cell.shifts && cell.reductions.contains(&production);
    if own.conflicts.iter().any(is_own) || own.counts().total() >= parser.table.counts().total() {
        return refuse("the conflict would remain");
    }
    let mut left = Tally::new(context)?;
    for (checked, count) in &mut left.0 {
        match checked.lr() {
            Some(other) if other != method => *count = settled(other)?.counts().total(),
            Some(_) => *count = own.counts().total(),
            None => {}
        }
    }
    let expectations = if meets_expectations(context)? {
        expecting(after, &settled(expected_method(context))?.conflicts)
    } else {
        Vec::new()
    };

    // The declarations may settle other conflicts too, and so hide what those lose.
    let is_left = |cell: &Conflict| {
        own.conflicts
            .binary_search_by_key(&(cell.state, cell.token), |it| (it.state, it.token))
            .is_ok()
    };
    let others = parser.table.conflicts().iter().filter(|cell| !is_own(cell) && !is_left(cell));
    let other_loss =
        Loss::new(context, method, &others.cloned().collect_vec(), effort)?.quoted(context);
    let edits = compose(&[], context.file.text(), &plan.edits);
    Ok(Declared { edits: compose(&edits, file.text(), &expectations), left, other_loss })
}

/// Where the automaton changes too: a mid-rule action needs a rule to carry its `%prec`, and the
/// states of an EBNF rule are split by precedence.
fn declare_and_rebuild(
    context: Context,
    target: &Target,
    method: LrMethod,
    production: Production,
) -> Attempt<Declared> {
    let goal = Goal::new(context, Method::Lr(method), target.marks(context)?)?;
    let mut revision = Revision::new(context);
    let other_loss = match action_place(context, production) {
        Some(place) => {
            let naming = Step::ShareAction(vec![place]).plan(context)?;
            revision.apply(&verified(context, naming)?);
            let named = revision.context()?;
            let residue = goal.residue(&Problems::new(named, Method::Lr(method))?);
            let Some(cell) = cells_of(named, method, &residue)?.into_iter().find(|it| it.shifts)
            else {
                return refuse("the conflict would remain");
            };
            let declared = declare(named, method, cell.reductions[0], Effort::Full)?;
            revision.apply(&declared.edits);
            declared.other_loss
        }
        None => {
            let choice = rewrite::todays_choice(context.parser(method)?, production);
            let plan = plan_todays_choice(context, production, &choice)?;
            revision.apply(&verified(context, plan)?);
            None
        }
    };
    let after = revision.context()?;
    if !goal.is_met(&Problems::new(after, Method::Lr(method))?) {
        return refuse("the conflict would remain");
    }
    // Each parser accepts what the other does.
    check_parser(context, after, Grouping::MustStay)?;
    check_parser(after, context, Grouping::MayChange)?;
    let left = Tally::new(after)?;
    let expectations = updated_expectations(context, after)?;
    revision.apply(&expectations);
    Ok(Declared { edits: revision.edits, left, other_loss })
}
