//! Edits that write directives.

use grammar_model::{Edit, line_ending};
use grammar_syntax::ast::Element;
use grammar_syntax::{Parse, SyntaxKind, TextRange, TextSize, is_name, line_start};

/// Writes `keyword operands` in place of any directives with that keyword.
pub(super) fn set_directive(parse: &Parse, keyword: &str, operands: &str) -> Vec<Edit> {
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

/// Writes a `%lexical` that names just these rules.
pub(super) fn set_lexical(parse: &Parse, names: &[&str]) -> Vec<Edit> {
    let operands = itertools::join(names.iter().map(|name| operand(name)), " ");
    set_directive(parse, "%lexical", if names.is_empty() { "none" } else { &operands })
}

/// A rule's name, as a directive writes it.
pub(super) fn operand(name: &str) -> String {
    if is_name(name) { name.to_owned() } else { format!("<{name}>") }
}

/// The offset, or the start of its line if markup stands on that.
pub(super) fn above_markup(parse: &Parse, offset: TextSize) -> TextSize {
    if parse.has_markup_on_lines(TextRange::empty(offset)) {
        TextSize::new(line_start(parse.text(), offset.into()) as u32)
    } else {
        offset
    }
}

/// Adds a line before the first rule or directive.
pub(super) fn add_directive(parse: &Parse, line: &str) -> Edit {
    let mut items = parse.root().children();
    let first = items.find(|it| matches!(it.kind, SyntaxKind::Rule | SyntaxKind::Directive));
    let start = first.map_or(0, |it| above_markup(parse, it.range.start()).into());
    let before = parse.text()[..start].trim_end_matches([' ', '\t']);
    let indent = &parse.text()[before.len()..start];
    Edit::insert(
        TextSize::new(start as u32),
        format!("{line}{}{indent}", line_ending(parse.text())),
    )
}
