//! Strings, sets and built-in classes. Lezer's tokenizers read UTF-16, so texts are kept in it.

use std::fmt::{self, Write};
use std::ops::Range;

/// Code points.
pub type Characters = Range<u32>;

/// One past the last code point.
pub const CHARACTER_BOUND: u32 = 0x11_0000;

/// What a string stands for. It may hold half of a surrogate pair.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Text(pub Vec<u16>);

impl Text {
    /// Reads a string, quotes included.
    pub fn of_literal(literal: &str) -> Result<Self, String> {
        unescape(&literal[1..literal.len() - 1], '-').map(Self)
    }

    pub fn plain(&self) -> String {
        String::from_utf16_lossy(&self.0)
    }

    fn code_points(&self) -> impl Iterator<Item = u32> + '_ {
        let decoded = char::decode_utf16(self.0.iter().copied());
        decoded.map(|c| c.map_or_else(|half| half.unpaired_surrogate().into(), u32::from))
    }
}

/// As a Lezer string.
impl fmt::Display for Text {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for code in self.code_points() {
            match char::from_u32(code) {
                Some('\n') => f.write_str("\\n")?,
                Some('\r') => f.write_str("\\r")?,
                Some('\t') => f.write_str("\\t")?,
                Some(c @ ('"' | '\\')) => write!(f, "\\{c}")?,
                Some(c) if c == ' ' || !(c.is_control() || c.is_whitespace()) => f.write_char(c)?,
                _ => write!(f, "\\u{{{code:x}}}")?,
            }
        }
        f.write_char('"')
    }
}

/// Resolves escapes, and puts `dash` for each `-` that is not escaped.
fn unescape(mut rest: &str, dash: char) -> Result<Vec<u16>, String> {
    let mut units = Vec::with_capacity(rest.len());
    while let Some(c) = rest.chars().next() {
        rest = &rest[c.len_utf8()..];
        let (code, length) = match c {
            '\\' => escape(rest),
            '-' => (dash.into(), 0),
            _ => (c.into(), 0),
        };
        match (u16::try_from(code), char::from_u32(code)) {
            (Ok(unit), _) => units.push(unit),
            (_, Some(c)) => units.extend_from_slice(c.encode_utf16(&mut [0; 2])),
            _ => return Err(format!("`\\{}` is past the last character", &rest[..length])),
        }
        rest = &rest[length..];
    }
    Ok(units)
}

/// The code point and length of the escape that `rest` starts with, after its backslash.
fn escape(rest: &str) -> (u32, usize) {
    let Some(letter) = rest.chars().next() else { return ('\\'.into(), 0) };
    let after = &rest[letter.len_utf8()..];
    let count_digits = |text: &str| text.bytes().take_while(u8::is_ascii_hexdigit).count();
    let number = |digits: &str| u32::from_str_radix(digits, 16).unwrap_or(u32::MAX);
    let braced = after.strip_prefix('{').and_then(|inside| {
        let (digits, end) = inside.split_at(count_digits(inside));
        (!digits.is_empty() && end.starts_with('}')).then_some(digits)
    });
    match letter {
        'u' | 'U' if let Some(digits) = braced => (number(digits), digits.len() + 3),
        'u' | 'U' if count_digits(after) >= 4 => (number(&after[..4]), 5),
        'x' | 'X' if count_digits(after) >= 2 => (number(&after[..2]), 3),
        'n' => (0x0a, 1),
        't' => (0x09, 1),
        'r' => (0x0d, 1),
        'f' => (0x0c, 1),
        '0' => (0, 1),
        // The generator takes the capitals for escapes too, all of them for a backspace.
        'b' | 'B' | 'N' | 'T' | 'R' | 'F' => (0x08, 1),
        _ => (letter.into(), letter.len_utf8()),
    }
}

