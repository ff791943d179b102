//! Chomsky normal form as a refactoring, and the same form with the same names for the CYK parser.

use grammar_analysis::rewrite::{self, Draft};
use grammar_analysis::{Grammar, Outcome};

use crate::base::{Attempt, Context, Plan};
use crate::write::{Actions, new_names, write_rules};

/// The form has no place for an action, so the draft holds none, and one that does anything is
/// refused as lost.
fn draft<'a>(context: Context<'a>) -> Outcome<Draft<'a>> {
    rewrite::chomsky_draft(context.model.analysis(), context.cancel)
}

pub(crate) fn plan_chomsky(context: Context) -> Attempt<Plan> {
    let mut draft = draft(context)?;
    if draft.touched().is_empty() {
        return Ok(Plan::default());
    }
    Ok(Plan { drops_empty: true, ..write_rules(context, &mut draft, &Actions::new(context))? })
}

/// The grammar's normal form, with the names that the refactoring gives its rules.
pub fn named_normal_form(context: Context) -> Outcome<Grammar> {
    let draft = draft(context)?;
    let names = new_names(context, &draft, context.style().names);
    Ok(rewrite::chomsky_grammar(&draft, |head| match names.get(&head) {
        Some(name) => name.trim_matches(['<', '>']).into(),
        None => context.model.grammar().name(draft.rule(head).parent).into(),
    }))
}
