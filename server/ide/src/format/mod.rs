//! The formatter. It changes only white space between tokens, keeps the user's choice of which
//! alternatives share a line, and rereads its result before it returns it.

mod notation;
#[cfg(test)]
mod tests;
mod yacc;

use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{Reading, TextRange, TextSize};

use crate::{Code as DiagnosticCode, Document, Edit, apply_edits, line_ending};

/// A token that is not white space, and the white space before it.
#[derive(Clone, Copy)]
struct Slot<'a> {
    token: Element<'a>,
    gap: TextRange,
    /// The line ends in the gap.
    breaks: usize,
}

/// What should stand before a token.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Gap {
    Keep,
    Spaces(usize),
    /// A line end and this indentation. One blank line is kept, two at the top level.
    Line(usize),
}

/// The edits, or why the file is left alone.
pub fn format(document: &Document) -> Result<Vec<Edit>, String> {
    let is_fatal = |code| {
        matches!(
            code,
            DiagnosticCode::Syntax | DiagnosticCode::Limit | DiagnosticCode::UnsupportedFormat
        )
    };
    if let Some(error) = document.reading_diagnostics().iter().find(|it| is_fatal(it.code)) {
        return Err(format!("[{}] {}", error.code.key(), error.message));
    }
    let (parse, text) = (document.parse(), document.text());
    let items = items(document);
    let gaps = if parse.reading() == Reading::Yacc {
        yacc::layout(&items)
    } else {
        notation::layout(parse.reading(), &items)
    };
    let newline = line_ending(text);
    let mut edits = Vec::new();
    for ((_, slots), gaps) in items.iter().zip(gaps) {
        for (index, (slot, gap)) in slots.iter().zip(gaps).enumerate() {
            let wanted = match gap {
                Gap::Keep => continue,
                _ if slot.gap.start() == TextSize::new(0) => {
                    text[slot.gap].matches('\u{feff}').take(1).collect()
                }
                Gap::Spaces(count) => " ".repeat(count),
                Gap::Line(indent) => {
                    newline.repeat(slot.breaks.clamp(1, if index == 0 { 3 } else { 2 }))
                        + &" ".repeat(indent)
                }
            };
            edits.push(Edit::replace(slot.gap, wanted));
        }
    }
    let last = items.last().and_then(|it| it.1.last()).filter(|it| it.token.kind != Code);
    edits.extend(last.map(|it| {
        Edit::replace(TextRange::new(it.token.range.end(), TextSize::of(text)), newline)
    }));
    edits.retain(|edit| text[edit.range] != edit.text);

    let after = Document::new(apply_edits(text, &edits), parse.file_kind());
    if !edits.is_empty() && !is_read_alike(document, &after) {
        return Err(
            "formatting would change how it is read; pin the reading with `%notation`".into()
        );
    }
    Ok(edits)
}

/// Each child of the root, but for white space, with its tokens.
fn items(document: &Document) -> Vec<(Element<'_>, Vec<Slot<'_>>)> {
    let mut end = TextSize::new(0);
    let mut slot = |token: Element<'_>| {
        let gap =
            TextRange::new(std::mem::replace(&mut end, token.range.end()), token.range.start());
        let written = &document.text()[gap];
        (gap, written.matches(['\n', '\r']).count() - written.matches("\r\n").count())
    };
    let solid = document.parse().root().children().filter(|it| it.kind != Whitespace);
    let slots = |item| {
        let tokens = Element::tokens(item).filter(|it| it.kind != Whitespace);
        (
            item,
            tokens
                .map(|token| {
                    let (gap, breaks) = slot(token);
                    Slot { token, gap, breaks }
                })
                .collect(),
        )
    };
    solid.map(slots).collect()
}

fn is_read_alike(before: &Document, after: &Document) -> bool {
    fn tokens(document: &Document) -> impl Iterator<Item = (grammar_syntax::SyntaxKind, &str)> {
        document
            .parse()
            .root()
            .tokens()
            .filter(|it| it.kind != Whitespace)
            .map(|it| (it.kind, it.text()))
    }
    let bodies = |document: &Document| {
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
