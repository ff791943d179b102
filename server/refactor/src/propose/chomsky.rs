//! Chomsky normal form as a refactoring, and the same form with the same names for the CYK parser.

use grammar_analysis::rewrite::{self, Draft};
use grammar_analysis::{Grammar, Outcome};
use rustc_hash::FxHashSet;

use crate::base::{Attempt, Context, Plan, refuse};
use crate::write::{Actions, Printer, write_rules};

/// The form has no place for an action, so the draft holds none, and one that does anything is
/// refused as lost.
fn draft<'a>(context: Context<'a>) -> Outcome<Draft<'a>> {
    rewrite::chomsky_draft(context.model.analysis(), context.cancel)
}

pub(crate) fn plan_chomsky(context: Context) -> Attempt<Plan> {
    let (analysis, grammar) = (context.model.analysis(), context.model.grammar());
    if !analysis.usefulness().is_productive(grammar.start()) {
        return refuse("the start symbol derives no sentence");
    }
    let mut draft = draft(context)?;
    if draft.touched().is_empty() {
        return Ok(Plan::default());
    }
    Ok(Plan { drops_empty: true, ..write_rules(context, &mut draft, &Actions::new(context))? })
}

/// The grammar's normal form, with the names that the refactoring gives its rules.
pub fn named_normal_form(context: Context) -> Outcome<Grammar> {
    let (draft, actions) = (draft(context)?, Actions::new(context));
    let printer = Printer::new(context, &draft, &actions, FxHashSet::default());
    Ok(rewrite::chomsky_grammar(&draft, |head| {
        let name = printer.new_name(head);
        name.map_or(context.model.grammar().name(draft.rule(head).parent), |it| {
            it.trim_matches(['<', '>'])
        })
        .into()
    }))
}
