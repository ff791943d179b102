//! What a refactoring reads.

use grammar_analysis::rewrite::Parser;
use grammar_analysis::{Analysis, Cancel, LrMethod, Method, Outcome};
use grammar_model::{Diagnostic, Model, Settings};
use grammar_seam::{Printing, SourceFile, Style};

use super::refusal::{Attempt, refuse};

/// Up to this many productions, a list of actions waits for the cures that are not found yet.
const SMALL_GRAMMAR: usize = 80;

/// Finds all of a file's diagnostics. It lives above this crate, so it is handed in.
pub type Diagnose = fn(&SourceFile, &Settings, &Cancel) -> Outcome<Vec<Diagnostic>>;

#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub file: &'a SourceFile,
    pub model: &'a Model,
    pub printing: &'a dyn Printing,
    pub settings: &'a Settings,
    pub cancel: &'a Cancel,
    pub diagnose: Diagnose,
}

impl<'a> Context<'a> {
    /// The same, for an edited text.
    pub(crate) fn on<'b>(self, file: &'b SourceFile) -> Attempt<Context<'b>>
    where
        'a: 'b,
    {
        match file.model().zip(file.format().printing()) {
            Some((model, printing)) => Ok(Context { file, model, printing, ..self }),
            None => refuse("the result cannot be written in this file's notation"),
        }
    }

    /// How the file writes its rules.
    pub(crate) fn style(self) -> Style<'a> {
        self.printing.style(self.file.parse(), self.model)
    }

    pub(crate) fn is_small(self) -> bool {
        self.model.grammar().production_bound() <= SMALL_GRAMMAR
    }

    pub(crate) fn methods(self) -> Vec<Method> {
        self.file.methods(self.settings)
    }

    pub(crate) fn is_checked_bottom_up(self) -> bool {
        self.methods().iter().any(|method| method.lr().is_some())
    }

    /// The strongest LR method that the file is checked for, or else LALR(1).
    pub(crate) fn lr_method(self) -> LrMethod {
        self.methods().iter().rev().find_map(|method| method.lr()).unwrap_or(LrMethod::Lalr1)
    }

    pub(crate) fn lr_analysis(self) -> &'a Analysis {
        self.model.analysis().for_lr()
    }

    pub(crate) fn parser(self, method: LrMethod) -> Outcome<Parser<'a>> {
        let table = self.model.analysis().lr(method, self.cancel)?;
        Ok(Parser { analysis: self.lr_analysis(), table })
    }

    pub(crate) fn conflict_count(self, method: Method) -> Outcome<usize> {
        self.model.analysis().conflict_count(method, self.cancel)
    }
}
