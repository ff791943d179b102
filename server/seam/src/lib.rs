//! The seam between the file formats and everything else. A format implements [`Format`], and
//! those of its abilities that it has. Other crates get a [`SourceFile`] and ask what it can do.

mod detect;
pub mod directives;
mod file;
mod format;
mod host_code;
mod insertion;
pub mod listing;
mod names;
mod nearest;
pub mod operators;
mod precedence_directives;
mod printing;
mod scanner;
mod shift;
pub mod spacing;
mod style;
mod unread;
mod verdict;

pub use detect::{Claim, Detect, FILE_SIZE_LIMIT, Registration};
pub use directives::{DirectiveInfo, MODIFIERS, Operands};
pub use file::SourceFile;
pub use format::{Conventions, Doubt, Format};
pub use host_code::{
    ActionValue, HostCode, Opaque, ReferenceSite, Renamed, Renaming, ValueReference,
};
pub use insertion::{end_of_line, indent_at, quoted_like_others};
pub use names::{Entity, Mention, NameKind, Names, OwnNames, Suggestion};
pub use nearest::nearest;
pub use precedence_directives::write_precedence_directives;
pub use printing::{PrecedenceChange, Printing, Ranked};
pub use scanner::{OwnScanner, TokenPattern};
pub use shift::{MOST_SHIFTED, sort_diagnostics};
pub use style::{NameStyle, Style, written_empty};
pub use verdict::OwnVerdict;
