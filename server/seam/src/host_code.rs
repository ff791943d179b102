//! What a format can do whose actions are code that refers to the symbols of its rule.

use grammar_analysis::Symbol;
use grammar_model::{Diagnostic, Edit, Model};
use grammar_syntax::ast::Element;
use grammar_syntax::{Parse, TextRange, TextSize};

pub trait HostCode {
    /// Those of the file's diagnostics that depend on the text of this token. `None` if the model,
    /// which may be that of the version before, depends on it too.
    fn diagnostics(&self, parse: &Parse, model: &Model, code: Opaque) -> Option<Vec<Diagnostic>>;

    /// Where an action refers to the values of its alternative.
    fn value_references<'a>(&self, action: &'a str) -> Vec<ValueReference<'a>>;

    /// The reference that the offset is in or at the end of, even if only its sign is typed yet.
    fn reference_at(&self, parse: &Parse, model: &Model, offset: TextSize)
    -> Option<ReferenceSite>;

    /// Each place that names the label at the offset. The label itself comes first.
    fn label_places(&self, parse: &Parse, model: &Model, offset: TextSize) -> Vec<TextRange>;

    /// The edits that rename the label at `place`, or why it cannot have that name.
    fn rename_label(
        &self,
        parse: &Parse,
        model: &Model,
        place: TextRange,
        new: &str,
    ) -> Result<Vec<Edit>, String>;

    /// What renaming a symbol takes in the code, or why it cannot be renamed.
    fn rename_symbol(
        &self,
        parse: &Parse,
        model: &Model,
        renaming: Renaming,
    ) -> Result<Renamed, String>;
}

/// An action, code or comment.
#[derive(Clone, Copy)]
pub struct Opaque<'a> {
    pub token: Element<'a>,
    /// The child of the root that is or holds it.
    pub item: Element<'a>,
}

/// A `$…` or `@…` in an action.
pub struct ReferenceSite {
    pub range: TextRange,
    /// The part after the sign and any type.
    pub target: TextRange,
    pub is_location: bool,
    /// The type that it names itself.
    pub type_name: Option<String>,
    /// All that the action can refer to. Its own value comes first.
    pub values: Vec<ActionValue>,
    /// An index into `values`.
    pub meant: Option<usize>,
}

pub struct ActionValue {
    /// `$` or a number, as it follows the sign.
    pub position: String,
    /// Likewise, if some name means this value alone.
    pub name: Option<String>,
    /// `None` for an action.
    pub symbol: Option<Symbol>,
    /// Where it stands in the rule.
    pub written: TextRange,
    pub label: Option<TextRange>,
    pub type_name: Option<String>,
}

#[derive(Clone, Copy)]
pub struct Renaming<'a> {
    pub symbol: Symbol,
    pub old: &'a str,
    pub new: &'a str,
}

pub struct Renamed {
    pub edits: Vec<Edit>,
    /// Tells the user where the old name may still be in use.
    pub remains: Option<String>,
}

impl From<Vec<Edit>> for Renamed {
    fn from(edits: Vec<Edit>) -> Self {
        Self { edits, remains: None }
    }
}

/// What follows a `$` or `@` in an action.
pub enum ValueReference<'a> {
    Own,
    Position { number: i64, digits: TextRange, is_location: bool },
    Name(&'a str),
}
