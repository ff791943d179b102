//! The tokens of a Lezer file.

use grammar_syntax::SyntaxKind::{self, *};
use grammar_syntax::{Source, Token};

/// JavaScript's white space, which differs from Unicode's in two characters.
fn is_space(c: char) -> bool {
    c == '\u{feff}' || c.is_whitespace() && c != '\u{85}'
}

fn is_line_break(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{2028}' | '\u{2029}')
}

pub fn is_name_character(c: char) -> bool {
    c.is_alphabetic() || c.is_ascii_digit() || c == '_' || c == '-'
}

#[derive(Clone, Copy)]
pub struct Lexer<'a> {
    pub source: &'a Source<'a>,
    /// Strings and sets may span lines. After an error they are taken not to, because a quote
    /// that was just typed would swallow the rules below it.
    pub spans_lines: bool,
}

impl Lexer<'_> {
    pub fn token(&self, start: usize) -> Token {
        let rest = &self.source.text[start..];
        let run = |from: usize, holds: fn(char) -> bool| {
            start + rest[from..].find(|c| !holds(c)).map_or(rest.len(), |length| from + length)
        };
        let (kind, end) = match rest.as_bytes() {
            [b'/', b'/', ..] => (Comment, run(2, |c| !is_line_break(c))),
            [b'/', b'*', ..] => match self.source.comment_end(start + 2, "*/") {
                Some(end) => (Comment, end),
                None => (Unknown, start + 2),
            },
            [quote @ (b'"' | b'\''), ..] => self.quoted(Literal, start + 1, char::from(*quote)),
            [b'$' | b'!', b'[', ..] => self.quoted(Class, start + 2, ']'),
            [b'@', ..] => match run(1, is_name_character) {
                end if end > start + 1 => (Keyword, end),
                end => (Unknown, end),
            },
            [b'(' | b'[' | b'{' | b'<', ..] => (Open, start + 1),
            [b')' | b']' | b'}' | b'>', ..] => (Close, start + 1),
            [b'|', ..] => (Bar, start + 1),
            [b'*' | b'+' | b'?' | b'!' | b'~', ..] => (Operator, start + 1),
            [b',' | b'.' | b'=', ..] => (Separator, start + 1),
            _ if rest.starts_with(is_space) => (Whitespace, run(0, is_space)),
            _ if rest.starts_with(is_name_character) => (Name, run(0, is_name_character)),
            _ => (Unknown, start + rest.chars().next().map_or(0, char::len_utf8)),
        };
        self.source.token(kind, start, end)
    }

    /// The first token from `start` on that is not trivia.
    pub fn significant(&self, mut start: usize) -> Option<Token> {
        while start < self.source.text.len() {
            let token = self.token(start);
            if !token.kind.is_trivia() {
                return Some(token);
            }
            start = token.end;
        }
        None
    }

    /// Every token from `start` on that is not trivia.
    pub fn significant_from(self, start: usize) -> impl Iterator<Item = Token> {
        let mut at = start;
        std::iter::from_fn(move || self.significant(at).inspect(|token| at = token.end))
    }

    fn quoted(&self, kind: SyntaxKind, content: usize, closer: char) -> (SyntaxKind, usize) {
        let mut characters = self.source.text[content..].char_indices();
        while let Some((offset, c)) = characters.next() {
            if c == closer {
                return (kind, content + offset + 1);
            }
            let is_cut_off = match c {
                '\\' => characters.next().is_none_or(|(_, escaped)| is_line_break(escaped)),
                '\n' | '\r' => !self.spans_lines,
                _ => false,
            };
            if is_cut_off {
                break;
            }
        }
        self.source.touch(content + characters.offset());
        (Unknown, self.source.line_end(content))
    }
}
