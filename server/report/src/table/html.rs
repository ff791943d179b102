//! Text and tables as HTML.

use grammar_render::{Cell, Span, Table, Text};
use maud::{Markup, html};

use super::Arrow;

pub fn text(text: &Text, arrow: Arrow) -> Markup {
    html! {
        @for span in &text.0 {
            @match span {
                Span::Plain(it) => (it),
                Span::Code(it) => code { (arrow.apply(it)) },
                Span::Strong(it) => strong { (it) },
            }
        }
    }
}

/// A diagnostic's words, in which code stands between equal runs of backticks.
pub fn message(mut rest: &str) -> Text {
    let mut text = Text::default();
    while let Some(start) = rest.find('`') {
        let inner = rest[start..].trim_start_matches('`');
        let fence = &rest[start..rest.len() - inner.len()];
        let Some((code, after)) = inner.split_once(fence) else { break };
        text = text.plain(&rest[..start]).code(if fence.len() > 1 { code.trim() } else { code });
        rest = after;
    }
    text.plain(rest)
}

/// `groups` is a row above the header: each title with the columns that it spans.
pub fn table(table: &Table, groups: &[(&str, usize)], arrow: Arrow) -> Markup {
    let class = |column, cell: &Cell| match (cell.is_conflict, table.dividers.contains(&column)) {
        (true, true) => Some("conflict divided"),
        (true, false) => Some("conflict"),
        (false, true) => Some("divided"),
        (false, false) => None,
    };
    html! {
        table {
            thead {
                @if !groups.is_empty() {
                    tr.groups { @for (title, span) in groups { th colspan=(span) { (title) } } }
                }
                tr {
                    @for (column, cell) in table.header.iter().enumerate() {
                        th scope="col" class=[class(column, cell)] { (text(&cell.text, arrow)) }
                    }
                }
            }
            tbody {
                @for row in &table.rows {
                    tr {
                        @for (column, cell) in row.iter().enumerate() {
                            @if column == 0 {
                                th scope="row" { (text(&cell.text, arrow)) }
                            } @else {
                                td class=[class(column, cell)] { (text(&cell.text, arrow)) }
                            }
                        }
                    }
                }
            }
        }
    }
}
