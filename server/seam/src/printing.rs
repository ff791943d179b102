//! What a format can do whose text the formatter and the refactorings may write.

use grammar_analysis::Method;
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
