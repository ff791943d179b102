//! GitHub's Markdown. Columns are padded to the width that shows once an editor such as Neovim has
//! concealed the markup.

use grammar_analysis::visible;
use itertools::Itertools;

use crate::{Block, Cell, Page, Span, Table, Text};

/// Some renderers want three dashes in each column of a table's ruler.
const NARROWEST: usize = 3;

impl Page {
    pub fn to_markdown(&self) -> String {
        let block = |block: &Block| match block {
            Block::Heading(text) => format!("{}\n", inline(text, Place::Heading)),
            Block::Paragraph(text) => format!("{}\n", inline(text, Place::Paragraph)),
            Block::Table(table) => table.to_markdown(),
            Block::Preformatted(lines) => {
                let fence = "`".repeat(3.max(longest_backtick_run(lines) + 1));
                format!("{fence}text\n{}\n{fence}\n", lines.trim_end())
            }
        };
        self.blocks.iter().map(block).join("\n")
    }
}

impl Text {
    pub fn to_markdown(&self) -> String {
        inline(self, Place::Paragraph)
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
            inline(&cell.marked(), Place::Cell) + &padding
        };
        format!("| {} |\n", cells.iter().zip(widths).map(cell).join(" | "))
    }
}

/// Where a line stands, which decides how it is written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Heading,
    Paragraph,
    Cell,
}

fn inline(text: &Text, place: Place) -> String {
    let mut line = String::new();
    // Code spans that touch would read as one with a longer fence, so they are written as one.
    let both_code =
        |left: &Span, right: &Span| matches!((left, right), (Span::Code(_), Span::Code(_)));
    for spans in text.0.chunk_by(both_code) {
        let text = visible(&spans.iter().map(Span::as_str).collect::<String>()).into_owned();
        line += &match spans[0] {
            Span::Code(_) if place == Place::Cell => code_in_cell(&text),
            Span::Code(_) => code_span(&text),
            Span::Plain(_) if place != Place::Heading => escape(&text),
            Span::Plain(_) | Span::Strong(_) => strong(&text),
        };
    }
    if place == Place::Cell { line } else { without_block_start(line.trim_start()) }
}

/// Only the words are bold: `**` next to punctuation may not count as markup, and then shows.
fn strong(text: &str) -> String {
    let is_edge = |c: char| !c.is_alphanumeric();
    let words = text.trim_matches(is_edge);
    let start = text.len() - text.trim_start_matches(is_edge).len();
    let (before, after) = (&text[..start], &text[start + words.len()..]);
    // A bracket that the words opened stays with them, where a space or the end follows it.
    let (words, after) = match after.strip_prefix(')') {
        Some(rest) if rest.starts_with([' ', '.', ':']) => {
            (&text[start..=start + words.len()], rest)
        }
        _ => (words, after),
    };
    if words.is_empty() {
        return escape(text);
    }
    format!("{}**{}**{}", escape(before), escape(words), escape(after))
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for (at, c) in text.char_indices() {
        // Renderers make links of bare addresses, unless an escape breaks them up.
        let follows_www =
            || text.get(at.saturating_sub(3)..at).is_some_and(|it| it.eq_ignore_ascii_case("www"));
        let joins_address = c == '@' || text[at..].starts_with("://") || c == '.' && follows_www();
        if joins_address || "\\`*_[]<>&~#|".contains(c) {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped
}

/// Keeps a paragraph from being read as a list or a rule.
fn without_block_start(line: &str) -> String {
    let after_digits = line.trim_start_matches(|c: char| c.is_ascii_digit());
    let digits = &line[..line.len() - after_digits.len()];
    let signs: &[char] = if digits.is_empty() { &['-', '+', '='] } else { &['.', ')'] };
    if after_digits.starts_with(signs) { format!("{digits}\\{after_digits}") } else { line.into() }
}

/// A table needs a backslash before each `|`, even in code. Renderers disagree on what that means
/// after a backslash of the user's own, so those are written outside the code.
fn code_in_cell(code: &str) -> String {
    let span = |code: &str| code_span(code).replace('|', "\\|");
    let mut written = String::new();
    let mut rest = code;
    while let Some(at) = rest.find("\\|") {
        let before = rest[..at].trim_end_matches('\\');
        if !before.is_empty() {
            written += &span(before);
        }
        written += &escape(&rest[before.len()..=at]);
        rest = &rest[at + 1..];
    }
    written + &span(rest)
}

fn longest_backtick_run(text: &str) -> usize {
    text.split(|c| c != '`').map(str::len).max().unwrap_or(0)
}

fn code_span(code: &str) -> String {
    let fence = "`".repeat(longest_backtick_run(code) + 1);
    // A renderer drops one space from each end, if both have one and there is more than spaces.
    let loses_spaces = code.starts_with(' ') && code.ends_with(' ') && !code.trim().is_empty();
    let is_padded = code.contains('`') || code.is_empty() || code.ends_with('\\') || loses_spaces;
    let padding = if is_padded { " " } else { "" };
    format!("{fence}{padding}{code}{padding}{fence}")
}

#[cfg(test)]
mod tests {
    use pulldown_cmark::{Event, Options, Parser, Tag};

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

    /// The text of each paragraph, cell and block, as a real renderer shows it.
    fn rendered(markdown: &str) -> Vec<String> {
        let mut texts: Vec<String> = Vec::new();
        let options = Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH;
        for event in Parser::new_ext(markdown, options) {
            match event {
                Event::Start(Tag::Paragraph | Tag::TableCell | Tag::CodeBlock(_)) => {
                    texts.push(String::new());
                }
                Event::Start(Tag::Strong | Tag::Table(_) | Tag::TableHead | Tag::TableRow) => {}
                Event::Text(text) | Event::Code(text) => *texts.last_mut().unwrap() += &text,
                Event::End(_) => {}
                markup => panic!("{markup:?} in {markdown}"),
            }
        }
        texts.iter().map(|it| it.trim().to_owned()).collect()
    }

    #[test]
    fn any_text_stays_text_in_a_real_renderer() {
        const PIECES: [&str; 24] = [
            "\\", "\\", "|", "|", "`", "```", "![x](y)", "[a]: b", "<img>", "*", "**", "_", "~~",
            "&amp;", "#", "- ", "1.", " ", "a", "é", ")", "\n", "\u{1b}", "www.a.b",
        ];
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..3000 {
            let user: String =
                (0..random.usize(1..6)).map(|_| PIECES[random.usize(..PIECES.len())]).collect();
            let shown = visible(&user);
            let line = Text::from("on ").code(&user).plain(": then ").code(&user).code("!");
            let whole_line = format!("on {shown}: then {shown}!");
            let mut table = Table::new([Cell::code(&user), Cell::from(&*user)]);
            table.push([line.clone().into(), "end".into()]);
            let mut page = Page::default();
            page.heading(line);
            page.paragraph(format!("{user}."));
            page.table(table);
            let expected = [&whole_line, &format!("{shown}."), &*shown, &shown, &whole_line, "end"];
            let markdown = page.to_markdown();
            assert_eq!(rendered(&markdown), expected.map(str::trim), "{markdown}");
        }
    }
}
