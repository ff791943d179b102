//! The precedence that makes the parser shift where it shifts today by default.

use grammar_analysis::rewrite::TodaysChoice;
use grammar_analysis::{Production, Symbol};
use grammar_model::Role;
use itertools::Itertools;

use crate::base::{Attempt, Context, Plan};
use crate::conflicts::alternative_of;
use crate::write::Declarations;

const STAND_IN: &str = "PREFER_SHIFT";

pub(crate) fn plan_todays_choice(
    context: Context,
    production: Production,
    choice: &TodaysChoice,
) -> Attempt<Plan> {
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
    Ok(Plan { edits: declarations.edits, ..Plan::default() })
}

fn is_used(context: Context, symbol: Symbol) -> bool {
    context.model.map.occurrences_of(symbol).any(|it| it.role == Role::Use)
}
