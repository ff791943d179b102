//! What a file says, whatever its format: its rules as EBNF trees with their places, precedence
//! and options, their expansion to a plain grammar, and the diagnostics and edits about them.

mod builder;
mod cache;
mod diagnostic;
pub mod ebnf;
mod edit;
mod entries;
mod helpers;
pub mod lexical;
mod model;
mod options;
mod plain;
mod right_linear;
mod settings;
mod source_map;
#[cfg(feature = "testing")]
pub mod testing;
mod values;
pub mod wording;

pub use builder::{Body, Lowered, ModelBuilder};
pub use cache::{Cache, History};
pub use diagnostic::{Code, Diagnostic, Fix, MOST_DIAGNOSTICS, Related, Severity, Subject};
pub use edit::{Edit, apply_edits, line_ending};
pub use entries::EntryPoint;
pub use helpers::Expander;
pub use model::Model;
pub use options::{Example, Expectation, Options, Pattern, PatternRole, Spelling};
pub use plain::{PlainRules, Recursion};
pub use settings::Settings;
pub use source_map::{Occurrence, ProductionSource, Role, RuleSource, SourceMap};
pub use values::{Typing, Value, Values};
