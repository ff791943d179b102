//! Editor features as plain data over byte offsets. Knows no protocol and no terminal.

mod actions;
pub mod completion;
mod diagnostics;
mod directives;
mod document;
mod edit;
pub mod explain;
pub mod format;
pub mod highlight;
mod hover;
pub mod inlay_hints;
mod lines;
mod lower;
mod model;
pub mod navigation;
pub mod overview;
pub mod refactor;
pub mod rename;
pub mod report;
pub mod run;
mod settings;
mod source_map;
pub mod structure;
#[cfg(test)]
mod testing;
mod wording;

pub use actions::{Action, ActionKind, Change, code_actions, resolve_action};
pub use diagnostics::{Code, Diagnostic, Fix, Related, Severity, Subject};
use directives::{DIRECTIVES, MODIFIERS, YACC_DIRECTIVES};
pub use document::Document;
pub use edit::{Edit, apply_edits, line_ending};
pub use hover::{Hover, hover};
pub use lines::{ColumnUnit, Lines};
pub use model::{Example, Expectation, Model, Options, Pattern, PatternRole, Spelling};
pub use settings::Settings;
pub use source_map::{Occurrence, ProductionSource, Role, RuleSource, SourceMap};
