//! Editor features as plain data over byte offsets. Knows no protocol and no terminal.

mod action_values;
mod actions;
mod by_name;
pub mod completion;
mod diagnostics;
mod document;
pub mod explain;
pub mod format;
pub mod highlight;
mod hover;
pub mod inlay_hints;
mod lines;
pub mod navigation;
pub mod overview;
pub mod refactor;
pub mod rename;
pub mod report;
pub mod run;
pub mod structure;
#[cfg(test)]
mod testing;

pub use actions::{code_actions, resolve_action};
pub use document::Document;
pub use grammar_formats::{FileKind, Target, convert};
pub use grammar_model::{
    Code, Diagnostic, Edit, Example, Expectation, Fix, Model, Occurrence, Options, Pattern,
    PatternRole, Related, Role, RuleSource, Settings, Severity, Spelling, Subject, apply_edits,
    line_ending,
};
use grammar_model::{MOST_DIAGNOSTICS, wording};
pub use grammar_refactor::{Action, ActionKind, Change};
pub use grammar_seam::listing::Converted;
pub use grammar_seam::{FILE_SIZE_LIMIT, SourceFile};
pub use hover::{Glance, Hover, hover};
pub use lines::{ColumnUnit, Lines};
