//! Collects the changes that a fix wants in a file's precedence, and has the format write them.

use std::collections::BTreeMap;

use grammar_analysis::{Precedence, Terminal};
use grammar_seam::PrecedenceChange;

use crate::base::{Attempt, Context, Plan, refuse};

/// One of the file's precedence levels.
pub(crate) struct Level {
    pub precedence: Precedence,
    pub tokens: Vec<Terminal>,
}

pub(crate) struct Declarations<'a> {
    context: Context<'a>,
    /// Those that the file has, loosest first.
    pub levels: Vec<Level>,
    pub changes: Vec<PrecedenceChange>,
}

impl<'a> Declarations<'a> {
    pub fn new(context: Context<'a>) -> Attempt<Self> {
        let model = context.model;
        if model.options.is_glr {
            return refuse("a GLR parser follows both choices, and precedence would drop one");
        }
        let mut levels = BTreeMap::new();
        for &(token, _) in &model.options.precedences {
            if let Some(precedence) = model.grammar().precedence(token) {
                let level = Level { precedence, tokens: Vec::new() };
                levels.entry(precedence.level).or_insert(level).tokens.push(token);
            }
        }
        Ok(Self { context, levels: levels.into_values().collect(), changes: Vec::new() })
    }

    /// A name for a stand-in that neither the grammar nor the code around it uses.
    pub fn free_name(&self, stem: &str) -> String {
        let numbered = (2..).map(|number| format!("{stem}_{number}"));
        let mut names = std::iter::once(stem.to_owned()).chain(numbered);
        names.find(|name| !self.context.file.text().contains(name)).unwrap_or_default()
    }

    pub fn into_plan(self) -> Attempt<Plan> {
        let Context { file, model, printing, .. } = self.context;
        let edits =
            printing.change_precedence(file.parse(), model, &self.changes).or_else(refuse)?;
        Ok(Plan { edits, ..Plan::default() })
    }
}
