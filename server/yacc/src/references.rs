//! Finds the `$` and `@` references in host code.

use std::ops::Range;

use grammar_syntax::text_range;

use super::parse::code::{Stops, opaque_at};
use super::parse::lexer::{is_name_start, name_length};
use grammar_seam::ValueReference;

/// In bytes. It keeps a line of `$<` linear.
const LONGEST_TAG: usize = 512;

/// What Bison takes note of in an action. Offsets count from the start of the code.
pub(super) enum Mark<'a> {
    Reference(Reference<'a>),
    /// A `$` or `@` that nothing valid follows.
    Stray(usize),
}

#[derive(Clone)]
pub(super) struct Reference<'a> {
    pub range: Range<usize>,
    pub is_location: bool,
    /// The `type` of `$<type>1`.
    pub tag: Option<&'a str>,
    /// Where the text after the sign and the tag starts.
    pub target_start: usize,
    pub target: Target<'a>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Target<'a> {
    Own,
    Position(i64),
    /// It takes in the dots and hyphens that follow, as in `$pair.first`.
    Name(&'a str),
    Bracketed(&'a str),
    /// In `$<list<int>>1` Bison ends the tag at the first `>`.
    AfterNestedTag,
}

static STOPS: Stops = Stops::at(b"$@\"'/");
/// A backtick is no mark, but may hide a brace from the lexer.
static UNUSUAL: Stops = Stops::at(b"$@\"'/`");

/// A quick test: if it fails, the code has no [`Mark`], no quote and no comment.
#[inline]
pub(super) fn may_have_marks(code: &str) -> bool {
    UNUSUAL.next(code.as_bytes(), 0).is_some()
}

pub(super) fn marks(code: &str) -> impl Iterator<Item = Mark<'_>> + Clone {
    let mut at = 0;
    std::iter::from_fn(move || {
        loop {
            let start = STOPS.next(code.as_bytes(), at)?;
            at = start + 1;
            if matches!(code.as_bytes()[start], b'$' | b'@') {
                let Some(found) = reference_at(code, start) else {
                    return Some(Mark::Stray(start));
                };
                at = found.range.end;
                return Some(Mark::Reference(found));
            }
            at = opaque_at(code, start).map_or(at, |opaque| opaque.end);
        }
    })
}

pub(super) fn references(code: &str) -> impl Iterator<Item = Reference<'_>> + Clone {
    marks(code).filter_map(|mark| match mark {
        Mark::Reference(reference) => Some(reference),
        Mark::Stray(_) => None,
    })
}

fn reference_at(code: &str, start: usize) -> Option<Reference<'_>> {
    let is_location = code.as_bytes()[start] == b'@';
    let tag = if is_location { None } else { tag_at(code, start + 1) };
    let target_start = start + 1 + tag.map_or(0, |it| it.len() + "<>".len());
    let (target, length) = match code[target_start..].strip_prefix('>') {
        Some(rest) if tag.is_some() => {
            let (_, length) = target_of(rest)?;
            (Target::AfterNestedTag, 1 + length)
        }
        _ if tag == Some("") => return None,
        _ => target_of(&code[target_start..])?,
    };
    Some(Reference { range: start..target_start + length, is_location, tag, target_start, target })
}

/// The content of the `<…>` at `start`.
pub(super) fn tag_at(code: &str, start: usize) -> Option<&str> {
    let rest = code[start..].strip_prefix('<')?;
    let mut line = rest.bytes().take(LONGEST_TAG).take_while(|&byte| byte != b'\n').enumerate();
    let (end, _) = line.find(|&(at, byte)| byte == b'>' && !rest[..at].ends_with('-'))?;
    Some(&rest[..end])
}

/// The target at the start of the text, and its length.
fn target_of(text: &str) -> Option<(Target<'_>, usize)> {
    match text.as_bytes() {
        [b'$', ..] => Some((Target::Own, 1)),
        [b'0'..=b'9', tail @ ..] | [b'-', tail @ ..] => {
            let length = 1 + tail.iter().take_while(|it| it.is_ascii_digit()).count();
            let number = Some(&text[..length]).filter(|&it| it != "-")?;
            Some((Target::Position(number.parse().unwrap_or(i64::MAX)), length))
        }
        [b'[', name @ ..] if name.first().is_some_and(|&it| is_name_start(it)) => {
            let end = 1 + name_length(name);
            text[end..].starts_with(']').then(|| (Target::Bracketed(&text[1..end]), end + 1))
        }
        name @ [first, ..] if is_name_start(*first) => {
            let length = name_length(name);
            Some((Target::Name(&text[..length]), length))
        }
        _ => None,
    }
}

/// What `$name.field` refers to: a name with a dot or a hyphen needs brackets.
pub(super) fn stem(name: &str) -> &str {
    name.split(['.', '-']).next().unwrap_or_default()
}

/// The references as a refactoring needs them.
pub(super) fn value_references(code: &str) -> Vec<ValueReference<'_>> {
    let plain = |target, range: Range<usize>, is_location| match target {
        Target::Own => ValueReference::Own,
        Target::Position(number) => {
            let digits = text_range(range.start, range.end);
            ValueReference::Position { number, digits, is_location }
        }
        Target::Name(name) => ValueReference::Name(stem(name)),
        Target::Bracketed(name) => ValueReference::Name(name),
        Target::AfterNestedTag => ValueReference::Name(&code[range]),
    };
    let found = marks(code).filter_map(|mark| match mark {
        Mark::Reference(it) => {
            Some(plain(it.target, it.target_start..it.range.end, it.is_location))
        }
        // Lrama's `$:1`, which must follow its symbol too.
        Mark::Stray(at) => {
            let (target, length) = target_of(code[at..].strip_prefix("$:")?)?;
            Some(plain(target, at + 2..at + 2 + length, false))
        }
    });
    found.collect()
}
