//! The file formats. Each folder detects, parses, lowers and prints one, and owns its own checks.
//! Other crates ask a [`Format`] what it can do, and cannot ask which one it is.

mod convert;
mod detect;
mod directives;
mod file;
mod foreign;
mod format;
mod generator;
mod host_code;
mod lezer;
mod names;
mod nearest;
mod notation;
#[cfg(test)]
mod parse_tests;
mod shift;
pub mod spacing;
mod style;
#[cfg(test)]
mod testing;
mod unread;
mod yacc;

pub use convert::{Converted, Target, convert};
pub use detect::{FILE_SIZE_LIMIT, FileKind};
pub use directives::{DirectiveInfo, MODIFIERS, Operands};
pub use file::SourceFile;
pub use format::{Conventions, Doubt, Format, ValueReference};
pub use generator::{Generator, TokenPattern};
pub use host_code::{ActionValue, HostCode, Opaque, ReferenceSite, Renamed, Renaming};
pub use names::{Entity, Mention, NameKind, Names, Suggestion};
pub use style::{NameStyle, Style};
