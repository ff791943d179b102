//! Changes to a text.

use grammar_syntax::{TextRange, TextSize, text_range};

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
