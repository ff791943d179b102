//! The tokens of a Yacc file. A block of host code is one token, whose end [`blocks`] finds.
//!
//! Whatever looks past the line that its token ends on must say so with `Source::touch`.

use std::ops::Range;

use grammar_syntax::SyntaxKind::{self, *};
use grammar_syntax::{Source, Token, is_space, line_end};

use super::blocks::{self, CodeState};

/// In bytes. It bounds what a half-typed `<` can swallow.
const LONGEST_BROKEN_TAG: usize = 512;

/// The parts of a file, with a `%%` between each two.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Section {
    #[default]
    Declarations,
    Rules,
    Epilogue,
}

impl Section {
    pub fn next(self) -> Self {
        match self {
            Self::Declarations => Self::Rules,
            Self::Rules | Self::Epilogue => Self::Epilogue,
        }
    }
}

pub(super) struct Lexer<'a> {
    pub source: &'a Source<'a>,
    pub code: CodeState,
    /// It has passed a comma, an invisible character or an arrow, and made the best of it.
    pub saw_stray: bool,
}

pub(crate) fn is_name_start(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_' || byte == b'.'
}

pub(crate) fn name_length(bytes: &[u8]) -> usize {
    bytes.iter().take_while(|&&it| is_name_start(it) || it.is_ascii_digit() || it == b'-').count()
}

impl<'a> Lexer<'a> {
    pub fn new(source: &'a Source<'a>, code: CodeState) -> Self {
        Self { source, code, saw_stray: false }
    }

    /// The token at `start`, which must lie before the end.
    #[inline]
    pub fn token(&mut self, start: usize) -> Token {
        let (kind, end) = self.scan(start);
        self.source.token(kind, start, end)
    }

    fn scan(&mut self, start: usize) -> (SyntaxKind, usize) {
        let source = self.source;
        let text = source.text;
        let bytes = text.as_bytes();
        let rest = &bytes[start..];
        let line = |kind| (kind, source.line_end(start));
        let sized = |kind, length: usize| (kind, start + length);
        match rest {
            [b' ' | b'\t' | b'\n' | b'\r', ..] => {
                sized(Whitespace, rest.iter().take_while(|it| it.is_ascii_whitespace()).count())
            }
            [b'_', b'(', b'"', ..] => {
                translatable_end(source, start).map_or_else(|| line(Unknown), |end| (Literal, end))
            }
            [first, ..] if is_name_start(*first) => sized(Name, name_length(rest)),
            [b'|', ..] => sized(Bar, 1),
            // `→` starts with the byte 0xe2.
            [b':', b':', b'=', ..] | [b'-', b'>', ..] | [0xe2, ..]
                if let Some(arrow) = arrow_after_head(source, start) =>
            {
                self.saw_stray = true;
                sized(Sign, arrow.len())
            }
            [b':', ..] => sized(Sign, 1),
            [b';', ..] => sized(Terminator, 1),
            [b'=', ..] => sized(Separator, 1),
            // Bison skips it. As white space, the formatter would drop it.
            [b',', ..] => {
                self.saw_stray = true;
                sized(Comment, 1)
            }
            // Like Bison, it takes `12abc` as one token, which is then refused.
            [b'0'..=b'9', ..] => sized(Number, name_length(rest)),
            [b'\'' | b'"', ..] => {
                quoted_end(bytes, start).map_or_else(|end| (Unknown, end), |end| (Literal, end))
            }
            [b'/', b'/', ..] => line(Comment),
            [b'/', b'*', ..] => source
                .comment_end(start + 2, "*/")
                .map_or_else(|| line(Unknown), |end| (Comment, end)),
            [b'#', ..] if source.indent(start) == Some(0) => {
                let is_position = is_line_directive(&text[start..source.line_end(start)]);
                line(if is_position { Comment } else { Unknown })
            }
            [b'{', ..] => self.code.read(source, &blocks::BRACED, start),
            // A predicate, `%?{ … }`.
            [b'%', b'?', tail @ ..] if tail.trim_ascii_start().starts_with(b"{") => {
                let brace = bytes.len() - tail.trim_ascii_start().len();
                self.code.read(source, &blocks::BRACED, brace)
            }
            [b'%', b'{', ..] => self.code.read(source, &blocks::PROLOGUE, start),
            [b'%', b'%', ..] => sized(SectionMark, 2),
            [b'%', tail @ ..] if tail.first().is_some_and(|&it| is_name_start(it)) => {
                let length = 1 + name_length(tail);
                sized(if &rest[..length] == b"%empty" { Empty } else { Keyword }, length)
            }
            // The first Yacc's signs for `%left`, `%token` and the like.
            [b'%', b'<' | b'>' | b'0' | b'2' | b'=', b' ' | b'\t', ..] => sized(Keyword, 2),
            [b'%', b'?', tail @ ..] => {
                // The search for a predicate's brace went this far.
                source.touch(bytes.len() - tail.trim_ascii_start().len());
                sized(Unknown, 2)
            }
            [b'<', ..] => tag_end(source, start).map_or_else(|| line(Unknown), |end| (Tag, end)),
            [b'[', ..] => {
                let name = label_name(source, start);
                let end = past_trivia(source, name.end);
                let is_closed = !name.is_empty() && bytes.get(end) == Some(&b']');
                if is_closed { (Reference, end + 1) } else { sized(Unknown, 1) }
            }
            _ => match text[start..].chars().next() {
                Some(c) if is_space(c) => {
                    self.saw_stray = true;
                    sized(Whitespace, c.len_utf8())
                }
                Some(c) if c.is_control() => line(Unknown),
                c => sized(Unknown, c.map_or(1, char::len_utf8)),
            },
        }
    }
}

