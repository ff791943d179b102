//! From a rewrite of the grammar to edits.

use grammar_analysis::Outcome;
use grammar_analysis::rewrite::Draft;

use super::actions::Actions;
use super::layout::write_rules;
use crate::base::{Attempt, Context, Plan, Refusal};

/// Runs a rewrite on a draft of the grammar, and writes what it changed.
pub(crate) fn drafted(
    context: Context,
    rewrite: impl FnOnce(&mut Draft) -> Result<(), Refusal>,
) -> Attempt<Plan> {
    let actions = Actions::new(context);
    let mut draft = Draft::new(context.model.analysis(), context.cancel, |it| actions.parts(it));
    draft.blank_actions = actions.blank_final_ones();
    rewrite(&mut draft)?;
    if draft.touched().is_empty() {
        return Ok(Plan::default());
    }
    draft.drop_stranded_blanks()?;
    draft.drop_orphans();
    let redefined = draft.redefined.iter().copied().collect();
    Ok(Plan { redefined, ..write_rules(context, &mut draft, &actions)? })
}

/// [`drafted`], for a rewrite that only a limit can stop.
pub(crate) fn rewritten(
    context: Context,
    rewrite: impl FnOnce(&mut Draft) -> Outcome<()>,
) -> Attempt<Plan> {
    drafted(context, |draft| Ok(rewrite(draft)?))
}

/// A draft of the grammar without its actions.
pub(crate) fn plain_draft(context: Context<'_>) -> Draft<'_> {
    let grammar = context.model.grammar();
    Draft::new(context.model.analysis(), context.cancel, |it| Draft::plain_parts(grammar, it))
}
