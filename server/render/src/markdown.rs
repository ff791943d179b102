//! GitHub's Markdown. Columns are padded to the width that shows once an editor such as Neovim has
//! concealed the markup.

use itertools::Itertools;

use crate::{Block, Cell, Page, Span, Table, Text};

/// Some renderers want three dashes in each column of a table's ruler.
const NARROWEST: usize = 3;

impl Page {
    pub fn to_markdown(&self) -> String {
        let block = |block: &Block| match block {
            Block::Heading(text) => format!("{}\n", inline(text, true)),
            Block::Paragraph(text) => format!("{}\n", inline(text, false)),
            Block::Table(table) => table.to_markdown(),
            Block::Preformatted(lines) => {
                let fence = "`".repeat(3.max(longest_backtick_run(lines) + 1));
                format!("{fence}text\n{}\n{fence}\n", lines.trim_end())
            }
        };
        self.blocks.iter().map(block).join("\n")
    }
}

impl Table {
    pub fn to_markdown(&self) -> String {
        let widths = self.widths();
        let rows = self.rows.iter().map(|row| Self::markdown_row(row, &widths));
        std::iter::once(self.markdown_head(&widths)).chain(rows).collect()
    }

    /// The header and the ruler under it.
    pub fn markdown_head(&self, widths: &[usize]) -> String {
        let ruler = widths.iter().map(|&width| "-".repeat(width.max(NARROWEST))).join(" | ");
        format!("{}| {ruler} |\n", Self::markdown_row(&self.header, widths))
    }

    pub fn markdown_row(cells: &[Cell], widths: &[usize]) -> String {
        let cell = |(cell, &width): (&Cell, &usize)| {
            let padding = " ".repeat(width.max(NARROWEST).saturating_sub(cell.width()));
            inline(&cell.marked(), false).replace('|', "\\|") + &padding
        };
        format!("| {} |\n", cells.iter().zip(widths).map(cell).join(" | "))
    }
}

fn inline(text: &Text, is_heading: bool) -> String {
    let span = |span: &Span| match span {
        Span::Code(code) => code_span(code),
        Span::Plain(text) if !is_heading => escape(text),
        Span::Plain(text) | Span::Strong(text) if text.trim().is_empty() => text.clone(),
        Span::Plain(text) | Span::Strong(text) => {
            let start = text.len() - text.trim_start().len();
            format!(
                "{}**{}**{}",
                &text[..start],
                escape(text.trim()),
                &text[text.trim_end().len()..]
            )
        }
    };
    text.0.iter().map(span).collect()
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in text.chars() {
        if "\\`*_[]<>&~#".contains(c) {
            escaped.push('\\');
        }
        escaped.push(if c == '\n' { ' ' } else { c });
    }
    escaped
}

fn longest_backtick_run(text: &str) -> usize {
    text.split(|c| c != '`').map(str::len).max().unwrap_or(0)
}

fn code_span(code: &str) -> String {
    let fence = "`".repeat(longest_backtick_run(code) + 1);
    let is_padded = code.contains('`') || code.is_empty() || code.ends_with('\\');
    let padding = if is_padded { " " } else { "" };
    format!("{fence}{padding}{}{padding}{fence}", code.replace(['\n', '\r'], " "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terminals_show_as_themselves() {
        let mut table = Table::new(["a*b"]);
        table.push([Text::list(["|", "*", "<b>", "`"], " ", 9).into()]);
        assert_eq!(
            table.to_markdown(),
            "| a\\*b       |\n| --------- |\n| `\\|` `*` `<b>` `` ` `` |\n"
        );
    }
}
