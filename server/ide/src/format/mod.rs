//! The formatter. It changes only white space between tokens, keeps the user's choice of which
//! alternatives share a line, and rereads its result before it returns it.

#[cfg(test)]
mod tests;

use grammar_seam::SourceFile;
use grammar_seam::spacing::{Gap, Item, Slot};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::{TextRange, TextSize};

use crate::{Edit, line_ending};

/// How many blank lines in a row are kept, between two rules or directives and inside one.
const BLANK_LINES_BETWEEN: usize = 2;
const BLANK_LINES_WITHIN: usize = 1;

/// Whether the file is in a format that is known, but that the formatter leaves alone.
pub fn has_no_layout(document: &SourceFile) -> bool {
    document.is_read() && document.format().printing().is_none()
}

/// The edits, or why the file is left alone.
pub fn format(document: &SourceFile) -> Result<Vec<Edit>, String> {
    if has_no_layout(document) {
        return Err(format!("a {} file has no set layout", document.format().reading()));
    }
    let mut diagnostics = document.reading_diagnostics().iter();
    if let Some(error) = diagnostics.find(|it| it.code.leaves_text_unread()) {
        return Err(format!("[{}] {}", error.code.key(), error.message));
    }
    let text = document.text();
    let items = items(document);
    let gaps = document.format().printing().map_or(Vec::new(), |it| it.spacing(&items));
    let newline = line_ending(text);
    let mut edits = Vec::new();
    for ((_, slots), gaps) in items.iter().zip(gaps) {
        for (index, (slot, gap)) in slots.iter().zip(gaps).enumerate() {
            let wanted = match gap {
                Gap::Keep => continue,
                // Before the first token, only a byte-order mark stays.
                _ if slot.gap.start() == TextSize::new(0) => {
                    text[slot.gap].matches('\u{feff}').take(1).collect()
                }
                Gap::Spaces(count) => " ".repeat(count),
                Gap::Line(indent) => {
                    let blank = if index == 0 { BLANK_LINES_BETWEEN } else { BLANK_LINES_WITHIN };
                    newline.repeat(slot.breaks.clamp(1, blank + 1)) + &" ".repeat(indent)
                }
            };
            edits.push(Edit::replace(slot.gap, wanted));
        }
    }
    // The file ends in one line end, unless it ends in host code.
    if let Some(last) = items.last().and_then(|(_, slots)| slots.last())
        && last.token.kind != Code
    {
        let rest = TextRange::new(last.token.range.end(), TextSize::of(text));
        edits.push(Edit::replace(rest, newline));
    }
    edits.retain(|edit| text[edit.range] != edit.text);

    let after = document.tried(&edits);
    if !edits.is_empty() && !is_read_alike(document, &after) {
        return Err(
            "formatting would change how it is read; pin the reading with `%notation`".into()
        );
    }
    Ok(edits)
}

/// Each child of the root, but for white space, with its tokens.
fn items(document: &SourceFile) -> Vec<Item<'_>> {
    let mut items = Vec::new();
    let mut previous_end = TextSize::new(0);
    for item in document.parse().root().children().filter(|it| it.kind != Whitespace) {
        let mut slots = Vec::new();
        for token in item.tokens().filter(|it| it.kind != Whitespace) {
            let gap = TextRange::new(previous_end, token.range.start());
            let written = &document.text()[gap];
            let breaks = written.matches(['\n', '\r']).count() - written.matches("\r\n").count();
            slots.push(Slot { token, gap, breaks });
            previous_end = token.range.end();
        }
        items.push((item, slots));
    }
    items
}

fn is_read_alike(before: &SourceFile, after: &SourceFile) -> bool {
    fn tokens(document: &SourceFile) -> impl Iterator<Item = (grammar_syntax::SyntaxKind, &str)> {
        document
            .parse()
            .root()
            .tokens()
            .filter(|it| it.kind != Whitespace)
            .map(|it| (it.kind, it.text()))
    }
    let bodies = |document: &SourceFile| {
        let grammar = document.model()?.grammar();
        Some(
            grammar
                .productions()
                .map(|it| (grammar.head(it), grammar.body(it).to_vec()))
                .collect::<Vec<_>>(),
        )
    };
    tokens(before).eq(tokens(after)) && bodies(before) == bodies(after)
}
