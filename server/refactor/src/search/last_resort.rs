//! Declares the choice that the parser makes today in a shift/reduce conflict: it shifts. The text
//! is read again, but no new table is built, so this is cheap enough to do while actions are listed.

use grammar_analysis::lr::Conflict;
use grammar_analysis::rewrite::{self, Redeclared, TodaysChoice};
use grammar_analysis::{LrMethod, Method, Production, Symbol, TokenSet};
use grammar_model::{Edit, wording};
use itertools::Itertools;

use super::bottom_up::action_place;
use super::cure::{Cure, Means};
use super::loss::{Effort, Loss};
use super::search::cells_of;
use super::step::{Effect, Step};
use super::written::{alternative_of, has_links};
use crate::declarations::Declarations;
use crate::plan::Plan;
use crate::problems::{Goal, Problems, Tally, Target};
use crate::revision::{Revision, compose};
use crate::safety::{self, Grouping};
use crate::{Attempt, Context, refuse, verify};

const STAND_IN: &str = "PREFER_SHIFT";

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
    let (grammar, production) = (context.model.grammar(), reductions[0]);
    let tokens: TokenSet = target.cells(context)?.iter().map(|cell| cell.token).collect();
    let shifted = match tokens.len() {
        1 | 2 => wording::tokens(grammar, &tokens, "and"),
        count => format!("these {count} tokens"),
    };
    let declared = match is_cheap(context, production) {
        true => declare(context, *method, production, effort)?,
        false => declare_and_rebuild(context, target, *method, production)?,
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

fn declare(
    context: Context,
    method: LrMethod,
    production: Production,
    effort: Effort,
) -> Attempt<Declared> {
    let parser = context.parser(method)?;
    let choice = rewrite::todays_choice(parser, production);
    let mut plan = Plan { edits: written(context, production, &choice)?, ..Plan::default() };
    let file = verify::read_again(context, &mut plan)?;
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
    let expectations = match safety::meets_expectations(context)? {
        true => safety::expect(after, &settled(safety::expected_method(context))?.conflicts),
        false => Vec::new(),
    };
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

fn written(context: Context, production: Production, choice: &TodaysChoice) -> Attempt<Vec<Edit>> {
    let grammar = context.model.grammar();
    let mut declarations = Declarations::new(context)?;
    let mut tokens_above = choice.tokens_above;
    if !choice.yielding.is_empty() {
        // An earlier last resort may have left its name at the lowest level.
        let lowest = declarations.levels.first().and_then(|level| match level.tokens[..] {
            [only]
                if grammar.name(only).starts_with(STAND_IN) && !is_used(context, only.into()) =>
            {
                Some((level.precedence.level, grammar.name(only).to_owned()))
            }
            _ => None,
        });
        let (level, name) = lowest.unwrap_or_else(|| {
            let name = declarations.free_name(STAND_IN);
            declarations.add_level(0, "%precedence", std::slice::from_ref(&name));
            (0, name)
        });
        tokens_above = tokens_above.max(level);
        let mut yielding = choice.yielding.iter().map(|&it| alternative_of(context, it)).unique();
        yielding.try_for_each(|alternative| declarations.set_prec(alternative, &name))?;
    }
    if let Some(above) = choice.untied_above {
        let name = declarations.free_name("LOSES_TIES");
        declarations.add_level(above, "%precedence", std::slice::from_ref(&name));
        declarations.set_prec(alternative_of(context, production), &name)?;
    }
    let names: Vec<_> = choice.tokens.iter().map(|&it| declarations.spelling(it)).try_collect()?;
    if !names.is_empty() {
        declarations.add_level(tokens_above, "%precedence", &names);
    }
    Ok(declarations.edits)
}

fn is_used(context: Context, symbol: Symbol) -> bool {
    context.model.map.occurrences_of(symbol).any(|it| it.role == grammar_model::Role::Use)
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
            revision.apply(&verify::checked(context, naming)?);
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
            let plan = Plan { edits: written(context, production, &choice)?, ..Plan::default() };
            revision.apply(&verify::checked(context, plan)?);
            None
        }
    };
    let after = revision.context()?;
    if !goal.is_met(&Problems::new(after, Method::Lr(method))?) {
        return refuse("the conflict would remain");
    }
    // Each parser accepts what the other does.
    safety::check_parser(context, after, Grouping::MustStay)?;
    safety::check_parser(after, context, Grouping::MayChange)?;
    let (left, expectations) = (Tally::new(after)?, safety::updated_expectations(context, after)?);
    revision.apply(&expectations);
    Ok(Declared { edits: revision.edits, left, other_loss })
}
