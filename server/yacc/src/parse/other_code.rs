//! Host code as its own language reads it, with the raw strings, nested comments and digit
//! separators of C++, Java, D and Go. It is for code that Bison's reading fails on, so that the
//! rest of such a file can still be checked.

use super::code::opaque_at;
use super::lexer::quoted_end;

/// In bytes, how far back a string's prefix or a number's first digit is looked for.
const LONGEST_WORD: usize = 40;
/// C++ allows so many characters between the `"` and the `(` of a raw string.
const LONGEST_DELIMITER: usize = 16;
/// In bytes, with its quotes. A `'` that closes no sooner opens no character.
const LONGEST_CHARACTER: usize = 16;

/// The end of the block whose `{` is at `start`, if it ends within `text`.
pub(super) fn braced_end(text: &str, start: usize) -> Option<usize> {
    let bytes = text.as_bytes();
    let mut depth = 0usize;
    let mut at = start;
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
    // The word that ends at `at`.
    let word = || {
        let backwards = before.iter().rev().take(LONGEST_WORD);
        let length = backwards.take_while(|&&it| it.is_ascii_alphanumeric() || it == b'_').count();
        &before[at - length..]
    };
    match rest {
        [b'/', b'*' | b'/', ..] => opaque_at(text, at).map(|comment| comment.end),
        [b'/', b'+', b' ' | b'+' | b'\t' | b'\n' | b'\r', ..] => {
            Some(nested_comment_end(bytes, at))
        }
        [b'`', ..] => until(1, "`"),
        [b'"', b'"', b'"', b'\n' | b'\r', ..] => until(3, "\"\"\""),
        [b'"', tail @ ..] => match word() {
            b"R" | b"LR" | b"uR" | b"UR" | b"u8R"
                if let Some(length) =
                    tail.iter().take(LONGEST_DELIMITER + 1).position(|&it| it == b'(') =>
            {
                until(length + 2, &format!("){}\"", &text[at + 1..at + 1 + length]))
            }
            b"r" => until(1, "\""),
            _ => quoted_end(bytes, at).ok(),
        },
        // In `1'000` the quote separates digits.
        [b'\'', ..] if word().first().is_some_and(u8::is_ascii_digit) => None,
        [b'\'', ..] => quoted_end(&bytes[..bytes.len().min(at + LONGEST_CHARACTER)], at).ok(),
        _ => None,
    }
}

/// D's `/+ … +/`.
fn nested_comment_end(bytes: &[u8], start: usize) -> usize {
    let mut depth = 0;
    let mut at = start;
    while at < bytes.len() {
        match bytes[at..] {
            [b'/', b'+', ..] => {
                depth += 1;
                at += 2;
            }
            [b'+', b'/', ..] if depth == 1 => return at + 2,
            [b'+', b'/', ..] => {
                depth -= 1;
                at += 2;
            }
            _ => at += 1,
        }
    }
    bytes.len()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn braces_in_raw_strings_and_nested_comments_do_not_count() {
        for action in [
            r#"{ auto s = R"x(}")x"; int n = 1'000; g('}'); }"#,
            "{ s := `}\n\"`; }",
            "{ /+ } /+ } +/ } +/ r\"\\\"; }",
            "{ var s = \"\"\"\n } \" \"\"\"; }",
        ] {
            assert_eq!(braced_end(&format!("{action} x }}"), 0), Some(action.len()), "{action}");
        }
    }
}
