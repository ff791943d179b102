//! Characters and spellings: what counts as the same name, and what a literal stands for.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// Maps full-width forms and look-alike bars to ASCII.
#[inline]
pub fn fold(c: char) -> char {
    match c {
        '\0'..='\x7f' => c,
        '！'..='～' => char::from_u32(c as u32 - 0xfee0).unwrap_or(c),
        '∣' | '│' | '¦' | '⎮' | '⏐' | '丨' => '|',
        '〈' | '⟨' | '\u{2329}' | '‹' => '<',
        '〉' | '⟩' | '\u{232a}' | '›' => '>',
        '。' => '.',
        _ => c,
    }
}

/// White space within a line, the invisible kinds included.
#[inline]
pub fn is_blank(c: char) -> bool {
    is_space(c) && c != '\n' && c != '\r'
}

#[inline]
pub fn is_space(c: char) -> bool {
    c.is_whitespace() || matches!(c, '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{feff}' | '\u{1a}')
}

#[inline]
pub fn is_word_char(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphanumeric() || c == '_';
    }
    let is_letter = c.is_alphanumeric() || unicode_ident::is_xid_continue(c);
    is_letter && fold(c) != '|' && c != '·' && !is_space(c)
}

pub fn is_prime(c: char) -> bool {
    matches!(c, '\'' | '’' | '′' | '″' | '‴' | '´' | '＇')
}

pub fn length_while(text: &str, holds: impl Fn(char) -> bool) -> usize {
    text.len() - text.trim_start_matches(holds).len()
}

/// A bare name, or 0.
pub fn word_length(text: &str) -> usize {
    let mut end = length_while(text, is_word_char);
    while end > 0 && text[end..].strip_prefix('-').is_some_and(|it| it.starts_with(is_word_char)) {
        end += 1 + length_while(&text[end + 1..], is_word_char);
    }
    if end == 0 { 0 } else { end + primes_length(&text[end..]) }
}

/// In `expr'+'term` the quote opens a literal.
pub fn primes_length(text: &str) -> usize {
    let is_operator = |c: char| c.is_ascii_punctuation() && !matches!(c, '\'' | '|');
    let opens_literal = text.strip_prefix('\'').is_some_and(|inner| {
        let length = length_while(inner, is_operator);
        length > 0 && inner[length..].starts_with('\'')
    });
    if opens_literal { 0 } else { length_while(text, is_prime) }
}

/// Whether all of `text` is one bare name.
pub fn is_name(text: &str) -> bool {
    !text.is_empty() && word_length(text) == text.len()
}

/// What a name or bare punctuation is called: no angle brackets, one kind of prime, single spaces,
/// composed accents and no full-width forms.
pub fn name_value(text: &str) -> Cow<'_, str> {
    let mut inner = text.chars();
    let is_angled = inner.next().map(fold) == Some('<')
        && inner.next_back().map(fold) == Some('>')
        && inner.as_str().contains(is_word_char);
    let text = if is_angled { inner.as_str() } else { text };
    if text.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Cow::Borrowed(text);
    }
    let mut value = String::new();
    for word in text.split(is_space).filter(|word| !word.is_empty()) {
        if !value.is_empty() {
            value.push(' ');
        }
        for c in word.nfc() {
            match c {
                '″' => value += "''",
                '‴' => value += "'''",
                _ if is_prime(c) => value.push('\''),
                _ => value.push(fold(c)),
            }
        }
    }
    Cow::Owned(value)
}

/// A literal without its quotes. `\\` and escaped quotes are resolved; `\n` stays as written.
pub fn literal_value(text: &str) -> Cow<'_, str> {
    let inner = unquoted(text);
    if inner.is_ascii() && (!inner.contains('\\') || text.starts_with('`')) {
        return Cow::Borrowed(inner);
    }
    let mut value = String::new();
    let mut chars = inner.nfc().peekable();
    while let Some(c) = chars.next() {
        let escaped = chars.next_if(|next| c == '\\' && matches!(next, '\\' | '\'' | '"'));
        value.push(escaped.unwrap_or(c));
    }
    Cow::Owned(value)
}

fn unquoted(text: &str) -> &str {
    let translated = text.strip_prefix("_(").and_then(|it| it.strip_suffix(')'));
    let mut chars = translated.unwrap_or(text).chars();
    chars.next();
    chars.next_back();
    chars.as_str()
}

/// The characters that a quoted text stands for, each with its byte offset in `literal`.
/// Escapes are C's, and `\u{…}`; an unknown one stands for itself.
pub fn decode_escapes(literal: &str) -> Vec<(usize, char)> {
    let inner = unquoted(literal);
    let origin = inner.as_ptr() as usize - literal.as_ptr() as usize;
    let mut decoded = Vec::new();
    let mut at = 0;
    while let Some(c) = inner[at..].chars().next() {
        let is_escape = c == '\\' && !literal.starts_with('`');
        let (c, length) = if is_escape && let Some((meant, length)) = escape(&inner[at + 1..]) {
            (meant, 1 + length)
        } else {
            (c, c.len_utf8())
        };
        decoded.push((origin + at, c));
        at += length;
    }
    decoded
}

/// The character that follows a backslash, and the length of its spelling.
fn escape(text: &str) -> Option<(char, usize)> {
    let number = |skip: usize, radix: u32, most: usize| {
        let digits = text[skip..].chars().take(most).take_while(|c| c.is_digit(radix)).count();
        let code = u32::from_str_radix(&text[skip..skip + digits], radix).ok()?;
        Some((char::from_u32(code)?, skip + digits))
    };
    let simple = match text.chars().next()? {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        'a' => '\x07',
        'b' => '\x08',
        'f' => '\x0c',
        'v' => '\x0b',
        c @ ('\\' | '\'' | '"' | '?') => c,
        '0'..='7' => return number(0, 8, 3),
        'x' => return number(1, 16, 2),
        'u' if text.starts_with("u{") => {
            let (c, end) = number(2, 16, 6)?;
            return text[end..].starts_with('}').then_some((c, end + 1));
        }
        'u' => return number(1, 16, 4),
        'U' => return number(1, 16, 8),
        _ => return None,
    };
    Some((simple, 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_name_are_equal() {
        assert_eq!(name_value("E’"), "E'");
        assert_eq!(name_value("E″"), "E''");
        assert_eq!(name_value("<digit   list>"), "digit list");
        assert_eq!(name_value("te\u{301}rmino"), "término");
        assert_eq!(name_value("＜＝"), "<=");
        assert_eq!(name_value("<=>"), "<=>");
    }

    #[test]
    fn escapes_keep_their_offsets() {
        assert_eq!(literal_value(r#""\"\n""#), r#""\n"#);
        let decoded = decode_escapes(r#""é\n\x41\q""#);
        assert_eq!(decoded, [(1, 'é'), (3, '\n'), (5, 'A'), (9, '\\'), (10, 'q')]);
    }
}
