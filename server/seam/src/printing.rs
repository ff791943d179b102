//! What a format can do whose text the formatter and the refactorings may write.

use grammar_analysis::{Associativity, Method, Production, Terminal};
use grammar_model::{Edit, Model};
use grammar_syntax::{Parse, TextSize};

use crate::Style;
use crate::spacing::{Gap, Item};

/// A method that gives `None` asks for something that the format has no way to say.
pub trait Printing {
    /// How this file writes its rules, so that new ones look the same.
    fn style<'a>(&self, parse: &'a Parse, model: &Model) -> Style<'a>;

    /// What the formatter puts before each token of each item.
    fn spacing(&self, items: &[Item]) -> Vec<Vec<Gap>>;

    /// Where a new declaration goes: below the others, and above the rules.
    fn end_of_declarations(&self, parse: &Parse) -> TextSize;

    /// The edits that make these changes, or why one of them cannot be written.
    fn change_precedence(
        &self,
        parse: &Parse,
        model: &Model,
        changes: &[PrecedenceChange],
    ) -> Result<Vec<Edit>, &'static str>;

    /// The word that declares such a level, for advice to the user.
    fn precedence_keyword(&self, associativity: Associativity) -> &'static str;

    /// Edits after which the file is read as it is now, whatever else changes in it.
    fn pin_reading(&self, _parse: &Parse) -> Option<Vec<Edit>> {
        None
    }

    /// Edits after which these rules are the start symbols.
    fn name_entry_points(&self, _parse: &Parse, _names: &[&str]) -> Option<Vec<Edit>> {
        None
    }

    /// Edits after which these rules are lexical, with those that only they use, and no others.
    fn pin_lexical(&self, _parse: &Parse, _names: &[&str]) -> Option<Vec<Edit>> {
        None
    }

    /// Edits after which the file is checked for this parser alone.
    fn choose_parser(&self, _parse: &Parse, _method: Method) -> Option<Vec<Edit>> {
        None
    }
}

/// What a fix wants of a file's precedence. Levels have the numbers that they have in the grammar
/// before any change: from 1, and a higher one binds tighter.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum PrecedenceChange {
    /// A new level right above an existing one; above 0 is below them all. Levels that are added at
    /// one place are each tighter than the last.
    AddLevel {
        above: u32,
        associativity: Associativity,
        members: Vec<Ranked>,
    },
    JoinLevel {
        level: u32,
        members: Vec<Ranked>,
    },
    /// The production gets the stand-in's precedence, in place of any that it was lent before.
    Lend {
        stand_in: String,
        to: Production,
    },
}

/// A member of a precedence level.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Ranked {
    Token(Terminal),
    /// A name that is in no rule, and is only there to lend its precedence.
    StandIn(String),
}
