//! The list of file formats, and what needs more than one of them: detection and conversion.

mod convert;
mod detect;
#[cfg(test)]
mod parse_tests;

pub use convert::{Target, convert};
pub use detect::FileKind;
