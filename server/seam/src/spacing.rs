//! What a format tells the formatter: the white space that belongs before each token.

use grammar_syntax::TextRange;
use grammar_syntax::ast::Element;

/// A child of the root, with its tokens.
pub type Item<'a> = (Element<'a>, Vec<Slot<'a>>);

/// A token that is not white space, and the white space before it.
#[derive(Clone, Copy)]
pub struct Slot<'a> {
    pub token: Element<'a>,
    pub gap: TextRange,
    /// The line ends in the gap.
    pub breaks: usize,
}

/// What should stand before a token.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Gap {
    Keep,
    Spaces(usize),
    /// A line end and this indentation. One blank line is kept, two at the top level.
    Line(usize),
}
