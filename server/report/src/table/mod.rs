//! Further outputs of [`grammar_render::Table`].

mod csv;
pub mod html;
mod latex;
mod rows;

use std::borrow::Cow;

use grammar_analysis::{Grammar, Symbol};

pub use rows::Rows;

/// How the sign in a production is shown.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Arrow {
    Typeset,
    /// Some symbol holds `->`, so a sign cannot be told from the user's own text.
    Ascii,
}

impl Arrow {
    pub fn of(grammar: &Grammar) -> Self {
        let terminals = grammar.terminals().map(Symbol::from);
        let mut symbols = terminals.chain(grammar.nonterminals().map(Symbol::from));
        if symbols.any(|it| grammar.label(it).contains("->")) { Self::Ascii } else { Self::Typeset }
    }

    pub fn apply(self, code: &str) -> Cow<'_, str> {
        match self {
            Self::Typeset if code.contains(" -> ") => code.replace(" -> ", " → ").into(),
            _ => code.into(),
        }
    }
}