/// Whether the text up to its first block of code is made of Bison's tokens.
pub(super) fn is_grammar(text: &str) -> bool {
    let source = Source::new(text);
    let mut lexer = Lexer::new(&source, CodeState::default());
    let mut at = 0;
    while at < text.len() && !["{", "%{", "%?", "%%"].iter().any(|it| text[at..].starts_with(it)) {
        let token = lexer.token(at);
        if token.kind == Unknown {
            return false;
        }
        at = token.end;
    }
    true
}

/// Whether Bison has a token start at the offset, above the epilogue.
pub(crate) fn is_grammar_at(text: &str, offset: usize) -> bool {
    let source = Source::new(text);
    let mut lexer = Lexer::new(&source, CodeState::default());
    let mut at = 0;
    let mut section = Section::Declarations;
    while at < offset && section != Section::Epilogue {
        let token = lexer.token(at);
        if token.kind == SectionMark {
            section = section.next();
        }
        at = token.end;
    }
    at == offset && section != Section::Epilogue
}

/// A textbook's sign, if only a name stands before it on its line.
pub(crate) fn arrow_after_head(source: &Source, start: usize) -> Option<&'static str> {
    let arrow = ["->", "::=", "→"].into_iter().find(|it| source.text[start..].starts_with(it))?;
    let head = source.text[..start].trim_end_matches([' ', '\t']);
    let before = head.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || c == '_');
    (before.len() < head.len() && source.indent(before.len()).is_some()).then_some(arrow)
}

/// `#line 12` or `#line 12 "file"`.
fn is_line_directive(line: &str) -> bool {
    let Some(number) = line.strip_prefix("#line ") else { return false };
    let file = number.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_quoted = file.strip_prefix(" \"").is_some_and(|it| it.ends_with('"'));
    file.len() < number.len() && (file.is_empty() || is_quoted)
}

/// `_("text")`, which only `")` ends.
fn translatable_end(source: &Source, start: usize) -> Option<usize> {
    let bytes = source.text.as_bytes();
    let mut quote = start + "_(".len();
    loop {
        let end = quoted_end(bytes, quote).ok()?;
        if bytes.get(end) == Some(&b')') {
            return Some(end + 1);
        }
        // That quote is part of the text, so the search goes on from it.
        quote = end - 1;
    }
}

fn past_trivia(source: &Source, mut at: usize) -> usize {
    loop {
        source.touch(at);
        at = match source.text.as_bytes()[at..] {
            [b' ' | b'\t' | b'\n' | b'\r' | b',', ..] => at + 1,
            [b'/', b'/', ..] => source.line_end(at),
            [b'/', b'*', ..] if let Some(end) = source.comment_end(at + 2, "*/") => end,
            _ => return at,
        };
    }
}

/// Where the name is in the `[name]` that opens at `start`.
pub(crate) fn label_name(source: &Source, start: usize) -> Range<usize> {
    let start = past_trivia(source, start + 1);
    match &source.text.as_bytes()[start..] {
        name @ [first, ..] if is_name_start(*first) => start..start + name_length(name),
        _ => start..start,
    }
}

/// The end of the text in the quotes that open at `start`, or else the end of its line.
pub(super) fn quoted_end(bytes: &[u8], start: usize) -> Result<usize, usize> {
    let mut at = start + 1;
    loop {
        match bytes.get(at..).unwrap_or_default() {
            [] | [b'\n' | b'\r', ..] => return Err(at.min(bytes.len())),
            [b'\\', b'\r', b'\n', ..] => at += 3,
            [b'\\', ..] => at += 2,
            [quote, ..] if *quote == bytes[start] => return Ok(at + 1),
            _ => at += 1,
        }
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
        let starts_with_sign =
            matches!(line.trim_ascii(), [b'|'] | [b'|', b' ' | b'\t', ..] | [b';'] | [b'%', ..]);
        if is_head || starts_with_sign {
            return at + 1;
        }
        at = end;
    }
    bytes.len()
}

/// `<std::vector<int>>`; the `>` of `->` closes nothing. It may go on over lines that cannot be
/// rules or declarations.
fn tag_end(source: &Source, start: usize) -> Option<usize> {
    let bytes = source.text.as_bytes();
    let mut depth = 0usize;
    let mut is_first_line = true;
    for (at, &byte) in bytes.iter().enumerate().skip(start) {
        if !is_first_line {
            source.touch(at + 1);
            if b"%{|;".contains(&byte) || at > start + LONGEST_BROKEN_TAG {
                return None;
            }
        }
        match byte {
            b'<' => depth += 1,
            b'>' if bytes[at - 1] == b'-' => {}
            b'>' if depth == 1 => return Some(at + 1),
            b'>' => depth -= 1,
            b'\n' | b'\r' => is_first_line = false,
            _ => {}
        }
    }
    source.touch(bytes.len());
    None
}
