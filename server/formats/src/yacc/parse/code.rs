//! Finds the end of host code. Braces do not count inside the strings, characters and comments of
//! C, C++, Java, D and Go.

use std::ops::Range;

use grammar_syntax::line_end;

/// The parts of host code that are neither comments nor quoted, where `$1` is a reference.
pub fn code_spans(code: &str) -> Vec<Range<usize>> {
    let mut spans = Vec::new();
    let (mut start, mut at) = (0, 0);
    while at < code.len() {
        match opaque_end(code, at) {
            Some(end) => {
                spans.push(start..at);
                (start, at) = (end, end);
            }
            None => at += 1,
        }
    }
    spans.push(start..code.len());
    spans.retain(|span| !span.is_empty());
    spans
}

/// The end of the block whose `{` is at `start`, if it ends within `text`.
pub(super) fn braced_end(text: &str, start: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    let (mut depth, mut at) = (0usize, start);
    loop {
        match (*bytes.get(at)?, bytes.get(at + 1)) {
            (b'<', Some(b'<')) => at += 1,
            (b'{', _) | (b'<', Some(b'%')) => depth += 1,
            (b'}', _) if depth <= 1 => return Some(at + 1),
            (b'}', _) | (b'%', Some(b'>')) => depth = depth.saturating_sub(1),
            (b'"' | b'\'' | b'`' | b'/', _) => at = opaque_end(text, at).map_or(at, |end| end - 1),
            _ => {}
        }
        at += 1;
    }
}

/// The end of the prologue whose `%{` is at `start`.
pub(super) fn prologue_end(text: &str, start: usize) -> Option<usize> {
    let mut at = start + 2;
    while !text.as_bytes().get(at..)?.starts_with(b"%}") {
        at = opaque_end(text, at).unwrap_or(at + 1);
    }
    Some(at + 2)
}

/// The end of the string, character or comment that starts at `at`. An unclosed one that may span
/// lines runs to the end of the text.
fn opaque_end(text: &str, at: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    let (before, rest) = bytes.split_at_checked(at)?;
    let until = |skip: usize, closer: &str| {
        Some(text[at + skip..].find(closer).map_or(text.len(), |it| at + skip + it + closer.len()))
    };
    let word = || {
        let length = before
            .iter()
            .rev()
            .take(40)
            .take_while(|it| it.is_ascii_alphanumeric() || **it == b'_');
        &before[at - length.count()..]
    };
    match rest {
        [b'/', b'*', ..] => until(2, "*/"),
        [b'/', b'/', ..] => Some(line_comment_end(text, at)),
        [b'/', b'+', b' ' | b'+' | b'\t' | b'\n' | b'\r', ..] => {
            Some(nested_comment_end(bytes, at))
        }
        [b'`', ..] => until(1, "`"),
        [b'"', b'"', b'"', b'\n' | b'\r', ..] => until(3, "\"\"\""),
        [b'"', tail @ ..] => match word() {
            b"R" | b"LR" | b"uR" | b"UR" | b"u8R"
                if let Some(length) = tail.iter().take(17).position(|&it| it == b'(') =>
            {
                until(length + 2, &format!("){}\"", &text[at + 1..at + 1 + length]))
            }
            b"r" => until(1, "\""),
            _ => Some(quoted_end(bytes, at).unwrap_or_else(|end| end)),
        },
        // In `1'000` the quote separates digits.
        [b'\'', ..] if word().first().is_some_and(u8::is_ascii_digit) => None,
        [b'\'', ..] => quoted_end(&bytes[..bytes.len().min(at + 16)], at).ok(),
        _ => None,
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

/// A backslash at the end of the line continues the comment.
fn line_comment_end(text: &str, start: usize) -> usize {
    let mut end = line_end(text, start);
    while end < text.len() && text[..end].ends_with('\\') {
        end = line_end(text, end + if text[end..].starts_with("\r\n") { 2 } else { 1 });
    }
    end
}

/// D's `/+ … +/`.
fn nested_comment_end(bytes: &[u8], start: usize) -> usize {
    let (mut depth, mut at) = (0, start);
    while at < bytes.len() {
        (depth, at) = match bytes[at..] {
            [b'/', b'+', ..] => (depth + 1, at + 2),
            [b'+', b'/', ..] if depth == 1 => return at + 2,
            [b'+', b'/', ..] => (depth - 1, at + 2),
            _ => (depth, at + 1),
        };
    }
    bytes.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn braces_in_strings_and_comments_do_not_count() {
        for action in [
            r#"{ f("}", '}', '\'', "\"}"); }"#,
            "{ /* } */ if (x) { y(); } // }\n }",
            r#"{ auto s = R"x(}")x"; int n = 1'000; g('}'); }"#,
            "{ s := `}\n\"`; }",
            "{ /+ } /+ } +/ } +/ r\"\\\"; }",
            "{ var s = \"\"\"\n } \" \"\"\"; }",
            "{ if (a) <% b(); %> // \\\n } \n }",
        ] {
            assert_eq!(braced_end(&format!("{action} x }}"), 0), Some(action.len()), "{action}");
        }
    }

    #[test]
    fn spans_leave_out_quoted_text() {
        let code = r#"{ $$ = f("$1", $2); /* $3 */ }"#;
        let spans: String = code_spans(code).into_iter().map(|span| &code[span]).collect();
        assert_eq!(spans, "{ $$ = f(, $2);  }");
    }
}
