//! The length of the token of one kind that starts a text. None of these looks past its line.

use grammar_syntax::{fold, is_blank, is_prime, is_word_char, length_while, word_length};

/// Brackets are searched for their closer no further than this, so long lines stay linear.
const WINDOW: usize = 400;
/// Each word of a line may start a name, so a name is bounded for the same reason.
const MOST_WORDS_A_NAME: usize = 12;

fn window(text: &str) -> impl Iterator<Item = (usize, char)> + Clone + '_ {
    text.char_indices().take(WINDOW).take_while(|&(_, c)| c != '\n' && c != '\r')
}

/// The length of `prefix` as `text` spells it, full-width forms allowed.
pub(super) fn folded_prefix(text: &str, prefix: &str) -> Option<usize> {
    let mut chars = text.chars();
    prefix
        .chars()
        .all(|c| chars.next().map(fold) == Some(c))
        .then(|| text.len() - chars.as_str().len())
}

/// An ISO name: words with blanks between them.
pub(super) fn words_length(text: &str) -> usize {
    let with_next_word = |&end: &usize| {
        let next = end + length_while(&text[end..], is_blank);
        Some(next + word_length(&text[next..])).filter(|&after| end < next && next < after)
    };
    std::iter::successors(Some(word_length(text)), with_next_word)
        .take(MOST_WORDS_A_NAME)
        .last()
        .unwrap_or(0)
}

/// `<any words>`
pub(crate) fn angle_name_length(text: &str, padded: bool) -> Option<usize> {
    let open = folded_prefix(text, "<")?;
    let (at, closer) = window(&text[open..]).find(|&(_, c)| matches!(fold(c), '<' | '>' | '|'))?;
    let written = &text[open..open + at];
    let inner = if padded { written.trim_matches(is_blank) } else { written };
    let is_name = fold(closer) == '>'
        && inner.starts_with(is_word_char)
        && !inner.ends_with(|c| is_blank(c) || c == '-' || c == '=');
    is_name.then(|| open + at + closer.len_utf8())
}

fn closing_quotes(opener: char) -> &'static [char] {
    match opener {
        '"' => &['"'],
        '\'' => &['\''],
        '`' => &['`'],
        '＂' => &['＂'],
        '＇' => &['＇'],
        '‘' | '’' => &['’', '‘', '\''],
        '“' | '”' | '„' => &['”', '“', '"'],
        _ => &[],
    }
}

pub(super) fn is_quote(c: char) -> bool {
    c != '`' && !closing_quotes(c).is_empty()
}

/// Quoted text. Specifications write a backslash both as `'\'` and as `'\\'`.
pub(crate) fn literal_length(text: &str) -> Option<usize> {
    let opener = text.chars().next()?;
    let closers = closing_quotes(opener);
    let open = opener.len_utf8();
    let ends_token =
        |rest: &str| rest.chars().next().is_none_or(|c| c.is_whitespace() || "|)]};,".contains(c));
    // A backslash or a quote mark alone in quotes needs no escape, if the token ends there.
    let mut first_two = text[open..].chars();
    if let (Some(inner), Some(closer)) = (first_two.next(), first_two.next())
        && closers.contains(&closer)
        && (inner == '\\' || closers.contains(&inner) || is_quote(inner))
        && ends_token(first_two.as_str())
    {
        return Some(text.len() - first_two.as_str().len());
    }
    // If no other quote closes it, one after a backslash does.
    let mut escaped_closer = None;
    let mut is_escaped = false;
    for (at, c) in text[open..].char_indices().take_while(|&(_, c)| c != '\n' && c != '\r') {
        if closers.contains(&c) {
            let end = Some(open + at + c.len_utf8());
            if !is_escaped {
                return end;
            }
            escaped_closer = escaped_closer.or(end).filter(|_| at < WINDOW);
        }
        is_escaped = c == '\\' && !is_escaped && opener != '`';
    }
    escaped_closer
}

/// `[a-z]`, `[^"]` or `#x20`. With `any`, also `[eE]`, which could be an option.
pub(crate) fn class_length(text: &str, any: bool) -> Option<usize> {
    if let Some(digits) = text.strip_prefix("#x") {
        let length = length_while(digits, |c| c.is_ascii_hexdigit());
        return (length > 0).then_some(2 + length);
    }
    let rest = text.strip_prefix('[')?;
    let is_escaped = |at: usize| {
        let after = &rest[at + 1..];
        rest[..at].ends_with('\\')
            && !rest[..at].ends_with("\\\\")
            // W3C's classes have no escapes, so `[^\]-[a]` is two of them.
            && !["-[", "|["].iter().any(|next| after.starts_with(next))
            && window(after).map(|(_, c)| c).take_while(|&c| !is_blank(c)).any(|c| c == ']')
    };
    let (at, _) = window(rest).find(|&(at, c)| c == ']' && !is_escaped(at))?;
    let inner = &rest[..at];
    let is_tight = !inner.is_empty() && !inner.contains(is_blank);
    let is_negated = inner.len() > 1 && inner.starts_with('^') && !inner.starts_with("^ ");
    let is_quoted = literal_length(inner).is_some_and(|length| length > "''".len());
    let is_all_signs = inner.len() > 1
        && inner.chars().all(|c| "+-*/=<>!&%^~@$.:_".contains(c))
        && !inner.starts_with("..")
        && inner != "::";
    let has_escapes = inner.contains('\\') || inner.contains("#x");
    let starts_with_escape = ["\\", "#x"].iter().any(|it| inner.trim_start().starts_with(it));
    // As an option, `[-]?` would need no `?`.
    let is_optional_sign = matches!(inner, "-" | "+") && rest[at + 1..].starts_with('?');
    let may_be_members = any && !inner.starts_with(['<', '(', '{', '[']);
    let is_class = !is_quoted
        && (is_negated
            || starts_with_escape
            || is_optional_sign
            || is_spaced_class(inner)
            || is_tight
                && (is_all_signs || has_escapes || may_be_members || starts_with_range(inner)));
    is_class.then_some(at + 2)
}

