//! Where markup stands in the way of an edit.

use crate::ast::Element;
use crate::{Parse, SyntaxKind, TextRange, line_end, line_start, text_range};

impl Parse {
    /// Whether a line that the range touches has markup, which an edit could leave unbalanced.
    pub fn has_markup_on_lines(&self, range: TextRange) -> bool {
        let text = self.text();
        let lines =
            text_range(line_start(text, range.start().into()), line_end(text, range.end().into()));
        let is_on_lines =
            |it: &Element| it.range.start() < lines.end() && lines.start() < it.range.end();
        let items = self.root().children().take_while(|it| it.range.start() < lines.end());
        let mut tokens = items.filter(is_on_lines).flat_map(Element::tokens);
        tokens.any(|token| token.kind == SyntaxKind::Markup && is_on_lines(&token))
    }
}
