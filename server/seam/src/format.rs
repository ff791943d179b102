//! What every format does, and how it is asked for its abilities.

use std::fmt::Debug;
use std::sync::Arc;

use grammar_model::{History, Lowered};
use grammar_syntax::{Change, Parse, TextRange, Tree};

use crate::{DirectiveInfo, HostCode, Operands, OwnNames, OwnScanner, OwnVerdict, Printing};

/// A text that has been parsed in one format. The jobs that every format has come without a
/// default, so that a new format cannot behave as another by accident; those with one are extras.
pub trait Format: Debug + Send + Sync {
    /// Parses the next version, which is known to be in the same format.
    fn edited(&self, text: &str, change: Change) -> Arc<dyn Format>;

    fn tree(&self, text: &str) -> Tree;

    /// What the user is told that the file was read as. Code asks for an ability instead.
    fn reading(&self) -> &'static str;

    /// Why that reading might not be the one that was meant.
    fn doubt(&self) -> Option<&Doubt> {
        None
    }

    /// Resolves the names, expands the rules, and reports what is wrong with the text.
    fn lower(&self, parse: &Parse, history: &History) -> Lowered;

    fn conventions(&self) -> Conventions;

    /// What may start a line.
    fn directives(&self) -> &'static [DirectiveInfo];

    /// What may follow these words on their line, if they are part of a directive.
    fn operands(&self, _words: &[&str]) -> Option<Operands> {
        None
    }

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

    /// Set if the format's generator, and not the textbook, says what is wrong with a grammar.
    fn own_verdict(&self) -> Option<&dyn OwnVerdict> {
        None
    }

    /// Set if the names in the text are not simply the grammar's symbols.
    fn own_names(&self) -> Option<&dyn OwnNames> {
        None
    }

    /// Set if an input is not cut into tokens by the model's patterns.
    fn own_scanner(&self) -> Option<&dyn OwnScanner> {
        None
    }

    /// Set if rules and declarations can be written into the text.
    fn printing(&self) -> Option<&dyn Printing> {
        None
    }

    /// Set if actions are code that refers to the symbols of its rule.
    fn host_code(&self) -> Option<&dyn HostCode> {
        None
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
