//! Changes to a text.

use grammar_syntax::ast::Element;
use grammar_syntax::{Parse, SyntaxKind, TextRange, TextSize, text_range};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Edit {
    pub range: TextRange,
    pub text: String,
}

impl Edit {
    pub fn replace(range: TextRange, text: impl Into<String>) -> Self {
        Self { range, text: text.into() }
    }

    pub fn insert(offset: TextSize, text: impl Into<String>) -> Self {
        Self::replace(TextRange::empty(offset), text)
    }

    pub fn delete(range: TextRange) -> Self {
        Self::replace(range, "")
    }

    /// Deletes a range with the blanks before it, and its line if nothing else is on it.
    pub fn delete_tidily(text: &str, range: TextRange) -> Self {
        let before = text[..range.start().into()].trim_end_matches([' ', '\t']);
        let after = text[range.end().into()..].trim_start_matches([' ', '\t']);
        let next_line = ["\r\n", "\n", "\r"].iter().find_map(|it| after.strip_prefix(it));
        let starts_line = before.is_empty() || before.ends_with(['\n', '\r']);
        Self::delete(match next_line {
            Some(rest) if starts_line => text_range(before.len(), text.len() - rest.len()),
            None if starts_line => text_range(range.start().into(), text.len() - after.len()),
            _ => text_range(before.len(), range.end().into()),
        })
    }
}

/// Applies edits that do not overlap. Insertions at one place keep their order.
pub fn apply_edits(text: &str, edits: &[Edit]) -> String {
    let mut sorted: Vec<_> = edits.iter().collect();
    sorted.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
    let mut result = String::with_capacity(text.len());
    let mut copied = 0;
    for edit in sorted {
        result += &text[copied..copied.max(edit.range.start().into())];
        result += &edit.text;
        copied = copied.max(edit.range.end().into());
    }
    result + &text[copied..]
}

/// The line end that the text uses first.
pub fn line_ending(text: &str) -> &'static str {
    match text.find(['\n', '\r']).map(|at| &text.as_bytes()[at..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    }
}

/// Writes `keyword operands` in a `.grammar` file, in place of any directives with that keyword.
pub(crate) fn set_directive(parse: &Parse, keyword: &str, operands: &str) -> Vec<Edit> {
    let line = format!("{keyword} {operands}");
    let has_keyword =
        |it: &Element| it.first(SyntaxKind::Keyword).is_some_and(|it| it.text() == keyword);
    let mut existing = parse.root().all(SyntaxKind::Directive).filter(has_keyword);
    match existing.next() {
        Some(first) => {
            let others = existing.map(|it| Edit::delete_tidily(parse.text(), it.range));
            std::iter::once(Edit::replace(first.range, line)).chain(others).collect()
        }
        None => vec![add_directive(parse, &line)],
    }
}

/// Adds a line before the first rule or directive.
pub(crate) fn add_directive(parse: &Parse, line: &str) -> Edit {
    let mut items = parse.root().children();
    let first = items.find(|it| matches!(it.kind, SyntaxKind::Rule | SyntaxKind::Directive));
    let start = first.map_or(0, |it| it.range.start().into());
    let before = parse.text()[..start].trim_end_matches([' ', '\t']);
    let indent = &parse.text()[before.len()..start];
    Edit::insert(
        TextSize::new(start as u32),
        format!("{line}{}{indent}", line_ending(parse.text())),
    )
}
