//! Host code as Bison reads it, whatever its language: with C's strings, characters and comments,
//! inside which braces and `$` do not count.

use std::ops::Range;

use grammar_syntax::line_end;

/// A set of bytes, for skipping quickly over all others.
pub(crate) struct Stops([bool; 256]);

impl Stops {
    pub const fn at(mut bytes: &[u8]) -> Self {
        let mut table = [false; 256];
        while let [first, rest @ ..] = bytes {
            table[*first as usize] = true;
            bytes = rest;
        }
        Self(table)
    }

    #[inline]
    pub fn next(&self, bytes: &[u8], from: usize) -> Option<usize> {
        let distance = bytes.get(from..)?.iter().position(|&byte| self.0[usize::from(byte)])?;
        Some(from + distance)
    }
}

/// A string, a character or a comment.
#[derive(Clone, Copy)]
pub(crate) struct Opaque {
    pub end: usize,
    /// If not, it ends with its line, or with the text if it is a comment.
    pub is_closed: bool,
}

/// The extent of a block of code.
#[derive(Clone, Copy, Default)]
pub(super) struct Block {
    pub end: usize,
    pub has_open_quote: bool,
    /// It has what may start a raw string or a nested comment in a language other than C.
    pub has_other_quoting: bool,
}

/// What to do at a quote that does not close on its line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum AtOpenQuote {
    /// End the block with that line.
    Stop,
    /// Go on in the next line, as Bison does.
    GoOn,
}

/// The block whose `{` is at `start`, if it ends within `text`.
pub(super) fn braced(text: &str, start: usize, at_open_quote: AtOpenQuote) -> Option<Block> {
    static STOPS: Stops = Stops::at(b"{}<%\"'/`");
    let bytes = text.as_bytes();
    let mut block = Block::default();
    let mut depth = 1isize;
    let mut at = start + 1;
    loop {
        at = STOPS.next(bytes, at)?;
        let (change, length) = match bytes[at..] {
            [b'}', ..] if depth <= 1 => return Some(Block { end: at + 1, ..block }),
            [b'}', ..] => (-1, 1),
            [b'{', ..] => (1, 1),
            // C's digraphs count as braces, but only a real `}` ends the block.
            [b'%', b'>', ..] => (-1, 2),
            [b'<', b'%', ..] => (1, 2),
            [b'<', b'<', ..] => (0, 2),
            [b'<' | b'%', ..] => (0, 1),
            _ => (0, block.skip(text, at) - at),
        };
        depth += change;
        at += length;
        if block.has_open_quote && at_open_quote == AtOpenQuote::Stop {
            return Some(Block { end: at, ..block });
        }
    }
}

/// Whether the action's quotes all close, and its first `{` is closed by its last byte.
pub(crate) fn is_well_formed(action: &str) -> bool {
    let block = action.find('{').and_then(|start| braced(action, start, AtOpenQuote::Stop));
    block.is_some_and(|block| !block.has_open_quote && block.end == action.len())
}

/// The prologue whose `%{` is at `start`, if it ends within `text`.
pub(super) fn prologue(text: &str, start: usize, at_open_quote: AtOpenQuote) -> Option<Block> {
    static STOPS: Stops = Stops::at(b"%\"'/`");
    let mut block = Block::default();
    let mut at = start + "%{".len();
    loop {
        at = STOPS.next(text.as_bytes(), at)?;
        if text[at..].starts_with("%}") {
            return Some(Block { end: at + 2, ..block });
        }
        at = block.skip(text, at);
        if block.has_open_quote && at_open_quote == AtOpenQuote::Stop {
            return Some(Block { end: at, ..block });
        }
    }
}

impl Block {
    /// Passes one byte, or the string or comment that starts with it.
    fn skip(&mut self, text: &str, at: usize) -> usize {
        self.has_other_quoting |= matches!(
            text.as_bytes()[at - 1..],
            [_, b'`', ..] | [_, b'/', b'+', ..] | [b'r' | b'R', b'"', ..]
        );
        let Some(opaque) = opaque_at(text, at) else { return at + 1 };
        self.has_open_quote |= !opaque.is_closed;
        opaque.end
    }
}

/// Where each string, character and comment of the code starts.
pub(crate) fn opaque_parts(code: &str) -> impl Iterator<Item = (usize, Opaque)> {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let start = at + memchr::memchr3(b'"', b'\'', b'/', &code.as_bytes()[at..])?;
            let opaque = opaque_at(code, start);
            at = opaque.map_or(start + 1, |it| it.end);
            if let Some(opaque) = opaque {
                return Some((start, opaque));
            }
        }
    })
}

