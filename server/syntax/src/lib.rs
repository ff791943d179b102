//! Lossless trees, and the incremental scanning that builds them. Knows no format: each front end
//! is a [`Scanner`] that cuts its text into [`Piece`]s.

pub mod ast;
mod kind;
mod markup;
mod names;
mod parse;
mod piece;
mod segments;
mod source;
mod tree_builder;

pub use kind::{SyntaxKind, SyntaxNode, SyntaxToken};
pub use names::{
    decode_escapes, fold, is_blank, is_name, is_prime, is_space, is_word_char, length_while,
    literal_value, name_value, primes_length, word_length,
};
pub use parse::{Parse, Tree};
pub use piece::{Mark, Piece, PieceBuilder, SyntaxError, Workbench, unknown_token_message};
pub use rowan::{TextRange, TextSize};
pub use segments::{Change, Scanner, Segments};
pub use source::{Source, Token, line_end, line_start};
pub use tree_builder::TreeBuilder;

/// A range of byte offsets.
pub fn text_range(start: usize, end: usize) -> TextRange {
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}

/// The smallest range around all of these.
pub fn cover(ranges: impl IntoIterator<Item = TextRange>) -> Option<TextRange> {
    ranges.into_iter().reduce(TextRange::cover)
}
