//! Between byte offsets and the lines and columns of the protocol.

use grammar_syntax::TextSize;

/// What a column counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum ColumnUnit {
    Utf8,
    #[default]
    Utf16,
    Utf32,
}

impl ColumnUnit {
    pub fn width(self, c: char) -> usize {
        match self {
            Self::Utf8 => c.len_utf8(),
            Self::Utf16 => c.len_utf16(),
            Self::Utf32 => 1,
        }
    }
}

/// The lines of a text that does not change. They end at `\n`, `\r\n` and `\r` only.
pub struct Lines<'a> {
    text: &'a str,
    /// Ascending, and the first is 0. A text that ends in a line end has an empty last line.
    starts: Vec<u32>,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        let bytes = text.as_bytes();
        let ends = memchr::memchr2_iter(b'\n', b'\r', bytes)
            .filter(|&at| !bytes[at..].starts_with(b"\r\n"));
        Self { text, starts: std::iter::once(0).chain(ends.map(|at| at as u32 + 1)).collect() }
    }

    /// Counts from 0.
    pub fn line_of(&self, offset: TextSize) -> usize {
        self.starts.partition_point(|&start| start <= offset.into()) - 1
    }

    pub fn start(&self, line: usize) -> usize {
        self.starts.get(line).map_or(self.text.len(), |&start| start as usize)
    }

    /// Without its line end.
    pub fn text(&self, line: usize) -> &'a str {
        self.text[self.start(line)..self.start(line + 1)].trim_end_matches(['\n', '\r'])
    }

    /// The line and the column, both from 0.
    pub fn position(&self, offset: TextSize, unit: ColumnUnit) -> (usize, usize) {
        let line = self.line_of(offset);
        let before = &self.text[self.start(line)..offset.into()];
        let column = if before.is_ascii() {
            before.len()
        } else {
            before.chars().map(|c| unit.width(c)).sum()
        };
        (line, column)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_protocols_line_ends_count() {
        let text = "a\r\nb\rc\x0c\u{2028}😀d\n";
        let lines = Lines::new(text);
        let offset = TextSize::new(text.find('d').unwrap() as u32);
        assert_eq!(lines.position(offset, ColumnUnit::Utf16), (2, 5));
        assert_eq!(lines.position(offset, ColumnUnit::Utf32), (2, 4));
        assert_eq!((lines.text(0), lines.text(3)), ("a", ""));
    }
}
