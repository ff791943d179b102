//! Text to a lossless tree. Parsing never fails, and an edit reparses only the items it touches.

pub mod ast;
mod foreign;
mod kind;
mod names;
mod notation;
mod parse;
mod piece;
mod segments;
mod source;
#[cfg(test)]
mod tests;
pub mod yacc;

pub use kind::{GreenChild, SyntaxElement, SyntaxKind, SyntaxNode, SyntaxToken};
pub use names::{decode_escapes, fold, is_name, literal_value, name_value};
pub use notation::{Dialect, Doubt, NESTING_LIMIT, Reading};
pub use parse::{FILE_SIZE_LIMIT, FileKind, LINE_LIMIT, Parse};
pub use piece::SyntaxError;
pub use rowan::{NodeOrToken, TextRange, TextSize, TokenAtOffset};

/// A range of byte offsets.
pub fn text_range(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}
