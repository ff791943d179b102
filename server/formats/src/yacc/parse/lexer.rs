use grammar_syntax::SyntaxKind::{self, *};
use grammar_syntax::{Source, Token, is_space, line_end};

use super::code::{braced_end, prologue_end, quoted_end};

pub(super) struct Lexer<'a> {
    pub source: &'a Source<'a>,
    /// Some code above was never closed. Later code is then searched only as far as the next rule,
    /// so that a file of open braces takes linear time.
    pub has_unclosed_code: bool,
}

fn is_name_start(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_' || byte == b'.'
}

fn name_length(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|&&it| is_name_start(it) || it.is_ascii_digit() || it == b'-').count()
}

impl Lexer<'_> {
    /// The token at `start`, which must lie before the end.
    #[inline]
    pub fn token(&mut self, start: usize) -> Token {
        let (kind, end) = self.scan(start);
        self.source.token(kind, start, end)
    }

    fn scan(&mut self, start: usize) -> (SyntaxKind, usize) {
        let source = self.source;
        let (text, bytes) = (source.text, source.text.as_bytes());
        let rest = &bytes[start..];
        let line = |kind| (kind, source.line_end(start));
        let sized = |kind, length: usize| (kind, start + length);
        match rest {
            [b' ' | b'\t' | b'\n' | b'\r', ..] => {
                sized(Whitespace, rest.iter().take_while(|it| it.is_ascii_whitespace()).count())
            }
            [b'_', b'(', b'"', ..] => match quoted_end(bytes, start + 2) {
                Ok(end) if bytes.get(end) == Some(&b')') => (Literal, end + 1),
                _ => line(Unknown),
            },
            [first, ..] if is_name_start(*first) => sized(Name, name_length(rest)),
            [b'|', ..] => sized(Bar, 1),
            [b':', ..] => sized(Sign, 1),
            [b';', ..] => sized(Terminator, 1),
            [b',' | b'=', ..] => sized(Separator, 1),
            [b'0'..=b'9', ..] => sized(Number, name_length(rest)),
            [b'\'' | b'"', ..] => {
                quoted_end(bytes, start).map_or_else(|end| (Unknown, end), |end| (Literal, end))
            }
            [b'/', b'/', ..] => line(Comment),
            [b'/', b'*', ..] => source
                .comment_end(start + 2, "*/")
                .map_or_else(|| line(Unknown), |end| (Comment, end)),
            [b'#', b'l', b'i', b'n', b'e', b' ', ..] if source.indent(start) == Some(0) => {
                line(Comment)
            }
            [b'{', ..] => self.code(Action, start, braced_end),
            [b'%', b'?', tail @ ..] if tail.trim_ascii_start().starts_with(b"{") => {
                self.code(Action, bytes.len() - tail.trim_ascii_start().len(), braced_end)
            }
            [b'%', b'{', ..] => self.code(Code, start, prologue_end),
            [b'%', b'%', ..] => sized(SectionMark, 2),
            [b'%', tail @ ..] if tail.first().is_some_and(|&it| is_name_start(it)) => {
                let length = 1 + name_length(tail);
                sized(if &rest[..length] == b"%empty" { Empty } else { Keyword }, length)
            }
            [b'%', b'?', tail @ ..] => {
                source.touch(bytes.len() - tail.trim_ascii_start().len());
                sized(Unknown, 2)
            }
            [b'<', ..] => {
                tag_length(rest).map_or_else(|| line(Unknown), |length| sized(Tag, length))
            }
            [b'[', tail @ ..] => {
                let blanks = |from: usize| {
                    tail[from..].iter().take_while(|it| matches!(it, b' ' | b'\t')).count()
                };
                let name_end = blanks(0) + name_length(&tail[blanks(0)..]);
                let end = name_end + blanks(name_end);
                let is_closed = name_end > blanks(0) && tail.get(end) == Some(&b']');
                if is_closed { sized(Reference, end + 2) } else { sized(Unknown, 1) }
            }
            _ => match text[start..].chars().next() {
                Some(c) if is_space(c) => sized(Whitespace, c.len_utf8()),
                Some(c) if c.is_control() => line(Unknown),
                c => sized(Unknown, c.map_or(1, char::len_utf8)),
            },
        }
    }

    fn code(
        &mut self,
        kind: SyntaxKind,
        start: usize,
        find_end: fn(&str, usize) -> Option<usize>,
    ) -> (SyntaxKind, usize) {
        let text = self.source.text;
        let bound = if self.has_unclosed_code { next_rule_line(text, start) } else { text.len() };
        if let Some(end) = find_end(&text[..bound], start) {
            if self.has_unclosed_code {
                self.source.touch(bound);
            }
            return (kind, end);
        }
        self.has_unclosed_code = true;
        self.source.touch(bound);
        let end = text[..next_rule_line(text, start)].trim_end().len();
        (Unknown, end.max(start + 1))
    }
}

/// The start of the next line that looks like grammar and not like code.
pub(super) fn next_rule_line(text: &str, from: usize) -> usize {
    let bytes = text.as_bytes();
    let mut at = line_end(text, from);
    while at < bytes.len() {
        let end = line_end(text, at + 1);
        let line = &bytes[at + 1..end];
        let after_name = line[name_length(line)..].trim_ascii();
        let is_head = line.first().is_some_and(|&it| is_name_start(it))
            && matches!(after_name, [] | [b':'] | [b':', b' ' | b'\t', ..]);
        if is_head
            || matches!(line.trim_ascii(), [b'|'] | [b'|', b' ' | b'\t', ..] | [b';'] | [b'%', ..])
        {
            return at + 1;
        }
        at = end;
    }
    bytes.len()
}

/// `<std::vector<int>>`; the `>` of `->` closes nothing.
fn tag_length(bytes: &[u8]) -> Option<usize> {
    let mut depth = 0usize;
    for (at, &byte) in bytes.iter().enumerate().take_while(|it| !matches!(it.1, b'\n' | b'\r')) {
        match byte {
            b'<' => depth += 1,
            b'>' if bytes[at - 1] == b'-' => {}
            b'>' if depth == 1 => return Some(at + 1),
            b'>' => depth -= 1,
            _ => {}
        }
    }
    None
}
