//! EBNF character classes and ranges as regular expressions, for running the grammar.

use grammar_model::lexical::escape_character as escaped;
use grammar_syntax::{decode_escapes, literal_value};

/// `#x20` at the start of `text`, and what follows it.
fn code_point(text: &str) -> Option<(char, &str)> {
    let digits = text.strip_prefix("#x")?;
    let rest = digits.trim_start_matches(|c: char| c.is_ascii_hexdigit());
    let code = u32::from_str_radix(&digits[..digits.len() - rest.len()], 16).ok()?;
    Some((char::from_u32(code)?, rest))
}

/// `None` for ISO's `? any text ?`, which only a person can read.
pub(super) fn class_pattern(class: &str) -> Option<String> {
    let Some(inner) = class.strip_prefix('[').and_then(|it| it.strip_suffix(']')) else {
        return code_point(class).map(|(c, _)| escaped(c));
    };
    let mut pattern = String::from("[");
    let mut rest = inner;
    while let Some(c) = rest.chars().next() {
        let after = &rest[c.len_utf8()..];
        let is_first = rest.len() == inner.len();
        let (piece, next) = match c {
            '#' if let Some((c, next)) = code_point(rest) => (escaped(c), next),
            '.' if !is_first
                && after
                    .strip_prefix('.')
                    .is_some_and(|it| it.starts_with(char::is_alphanumeric)) =>
            {
                ("-".into(), &after[1..])
            }
            '^' if is_first => (c.into(), after),
            '-' if !is_first && !after.is_empty() => (c.into(), after),
            '\\' if after.starts_with(['n', 'r', 't', 'd', 's', 'w', '\\', ']', '-']) => {
                (rest[..2].into(), &rest[2..])
            }
            _ => (escaped(c), after),
        };
        pattern += &piece;
        rest = next;
    }
    Some(pattern + "]")
}

/// The name and the pattern of `"a".."z"`.
pub(super) fn range(low: &str, high: &str) -> (String, Option<String>) {
    let end = |written: &str| match (code_point(written), &decode_escapes(written)[..]) {
        (Some((c, _)), _) => (written.to_owned(), Some(c)),
        (None, &[(_, c)]) => (literal_value(written).into_owned(), Some(c)),
        (None, _) => (literal_value(written).into_owned(), None),
    };
    let (low_name, low) = end(low);
    let (high_name, high) = end(high);
    let ends = low.zip(high).filter(|(low, high)| low <= high);
    let pattern = ends.map(|(low, high)| format!("[{}-{}]", escaped(low), escaped(high)));
    (format!("{low_name}..{high_name}"), pattern)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn specification_classes_become_patterns() {
        assert_eq!(class_pattern("[^#x20g-z\\]").unwrap(), r"[^ g-z\\]");
        assert_eq!(class_pattern("[+-]").unwrap(), r"[\+\-]");
        assert_eq!(range("'0'", "#x39"), ("0..#x39".into(), Some("[0-9]".into())));
    }
}
