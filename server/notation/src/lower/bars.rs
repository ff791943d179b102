//! `notation` for a bar too many or too few where a rule is broken into lines.

use grammar_model::{Diagnostic, Edit, Severity};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::{Element, alternatives};
use grammar_syntax::{Parse, TextRange, line_start};
use itertools::Itertools;

use super::doubt::{doubt, each};
use super::names::Lowering;

/// Nobody wraps a line that would have fitted in this many columns.
const NARROW_PAGE: usize = 60;
/// Fewer rules may all start with an empty alternative by chance.
const FEWEST_DECORATED: usize = 3;

/// The `|` that opens the line after a rule's sign, with no comment to mark an empty alternative.
fn leading_bar(parse: &Parse, rule: Element) -> Option<TextRange> {
    let ((sign, first), (bar, _)) = alternatives(rule).next_tuple()?;
    let gap = parse.text().get(sign.end().into()..bar.start().into())?;
    (first.range.is_empty() && gap.trim().is_empty() && gap.contains(['\n', '\r'])).then_some(bar)
}

/// Nobody writes a grammar in which every rule is nullable by its first alternative.
pub(crate) fn bars_are_decoration(parse: &Parse, rules: &[Element]) -> bool {
    rules.len() >= FEWEST_DECORATED && rules.iter().all(|&rule| leading_bar(parse, rule).is_some())
}

pub(super) fn leading(lowering: &Lowering, rules: &[Element]) -> Option<Diagnostic> {
    let parse = lowering.model.parse;
    let bars: Vec<_> = rules.iter().filter_map(|&rule| leading_bar(parse, rule)).collect();
    let removal = each(&bars, |bar| Edit::replace(bar, " "));
    if lowering.doubts.bars_are_decoration {
        let message = "every rule has a leading `|`, so it is read as layout and not as an empty first alternative";
        return Some(
            doubt(Severity::Information, &bars, message)?
                .with_fix("Remove the leading bars", removal),
        );
    }
    // With terminators this is Yacc's way to write an optional part.
    let is_yacc_style = lowering.dialect.terminator.is_some();
    let severity = if is_yacc_style { Severity::Information } else { Severity::Warning };
    let marks = each(&bars, |bar| Edit::insert(bar.start(), "ε "));
    Some(
        doubt(severity, &bars, "this leading `|` makes an empty first alternative")?
            .with_fix("Remove the leading bars", removal)
            .with_fix("Keep the empty alternatives: write `ε`", marks),
    )
}

/// One bar that ends a line and another that starts the next.
pub(super) fn doubled(lowering: &Lowering, rules: &[Element]) -> Option<Diagnostic> {
    let text = lowering.model.parse.text();
    let pairs = rules.iter().flat_map(|&rule| alternatives(rule).skip(1).tuple_windows());
    let seconds = pairs.filter_map(|((first, between), (second, _))| {
        if !between.range.is_empty() {
            return None;
        }
        let gap = text.get(first.end().into()..second.start().into())?;
        let line = text[line_start(text, first.start().into())..first.start().into()].trim();
        let is_doubled = gap.trim().is_empty()
            && gap.contains(['\n', '\r'])
            && !line.is_empty()
            && &text[first] == "|";
        is_doubled.then_some((first, second))
    });
    let (firsts, seconds): (Vec<_>, Vec<_>) = seconds.unzip();
    let message =
        "the line above ends with `|` too, which makes an empty alternative between the two";
    Some(
        doubt(Severity::Warning, &seconds, message)?
            .with_fix(
                "Remove the bar that ends the line",
                each(&firsts, |bar| Edit::delete_tidily(text, bar)),
            )
            .with_fix(
                "Keep the empty alternative: write `ε`",
                each(&firsts, |bar| Edit::insert(bar.end(), " ε")),
            ),
    )
}

/// An option or a loop, which would make a poor alternative on its own.
fn may_be_empty(part: Element) -> bool {
    match part.kind {
        Repeat => part.first(Operator).is_some_and(|operator| matches!(operator.text(), "*" | "?")),
        Group => part.first(Open).is_some_and(|open| open.text() != "("),
        _ => false,
    }
}

/// The parts that start a new line of the alternative, each with where the line above it ends.
fn line_starts<'a>(
    text: &'a str,
    alternative: Element<'a>,
) -> impl Iterator<Item = (usize, Element<'a>)> {
    let is_on_new_line = |(above, next): &(Element, Element)| {
        text[TextRange::new(above.range.end(), next.range.start())].contains(['\n', '\r'])
    };
    let breaks = alternative.parts().tuple_windows().filter(is_on_new_line);
    breaks
        .filter(|&(_, next)| !may_be_empty(next))
        .map(|(above, next)| (above.range.end().into(), next))
}

/// Alternatives written one a line, without bars.
pub(super) fn missing(lowering: &Lowering, rules: &[Element]) -> Option<Diagnostic> {
    if lowering.dialect.terminator.is_some() {
        return None;
    }
    let text = lowering.model.parse.text();
    let is_needless = |&(end, next): &(usize, Element)| {
        let above = end - line_start(text, end);
        let below = &text[next.range.start().into()..];
        let mut line_ends =
            below.bytes().take(NARROW_PAGE).map(|byte| matches!(byte, b'\n' | b'\r'));
        above + line_ends.position(|is_end| is_end).unwrap_or(below.len()) < NARROW_PAGE
    };
    let is_at_line_edge = |bar: Element| {
        let (before, after) = (&text[..bar.range.start().into()], &text[bar.range.end().into()..]);
        before.trim_end_matches([' ', '\t']).ends_with(['\n', '\r'])
            || after.trim_start_matches([' ', '\t']).starts_with(['\n', '\r'])
    };
    let mut places = Vec::new();
    let mut is_likely = false;
    for rule in rules.iter().filter(|rule| text[rule.range].contains(['\n', '\r'])) {
        // Whoever breaks a line at a bar knows that alternatives need one.
        if rule.all(Bar).any(is_at_line_edge) {
            continue;
        }
        let starts = rule.all(Alternative).flat_map(|it| line_starts(text, it)).collect_vec();
        if rule.first(Bar).is_none() || starts.iter().all(is_needless) {
            is_likely |= starts.len() > 1;
            places.extend(starts.iter().map(|(_, next)| next.range));
        }
    }
    let severity = if is_likely { Severity::Warning } else { Severity::Information };
    let message = "this line continues the alternative above it; if it is an alternative of its own, a `|` is missing";
    let bars = each(&places, |it| Edit::insert(it.start(), "| "));
    Some(doubt(severity, &places, message)?.with_fix("Put `|` between the lines", bars))
}

#[cfg(test)]
mod tests {
    use crate::testing::{check_fix, check_only};

    #[test]
    fn a_bar_too_many_or_too_few() {
        check_fix("s -> a | b |\n  | c\n", "Remove the bar", "s -> a | b\n  | c\n");
        check_fix("s -> a | b\n  - s\n  ! s\n", "Put `|`", "s -> a | b\n  | - s\n  | ! s\n");
    }

    #[test]
    fn wrapped_lines_are_left_alone() {
        check_only("notation", "s ::= \"if\" e s\n  (\"elif\" e s)*\n  [\"else\" s]\n");
        check_only("notation", "s -> a\n  | if e\n    then s\n    else s\n  |\n  | b\n");
    }
}
