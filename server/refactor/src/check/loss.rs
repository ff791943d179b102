//! A sentence that the parser rejects because of a conflict, and whether a fix brings it back.

use grammar_analysis::counterexample::LrExplainer;
use grammar_analysis::lr::Conflict;
use grammar_analysis::lr::table_accepts;
use grammar_analysis::rewrite::paired_tokens;
use grammar_analysis::{LrMethod, Outcome, Terminal, unless_limited};

use super::parser::quoted_input;
use crate::base::Context;

/// As many as a hover tries, so that a title agrees with it.
const MOST_CELLS: usize = 256;
/// About a third of an analysis, in steps for each item of the grammar.
const QUICK_STEPS_PER_ITEM: usize = 1;

#[derive(Clone, Copy)]
pub(crate) enum Effort {
    Full,
    /// While actions are listed.
    Quick,
}

/// In the terminals of the grammar before the fix. `None` if none was found.
#[derive(Default)]
pub(crate) struct Loss(Option<Vec<Terminal>>);

impl Loss {
    pub fn new(
        context: Context,
        method: LrMethod,
        cells: &[Conflict],
        effort: Effort,
    ) -> Outcome<Self> {
        if cells.is_empty() {
            return Ok(Self(None));
        }
        let explainer = LrExplainer::new(context.model.analysis(), method, context.cancel)?;
        let quick_steps = QUICK_STEPS_PER_ITEM * context.model.grammar().item_bound();
        let (explainer, most) = match effort {
            Effort::Full => (explainer, MOST_CELLS),
            Effort::Quick => (explainer.with_loss_steps(quick_steps), 1),
        };
        for cell in cells.iter().take(most) {
            if let Some(loss) = unless_limited(explainer.lost(cell, context.cancel))?.flatten() {
                return Ok(Self(Some(loss.sentence)));
            }
        }
        Ok(Self(None))
    }

    pub fn quoted(&self, context: Context) -> Option<String> {
        self.0.as_ref().map(|sentence| quoted_input(context.model.grammar(), sentence))
    }

    /// The sentence in quotes, if the new parser rejects it too.
    pub fn remaining(&self, old: Context, new: Context) -> Outcome<Option<String>> {
        let Some(sentence) = &self.0 else { return Ok(None) };
        let parser = new.parser(new.lr_method())?;
        let paired = paired_tokens(old.model.grammar(), parser.grammar());
        let sentence: Option<Vec<_>> = sentence.iter().map(|it| paired[it.index()]).collect();
        let is_accepted =
            sentence.is_some_and(|it| table_accepts(parser.grammar(), parser.table, &it));
        Ok(if is_accepted { None } else { self.quoted(old) })
    }
}