/// `[_ a-z A-Z]`
fn is_spaced_class(inner: &str) -> bool {
    let is_range = |word: &str| word.len() == "a-z".len() && starts_with_range(word);
    let mut words = inner.split(' ');
    words.clone().all(|word| word == "_" || is_range(word)) && words.any(is_range)
}

fn starts_with_range(class: &str) -> bool {
    if matches!(class.as_bytes(), [_, b'.', b'.', _, ..]) && class.is_ascii() {
        return starts_with_range(&[&class[..1], "-", &class[3..4]].concat());
    }
    let mut chars = class.trim_start_matches(['_', '$', '.', '+', '-']).chars();
    let (Some(low), Some('-'), Some(high)) = (chars.next(), chars.next(), chars.next()) else {
        return false;
    };
    let category = |c: char| (c.is_ascii_digit(), c.is_lowercase(), c.is_uppercase());
    low < high && low.is_alphanumeric() && category(low) == category(high)
}

/// ISO EBNF's `? any text ?`.
pub(super) fn special_length(text: &str) -> Option<usize> {
    let rest = text.strip_prefix('?')?;
    let (at, _) = window(rest).find(|&(_, c)| c == '?')?;
    let inner = &rest[..at];
    let is_symmetric = inner.starts_with(is_blank) == inner.ends_with(is_blank);
    (is_symmetric && inner.contains(is_word_char) && !inner.contains('|')).then_some(at + 2)
}

/// A textbook's semantic action: braces around `E.val`, `$1` or `print(…)`.
pub(super) fn action_length(text: &str) -> Option<usize> {
    let rest = text.strip_prefix('{')?;
    let (at, _) = window(rest).find(|&(_, c)| c == '}' || c == '{').filter(|&(_, c)| c == '}')?;
    let inner = rest[..at].trim_start();
    let is_attribute = |bare: &str| {
        let letters = bare.match_indices('.').map(|(at, _)| (&bare[..at], &bare[at + 1..]));
        letters.clone().any(|(before, after)| {
            before.ends_with(|c| is_word_char(c) || is_prime(c))
                && length_while(after, char::is_alphabetic) > 1
        })
    };
    let is_code = |bare: &str| is_attribute(bare) || bare.contains("$$") || bare.contains("$1");
    let is_call = ["print(", "printf(", "emit("].iter().any(|call| inner.starts_with(call));
    let outside_quotes =
        inner.split('"').next().and_then(|it| it.split(" '").next()).unwrap_or(inner);
    (is_call || !inner.starts_with(is_quote) && is_code(outside_quotes)).then_some(at + 2)
}

/// `/pattern/`. A `/` in a class needs no backslash.
pub(super) fn pattern_length(text: &str) -> Option<usize> {
    let rest = text.strip_prefix('/')?;
    let mut is_escaped = false;
    let mut in_class = false;
    let mut first_slash = None;
    for (at, c) in rest.char_indices().take_while(|&(_, c)| c != '\n' && c != '\r') {
        match c {
            _ if is_escaped => {}
            '/' if !in_class => return Some(at + 2),
            '/' => first_slash = first_slash.or(Some(at + 2)),
            '[' => in_class = true,
            ']' => in_class = false,
            _ => {}
        }
        is_escaped = c == '\\' && !is_escaped;
    }
    // The class is never closed; the pattern's own reader will say so.
    first_slash
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn backslashes_in_literals() {
        for literal in [r"'\'", r#""\"""#, r"'\\'", r"'\u'", "'''", r#""'''""#, "‘(‘", r"`\`"] {
            assert_eq!(
                literal_length(&format!("{literal} 'x' \"y\"")),
                Some(literal.len()),
                "{literal}"
            );
        }
        assert_eq!(literal_length("'a\nb'"), None);
    }

    #[test]
    fn classes_are_told_from_options() {
        for class in
            ["[a-z]", "[+-]", "[_a-zA-Z]", "[^\"\\]", "[#x20-#x7E]", "[ \\t]", "[0..9]", "[_ a-z]"]
        {
            assert_eq!(class_length(class, false), Some(class.len()), "{class}");
        }
        for option in ["[else-part]", "[ a-z ]", "[NUMBER]", "[\"-\"]", "[]"] {
            assert_eq!(class_length(option, false), None, "{option}");
        }
    }
}
