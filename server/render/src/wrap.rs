//! Tables that fit a hover. An editor that shows Markdown as text wraps a long row wherever it
//! likes, so long cells are continued on further rows instead.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use crate::{Block, Cell, Page, Span, Table, Text};

/// `| ` before a cell and a space after it.
const BORDER: usize = 3;
/// Backticks are hidden but still take room, so a line of a cell has few code spans.
const MOST_CODE_SPANS: usize = 8;
/// No column is made narrower than this.
const NARROWEST: usize = 12;

impl Page {
    /// With each table in about this many columns.
    pub fn wrapped(mut self, columns: usize) -> Self {
        for block in &mut self.blocks {
            if let Block::Table(table) = block {
                table.wrap(columns);
            }
        }
        self
    }
}

impl Table {
    fn wrap(&mut self, columns: usize) {
        let mut widths = self.widths();
        while widths.iter().map(|width| width + BORDER).sum::<usize>() > columns
            && let Some(widest) = widths.iter_mut().max().filter(|it| **it > NARROWEST)
        {
            *widest -= 1;
        }
        let mut rows = std::iter::once(&self.header).chain(&self.rows).flat_map(|row| {
            let cells = row.iter().zip(&widths).map(|(cell, &width)| lines(cell, width));
            let cells = cells.collect_vec();
            let height = cells.iter().map(Vec::len).max().unwrap_or(0);
            (0..height).map(move |line| {
                cells.iter().map(|lines| lines.get(line).cloned().unwrap_or_default()).collect_vec()
            })
        });
        let header = rows.next().unwrap_or_default();
        self.rows = rows.collect();
        self.header = header;
    }
}

/// A cell broken between its spans, and at the spaces of a span that is too long by itself.
fn lines(cell: &Cell, width: usize) -> Vec<Cell> {
    let mut lines = vec![Cell { text: Text::default(), ..*cell }];
    for span in cell.text.0.iter().flat_map(|span| pieces(span, width)) {
        let Some(line) = lines.last_mut() else { break };
        let is_code = |span: &&Span| matches!(span, Span::Code(_));
        let is_full = line.width() + span.as_str().trim_end().width() > width
            || is_code(&&span) && line.text.0.iter().filter(is_code).count() == MOST_CODE_SPANS;
        if is_full && !line.text.0.is_empty() && !span.as_str().trim().is_empty() {
            line.text.0.pop_if(|last| *last == Span::Plain(" ".into()));
            let span = match span {
                Span::Plain(words) => Span::Plain(words.trim_start().to_owned()),
                other => other,
            };
            lines.push(Text(vec![span]).into());
        } else {
            line.text.0.push(span);
        }
    }
    lines
}

fn pieces(span: &Span, width: usize) -> Vec<Span> {
    let mut pieces = vec![String::new()];
    for word in span.as_str().split_inclusive(' ') {
        match pieces.last_mut() {
            Some(last) if last.is_empty() || last.width() + word.width() <= width => *last += word,
            _ => pieces.push(word.to_owned()),
        }
    }
    let like_span = match span {
        Span::Plain(_) => Span::Plain,
        Span::Code(_) => Span::Code,
        Span::Strong(_) => Span::Strong,
    };
    pieces.into_iter().map(like_span).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_cells_go_on_in_further_rows() {
        let mut table = Table::new(["State", "Lookaheads"]);
        let tokens = (0..10).map(|index| format!("TOKEN{index}"));
        table.push([
            Cell::code("list -> list • separator element"),
            Text::list(tokens, " ", 6).into(),
        ]);
        let page = Page { blocks: vec![Block::Table(table)] }.wrapped(50);
        expect_test::expect![[r#"
            State              Lookaheads
            ───────────────────────────────────────
            list -> list •     TOKEN0 TOKEN1 TOKEN2
            separator element  TOKEN3 TOKEN4 TOKEN5
                               … and 4 more
        "#]]
        .assert_eq(&page.to_plain());
    }
}