/// The parts of the code that are neither comments nor quoted.
pub(crate) fn code_spans(code: &str) -> impl Iterator<Item = Range<usize>> {
    let gaps = opaque_parts(code).map(|(start, opaque)| start..opaque.end);
    let mut start = 0;
    let gaps = gaps.chain(std::iter::once(code.len()..code.len()));
    gaps.map(move |gap| std::mem::replace(&mut start, gap.end)..gap.start)
}

/// The string, character or comment that starts at `at`.
pub(crate) fn opaque_at(text: &str, at: usize) -> Option<Opaque> {
    let bytes = text.as_bytes();
    match bytes[at] {
        b'"' | b'\'' => Some(quoted(bytes, at)),
        b'/' => {
            let second = past_splices(bytes, at + 1);
            match bytes.get(second)? {
                b'*' => Some(block_comment(bytes, second + 1)),
                b'/' => Some(Opaque { end: line_comment_end(text, second), is_closed: true }),
                _ => None,
            }
        }
        _ => None,
    }
}

/// A backslash at the end of a line joins the next line to it, even with blanks after it.
fn past_splices(bytes: &[u8], mut at: usize) -> usize {
    while bytes.get(at) == Some(&b'\\') {
        let blanks = bytes[at + 1..].iter().take_while(|it| b" \t\x0b\x0c".contains(it)).count();
        match bytes[at + 1 + blanks..] {
            [b'\n', ..] => at += blanks + 2,
            [b'\r', b'\n', ..] => at += blanks + 3,
            _ => break,
        }
    }
    at
}

fn is_line_end(bytes: &[u8], at: usize) -> bool {
    matches!(bytes.get(at), None | Some(b'\n' | b'\r'))
}

/// In quotes, a backslash joins two lines or escapes a byte, which may stand after further joins.
/// The longer reading wins, as in Bison's scanner.
fn past_backslash(bytes: &[u8], backslash: usize) -> usize {
    let next = backslash + 1;
    let escaped = [past_splices(bytes, next), next].into_iter().find(|&it| !is_line_end(bytes, it));
    past_splices(bytes, backslash).max(escaped.map_or(next, |it| it + 1))
}

fn quoted(bytes: &[u8], start: usize) -> Opaque {
    let mut at = start + 1;
    while !is_line_end(bytes, at) {
        if bytes[at] == bytes[start] {
            return Opaque { end: at + 1, is_closed: true };
        }
        at = if bytes[at] == b'\\' { past_backslash(bytes, at) } else { at + 1 };
    }
    Opaque { end: at, is_closed: false }
}

fn block_comment(bytes: &[u8], content: usize) -> Opaque {
    let mut after_stars = memchr::memchr_iter(b'*', &bytes[content..])
        .map(|at| past_splices(bytes, content + at + 1));
    let slash = after_stars.find(|&at| bytes.get(at) == Some(&b'/'));
    Opaque { end: slash.map_or(bytes.len(), |at| at + 1), is_closed: slash.is_some() }
}

fn line_comment_end(text: &str, mut from: usize) -> usize {
    loop {
        let end = line_end(text, from);
        let line = text[from..end].trim_end_matches([' ', '\t']);
        let Some(before_backslash) = line.strip_suffix('\\') else { return end };
        from = past_splices(text.as_bytes(), from + before_backslash.len());
        if from <= end {
            return end;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn braces_count_outside_the_strings_and_comments_of_c() {
        for action in [
            r#"{ f("}", '}', '\'', "\"}", 'a long } one'); }"#,
            "{ /* } */ if (x) { y(); } // }\n }",
            "{ if (a) <% b(); %> // \\ \n } \n }",
            "{ mean = sum/++count; }",
            "{ ` }",
            "{ \"a\\\n}\" /\\\n* } */ }",
        ] {
            let end = braced(&format!("{action} x }}"), 0, AtOpenQuote::GoOn).map(|it| it.end);
            assert_eq!(end, Some(action.len()), "{action}");
        }
    }

    #[test]
    fn spans_leave_out_quoted_text() {
        let code = r#"{ $$ = f("$1", $2); /* $3 */ }"#;
        let spans: String = code_spans(code).map(|span| &code[span]).collect();
        assert_eq!(spans, "{ $$ = f(, $2);  }");
    }
}
