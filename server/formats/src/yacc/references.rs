//! Where an action refers to the values of its alternative.

use super::parse::code_spans;
use crate::ValueReference;

pub(super) fn references(code: &str) -> impl Iterator<Item = ValueReference<'_>> {
    let sigils = code_spans(code).into_iter().flat_map(move |span| {
        code[span.clone()].match_indices(['$', '@']).map(move |it| (span.start + it.0, it.1))
    });
    sigils.filter_map(move |(at, sigil)| {
        let rest = &code[at + 1..];
        let rest = if rest.starts_with('<') {
            rest[rest.find('>')?..].trim_start_matches('>')
        } else {
            rest.trim_start_matches(':')
        };
        let length = rest.len()
            - rest
                .strip_prefix('-')
                .unwrap_or(rest)
                .trim_start_matches(|c: char| c.is_ascii_digit())
                .len();
        let start = code.len() - rest.len();
        match rest[..length].parse() {
            Ok(number) => Some(ValueReference::Position {
                number,
                digits: grammar_syntax::text_range(start, start + length),
                is_location: sigil == "@",
            }),
            Err(_) if rest.starts_with('$') => Some(ValueReference::Own),
            Err(_) if let Some(bracketed) = rest.strip_prefix('[') => {
                Some(ValueReference::Name(bracketed.split(']').next()?))
            }
            Err(_) => rest
                .split(|c: char| !c.is_alphanumeric() && c != '_')
                .next()
                .filter(|it| !it.is_empty())
                .map(ValueReference::Name),
        }
    })
}
