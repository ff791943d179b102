//! The precedence that makes the parser shift where it shifts today by default.

use grammar_analysis::rewrite::TodaysChoice;
use grammar_analysis::{Associativity, Production, Symbol};
use grammar_model::Role;
use grammar_seam::{PrecedenceChange, Ranked};
use itertools::Itertools;

use crate::base::{Attempt, Context, Plan};
use crate::conflicts::alternative_of;
use crate::write::{Declarations, Level};

const STAND_IN: &str = "PREFER_SHIFT";

pub(crate) fn plan_todays_choice(
    context: Context,
    production: Production,
    choice: &TodaysChoice,
) -> Attempt<Plan> {
    let mut declarations = Declarations::new(context)?;
    let level = |above, members| PrecedenceChange::AddLevel {
        above,
        associativity: Associativity::Unspecified,
        members,
    };
    let mut tokens_above = choice.tokens_above;

    // The productions that have no precedence get the lowest, so that they lose to the tokens.
    if !choice.yielding.is_empty() {
        let stand_in = if let Some(lowest) = declarations.levels.first()
            && let Some(name) = earlier_stand_in(context, lowest)
        {
            tokens_above = tokens_above.max(lowest.precedence.level);
            name.to_owned()
        } else {
            let name = declarations.free_name(STAND_IN);
            declarations.changes.push(level(0, vec![Ranked::StandIn(name.clone())]));
            name
        };
        for to in choice.yielding.iter().map(|&it| alternative_of(context, it)).unique() {
            declarations.changes.push(PrecedenceChange::Lend { stand_in: stand_in.clone(), to });
        }
    }
    // A production that ties with a token moves just below it.
    if let Some(above) = choice.untied_above {
        let stand_in = declarations.free_name("LOSES_TIES");
        let to = alternative_of(context, production);
        declarations.changes.push(level(above, vec![Ranked::StandIn(stand_in.clone())]));
        declarations.changes.push(PrecedenceChange::Lend { stand_in, to });
    }
    if !choice.tokens.is_empty() {
        let tokens = choice.tokens.iter().copied().map(Ranked::Token).collect();
        declarations.changes.push(level(tokens_above, tokens));
    }
    declarations.into_plan()
}

/// The name that an earlier last resort left alone at this level.
fn earlier_stand_in<'a>(context: Context<'a>, level: &Level) -> Option<&'a str> {
    let [only] = level.tokens[..] else { return None };
    let name = context.model.grammar().name(only);
    (name.starts_with(STAND_IN) && !is_used(context, only.into())).then_some(name)
}

fn is_used(context: Context, symbol: Symbol) -> bool {
    context.model.map.occurrences_of(symbol).any(|it| it.role == Role::Use)
}
