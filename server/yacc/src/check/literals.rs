//! A character is one byte other than zero, and so is each escape in a character or a string.

use grammar_model::wording::quoted;
use grammar_syntax::ast::Element;

use super::actions::within;
use super::{Corrections, Findings, not_bisons};

/// The byte that the text after a backslash stands for, if it is valid, and the length of the escape.
fn escape(text: &str) -> (Option<u8>, usize) {
    let number = |skip: usize, radix: u32, lengths: std::ops::RangeInclusive<usize>| {
        let digits = text[skip..].chars().take(*lengths.end()).take_while(|c| c.is_digit(radix));
        let end = skip + digits.count();
        let code = u8::from_str_radix(&text[skip..end], radix).ok();
        (code.filter(|&code| code != 0 && lengths.contains(&(end - skip))), end)
    };
    let simple = match text.chars().next().unwrap_or_default() {
        '0'..='7' => return number(0, 8, 1..=3),
        'x' => return number(1, 16, 1..=usize::MAX),
        'u' => return number(1, 16, 4..=4),
        'U' => return number(1, 16, 8..=8),
        'a' => 0x07,
        'b' => 0x08,
        'f' => 0x0c,
        'n' => b'\n',
        'r' => b'\r',
        't' => b'\t',
        'v' => 0x0b,
        c @ ('\\' | '\'' | '"' | '?') => c as u8,
        other => return (None, other.len_utf8().min(text.len())),
    };
    (Some(simple), 1)
}

/// The code of a valid character literal.
pub(crate) fn character_code(literal: &str) -> Option<u8> {
    let inner = literal.strip_prefix('\'')?.strip_suffix('\'')?;
    match inner.as_bytes() {
        [b'\\', ..] => {
            let (code, length) = escape(&inner[1..]);
            if 1 + length == inner.len() { code } else { None }
        }
        &[code] if code != 0 => Some(code),
        _ => None,
    }
}

pub(crate) fn check(findings: &mut Findings, literal: Element) {
    let text = literal.text();
    let mut at = 0;
    while let Some(start) = text[at..].find(['\\', '\0']).map(|distance| at + distance) {
        if text[start..].starts_with('\0') {
            return findings
                .refuse(within(literal, start..start + 1), "a token cannot hold U+0000");
        }
        let (code, length) = escape(&text[start + 1..]);
        at = start + 1 + length;
        if code.is_none() {
            let cause = match text.as_bytes()[start + 1] {
                b'0'..=b'7' | b'x' | b'u' | b'U' => "is no code from 1 to 255, as Bison requires",
                _ => "is no escape that Bison knows; a backslash is `\\\\`",
            };
            let message = format!("{} {cause}", quoted(text[start..at].trim_end()));
            return findings.refuse(within(literal, start..at), message);
        }
    }
    let Some(inner) = text.strip_prefix('\'').and_then(|it| it.strip_suffix('\'')) else { return };
    if character_code(text).is_some() {
        return;
    }
    let message = match inner.chars().count() {
        0 => {
            return findings
                .refuse(literal.range, "`''` holds no character; the empty string is `%empty`");
        }
        1 => "single quotes hold one byte, and this character takes several; use double quotes",
        _ => "Berkeley Yacc takes a word in single quotes, but Bison needs double quotes",
    };
    let diagnostic = not_bisons(literal.range, message);
    let is_simple = !inner.contains('"');
    findings.add(if is_simple { diagnostic.or_write(&format!("\"{inner}\"")) } else { diagnostic });
}

#[cfg(test)]
mod tests {
    use crate::testing::check_only;

    #[test]
    fn the_faulty_escape_is_underlined() {
        check_only(
            "",
            r#"
%%
s: '\x41' "a\qb" '\400' '<=';
            ^^ invalid-declaration: is no escape
                  ^^^^ invalid-declaration: from 1 to 255
                        ^^^^ notation: needs double quotes
"#,
        );
    }
}
