//! The seam between the formats and everything else.

use std::fmt::Debug;
use std::sync::Arc;

use grammar_analysis::Method;
use grammar_model::{Edit, History, Lowered, Model};
use grammar_syntax::{Change, Parse, TextRange, TextSize, Tree};

use crate::spacing::{Gap, Item};
use crate::{DirectiveInfo, Generator, HostCode, Operands, Style};

/// A text that has been parsed in one format. The jobs that every format has come without a
/// default, so that a new format cannot behave as another by accident; those with one are extras.
pub trait Format: Debug + Send + Sync {
    /// Parses the next version, which is known to be in the same format.
    fn edited(&self, text: &str, change: Change) -> Arc<dyn Format>;

    fn tree(&self, text: &str) -> Tree;

    /// What the user is told that the file was read as.
    fn reading(&self) -> &'static str;

    /// Why that reading might not be the one that was meant.
    fn doubt(&self) -> Option<&Doubt> {
        None
    }

    /// Resolves the names, expands the rules, and reports what is wrong with the text.
    fn lower(&self, parse: &Parse, history: &History) -> Lowered;

    /// Set if the format's generator, and not the textbook, says what is wrong with a grammar.
    fn generator(&self) -> Option<&dyn Generator> {
        None
    }

    fn conventions(&self) -> Conventions;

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

    /// What may start a line.
    fn directives(&self) -> &'static [DirectiveInfo];

    /// What may follow these words on their line, if they are part of a directive.
    fn operands(&self, words: &[&str]) -> Option<Operands>;

    /// How a symbol with this name is written, if the user may give one that name.
    fn spell_name(&self, name: &str) -> Option<String>;

    /// Where the name itself stands in a token that may have brackets or a font around it.
    fn bare_name(&self, written: &str) -> std::ops::Range<usize> {
        0..written.len()
    }

    /// Whether the format itself defines the symbol.
    fn is_built_in(&self, _name: &str) -> bool {
        false
    }

    /// Whether the generator refuses a file that starts with one, which must then stay in the text.
    fn refuses_byte_order_mark(&self) -> bool {
        false
    }

    /// Set if actions are code that refers to the symbols of its rule.
    fn host_code(&self) -> Option<&dyn HostCode> {
        None
    }

    /// Where an action refers to the values of its alternative.
    fn value_references<'a>(&self, _action: &'a str) -> Vec<ValueReference<'a>> {
        Vec::new()
    }
}

/// What the text of a format means, where formats differ.
#[derive(Debug, Clone, Copy, Default)]
pub struct Conventions {
    /// Rules may hold groups, options and loops.
    pub has_ebnf: bool,
    /// Actions are host code that computes values, and no mere remarks.
    pub runs_actions: bool,
    /// The generator counts the conflicts between two copies of an alternative.
    pub counts_duplicates: bool,
    /// `if` and `"if"` are one terminal.
    pub literals_are_names: bool,
    /// A token's alias may be a description, such as "end of line", and not its text.
    pub aliases_may_describe: bool,
    /// The usual word for the empty string.
    pub empty_word: &'static str,
}

/// The inferred reading is not the only plausible one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Doubt {
    pub range: TextRange,
    pub message: String,
    /// Another reading is about as likely.
    pub is_serious: bool,
    /// No one reading fits the file, so conflicts found in it would be noise.
    pub is_contradictory: bool,
}

/// What follows a `$` or `@` in an action.
pub enum ValueReference<'a> {
    Own,
    Position { number: i64, digits: TextRange, is_location: bool },
    Name(&'a str),
}
