//! Plain text, for terminals and for clients without Markdown.

use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use crate::page::CONFLICT_MARK;
use crate::{Block, Cell, Page, Table};

/// A wider cell sticks out, so that one cannot pad all others.
const WIDEST_COLUMN: usize = 100;

impl Page {
    pub fn to_plain(&self) -> String {
        let block = |block: &Block| match block {
            Block::Heading(text) | Block::Paragraph(text) => text.unmarked() + "\n",
            Block::Table(table) => table.to_plain(),
            Block::Preformatted(lines) => format!("{}\n", lines.trim_end()),
        };
        self.blocks.iter().map(block).join("\n")
    }
}

impl Table {
    /// How wide each column shows.
    pub fn widths(&self) -> Vec<usize> {
        let mut widths = vec![0; self.header.len()];
        for row in std::iter::once(&self.header).chain(&self.rows) {
            Self::widen(&mut widths, row);
        }
        widths
    }

    /// Makes room for a row.
    pub fn widen(widths: &mut [usize], row: &[Cell]) {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = cell.width().min(WIDEST_COLUMN).max(*width);
        }
    }

    pub fn to_plain(&self) -> String {
        let widths = self.widths();
        let line = |cell: &dyn Fn(usize) -> String, gap: &str, divider: &str| {
            let mut line = String::new();
            for column in 0..widths.len() {
                line += if self.dividers.contains(&column) {
                    divider
                } else if column > 0 {
                    gap
                } else {
                    ""
                };
                line += &cell(column);
            }
            format!("{}\n", line.trim_end())
        };
        let row = |cells: &Vec<Cell>| {
            let padded = |column: usize| {
                let padding = widths[column].saturating_sub(cells[column].width());
                cells[column].marked().unmarked() + &" ".repeat(padding)
            };
            line(&padded, "  ", " │ ")
        };
        let ruler = line(&|column| "─".repeat(widths[column]), "──", "─┼─");
        [row(&self.header), ruler].into_iter().chain(self.rows.iter().map(row)).collect()
    }
}

impl Cell {
    pub(crate) fn width(&self) -> usize {
        let mark = if self.is_conflict { CONFLICT_MARK.width() } else { 0 };
        mark + self.text.0.iter().map(|span| span.as_str().width()).sum::<usize>()
    }
}
