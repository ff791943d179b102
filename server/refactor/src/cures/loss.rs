//! A sentence that the parser rejects because of a conflict, and whether a fix brings it back.

use grammar_analysis::lr::Conflict;
use grammar_analysis::rewrite::{paired_tokens, table_accepts};
use grammar_analysis::{LrMethod, Outcome, Terminal};

use crate::Context;
use crate::safety::quoted_input;

/// In the terminals of the grammar before the fix. `None` if none was found.
#[derive(Default)]
pub(super) struct Loss(Option<Vec<Terminal>>);

impl Loss {
    pub fn new(_context: Context, _method: LrMethod, _cells: &[Conflict]) -> Outcome<Self> {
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
        let is_accepted = sentence.is_some_and(|it| table_accepts(parser.grammar(), parser.table, &it));
        Ok(self.quoted(old).filter(|_| !is_accepted))
    }
}