/// The ascending ranges that `$[…]` or `![…]` lists.
pub fn listed_ranges(set: &str) -> Result<Vec<Characters>, String> {
    /// The noncharacter that the generator reads a bare `-` as, even at an end of a range.
    const DASH: char = '\u{fdda}';
    let codes: Vec<_> = Text(unescape(&set[2..set.len() - 1], DASH)?).code_points().collect();
    let shown = |code| {
        let c = char::from_u32(code).filter(|&c| c != DASH).unwrap_or('-');
        c.escape_debug().to_string()
    };
    let mut ranges = Vec::new();
    let mut rest = &codes[..];
    while let Some(&low) = rest.first() {
        if let [_, dash, high, ..] = *rest
            && dash == u32::from(DASH)
        {
            if high < low {
                return Err(format!("the range `{}-{}` runs backwards", shown(low), shown(high)));
            }
            ranges.push(low..high + 1);
            rest = &rest[3..];
        } else {
            let code = if low == u32::from(DASH) { '-'.into() } else { low };
            ranges.push(code..code + 1);
            rest = &rest[1..];
        }
    }
    ranges.sort_by_key(|range| range.start);
    match ranges.windows(2).find(|pair| pair[1].start < pair[0].end) {
        Some(pair) => Err(format!("this set lists `{}` twice", shown(pair[1].start))),
        None => Ok(ranges),
    }
}

pub fn complement(ascending: &[Characters]) -> Vec<Characters> {
    let starts = [0].into_iter().chain(ascending.iter().map(|range| range.end));
    let ends = ascending.iter().map(|range| range.start).chain([CHARACTER_BOUND]);
    starts.zip(ends).map(|(start, end)| start..end).filter(|gap| !gap.is_empty()).collect()
}

/// A class such as `@digit`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct BuiltIn {
    pub name: &'static str,
    /// Inclusive. `@eof` has none.
    pub ranges: &'static [(char, char)],
}

impl BuiltIn {
    pub const ALL: [Self; 6] = [
        Self { name: "asciiLetter", ranges: &[('A', 'Z'), ('a', 'z')] },
        Self { name: "asciiLowercase", ranges: &[('a', 'z')] },
        Self { name: "asciiUppercase", ranges: &[('A', 'Z')] },
        Self { name: "digit", ranges: &[('0', '9')] },
        Self { name: "whitespace", ranges: WHITE_SPACE },
        Self { name: "eof", ranges: &[] },
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|class| class.name == name)
    }

    pub fn of_keyword(keyword: &str) -> Option<Self> {
        Self::named(keyword.strip_prefix('@')?)
    }
}

/// Unicode's `White_Space`.
const WHITE_SPACE: &[(char, char)] = &[
    ('\t', '\r'),
    (' ', ' '),
    ('\u{85}', '\u{85}'),
    ('\u{a0}', '\u{a0}'),
    ('\u{1680}', '\u{1680}'),
    ('\u{2000}', '\u{200a}'),
    ('\u{2028}', '\u{2029}'),
    ('\u{202f}', '\u{202f}'),
    ('\u{205f}', '\u{205f}'),
    ('\u{3000}', '\u{3000}'),
];

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn escapes_are_resolved_and_shown_again() {
        let shown = |literal| Text::of_literal(literal).map(|text| text.to_string());
        assert_eq!(shown(r"'\x41\u0042\u{1F600}\q\n'").unwrap(), r#""AB😀q\n""#);
        assert_eq!(shown(r"'\ud800\u12'").unwrap(), r#""\u{d800}u12""#);
        assert!(shown(r"'\u{110000}'").is_err());
    }

    #[test]
    fn a_dash_makes_a_range_only_between_two_characters() {
        assert_eq!(listed_ranges("$[a-c-]").unwrap(), [45..46, 97..100]);
        assert_eq!(listed_ranges(r"$[a\-c]").unwrap(), [45..46, 97..98, 99..100]);
        assert!(listed_ranges("$[c-a]").unwrap_err().contains("backwards"));
        assert!(listed_ranges("$[a-cb]").unwrap_err().contains("`b` twice"));
    }
}
