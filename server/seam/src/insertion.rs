//! How new text fits in with the text around it.

use grammar_model::{Model, Role};
use grammar_syntax::{TextRange, TextSize, line_end, line_start};

/// The white space that starts the line, up to the offset at most.
pub fn indent_at(text: &str, offset: usize) -> &str {
    let line = &text[line_start(text, offset)..offset];
    &line[..line.len() - line.trim_start().len()]
}

/// Where a new line goes after a rule or directive: past a comment that ends its line. If anything
/// else follows on the line, it is the end of the item itself.
pub fn end_of_line(text: &str, item: TextRange) -> TextSize {
    let end = usize::from(item.end());
    let rest = &text[end..line_end(text, end)];
    let comment = rest.trim();
    let is_comment = comment.starts_with("//")
        || comment.starts_with("/*") && comment.ends_with("*/")
        || comment.starts_with("(*") && comment.ends_with("*)");
    if is_comment || comment.is_empty() { item.end() + TextSize::of(rest) } else { item.end() }
}

/// A token that cannot stand bare here, in the quotes that the file's rules use.
pub fn quoted_like_others(text: &str, model: &Model, token: &str) -> String {
    let uses = model.map.occurrences.iter().filter(|it| it.role == Role::Use);
    let mut starts = uses.filter_map(|it| text[it.range].chars().next());
    let quote = starts.find(|start| matches!(start, '"' | '\'')).unwrap_or('\'');
    format!("{quote}{token}{quote}")
}
