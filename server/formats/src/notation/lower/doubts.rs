//! `notation`: says how the text was read wherever its author may have meant something else. Each
//! kind of doubt gives one diagnostic, however often it occurs.

use grammar_model::wording::quoted;
use grammar_model::{Code, Diagnostic, Edit, Severity};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::ast::alternatives;
use grammar_syntax::{Parse, TextRange, is_name, name_value};
use itertools::Itertools;

use super::doubt::{doubt, each};
use super::names::Lowering;
use super::{maybe_empty, odd_terminals};
use crate::Doubt;
use crate::notation::edits;
use crate::notation::parse::Reading;

/// The `|` that opens the line after a rule's sign, with no comment to mark an empty alternative.
fn leading_bar(parse: &Parse, rule: Element) -> Option<TextRange> {
    let ((sign, first), (bar, _)) = alternatives(rule).next_tuple()?;
    let gap = parse.text().get(sign.end().into()..bar.start().into())?;
    (first.range.is_empty() && gap.trim().is_empty() && gap.contains(['\n', '\r'])).then_some(bar)
}

/// Nobody writes a grammar in which every rule is nullable by its first alternative.
pub(crate) fn bars_are_decoration(parse: &Parse, rules: &[Element]) -> bool {
    rules.len() >= 3 && rules.iter().all(|&rule| leading_bar(parse, rule).is_some())
}

pub(super) fn report(lowering: &mut Lowering, inferred: Option<&Doubt>, rules: &[Element]) {
    use Severity::{Information, Warning};
    let doubts = &lowering.doubts;
    let whole: Vec<_> =
        rules.iter().copied().filter(|it| !lowering.model.parse.has_error_in(it.range)).collect();
    let found = [
        reading(lowering, inferred, &whole),
        prose(lowering, rules),
        leading_bars(lowering, &whole),
        missing_bars(lowering, &whole),
        doubt(
            Information,
            &doubts.actions,
            "this is read as a semantic action, which is no part of the grammar",
        ),
        doubt(
            Information,
            &doubts.described,
            "this rule has only a comment, so its name is read as a terminal",
        ),
        doubt(
            Warning,
            &doubts.exceptions,
            "an exception is not context-free: the `-` and what follows it are ignored",
        ),
    ];
    let found: Vec<_> =
        found.into_iter().flatten().chain(odd_terminals::find(lowering, &whole)).collect();
    found.into_iter().for_each(|it| lowering.model.report(it));
}

/// The reading itself, and a lone letter that may mean empty.
fn reading(lowering: &Lowering, inferred: Option<&Doubt>, rules: &[Element]) -> Option<Diagnostic> {
    let parse = lowering.model.parse;
    let inferred = inferred.map(|doubt| {
        let severity = if doubt.is_serious { Severity::Warning } else { Severity::Information };
        let withheld = if doubt.is_contradictory {
            "; conflicts are checked once the reading is settled"
        } else {
            ""
        };
        Diagnostic::new(Code::Notation, doubt.range, format!("{}{withheld}", doubt.message))
            .with_severity(severity)
    });
    let is_inferred = inferred.is_some();
    let mut diagnostic = match (inferred, maybe_empty::find(lowering, rules)) {
        (Some(inferred), Some(lone)) => Diagnostic {
            message: format!("{}; {}", inferred.message, lone.message),
            severity: inferred.severity.min(lone.severity),
            fixes: lone.fixes,
            ..inferred.with_related(lone.range, "this may mean empty")
        },
        (inferred, lone) => inferred.or(lone)?,
    };
    let others =
        Reading::ALL.into_iter().filter(|&it| is_inferred && it != lowering.dialect.reading);
    for reading in others {
        let edits = edits::set_directive(parse, "%notation", reading.key());
        diagnostic = diagnostic.with_fix(format!("Read the file as `{}`", reading.key()), edits);
    }
    let own = lowering.dialect.reading.key();
    Some(diagnostic.with_fix(
        format!("Keep reading the file as `{own}`"),
        edits::set_directive(parse, "%notation", own),
    ))
}

fn prose(lowering: &Lowering, rules: &[Element]) -> Option<Diagnostic> {
    let lines: Vec<_> = lowering.model.parse.root().all(Prose).collect();
    let first = lines.first()?;
    if rules.is_empty() {
        let message =
            "found no rule: a rule is a name, a sign such as `->` or `::=`, and its alternatives";
        return Some(Diagnostic::new(Code::Syntax, first.range, message));
    }
    // A line that starts with a name from the rules is a rule that lacks its sign.
    let first_word = first.text().split_whitespace().next().unwrap_or_default();
    let is_lone = |word| {
        !first.text().contains([':', '=']) && first.text().split_whitespace().skip(1).all(word)
    };
    let is_known: &dyn Fn(&str) -> bool = &|word| lowering.is_taken(&name_value(word));
    if lines.len() == 1
        && is_name(first_word)
        && is_known(first_word)
        && is_lone(&|word| is_known(word) || !is_name(word))
    {
        let message = format!("expected a rule sign such as `->` after {}", quoted(first_word));
        return Some(Diagnostic::new(Code::Syntax, first.range, message));
    }
    let places: Vec<_> = lines.iter().map(|it| it.range).collect();
    let message = "this line is not a rule, so it is read as a title or a remark and skipped";
    let comments = each(&places, |it| Edit::insert(it.start(), "// "));
    Some(doubt(Severity::Information, &places, message)?.with_fix("Turn into a comment", comments))
}

fn leading_bars(lowering: &Lowering, rules: &[Element]) -> Option<Diagnostic> {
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

/// Alternatives written one a line, as the C and Java specifications have them.
fn missing_bars(lowering: &Lowering, rules: &[Element]) -> Option<Diagnostic> {
    if lowering.dialect.terminator.is_some() {
        return None;
    }
    let is_break = |it: &Element| it.kind == Whitespace && it.text().contains(['\n', '\r']);
    let (mut places, mut is_likely) = (Vec::new(), false);
    for rule in rules.iter().filter(|rule| rule.first(Bar).is_none()) {
        let Some(only) = rule.first(Alternative) else { continue };
        let starts = only
            .children()
            .tuple_windows()
            .filter(|(gap, next)| is_break(gap) && !next.kind.is_trivia());
        let before = places.len();
        places.extend(starts.map(|(_, next)| next.range));
        is_likely |= places.len() > before + 1;
    }
    let severity = if is_likely { Severity::Warning } else { Severity::Information };
    let message = "this line continues the alternative above it; if it is an alternative of its own, a `|` is missing";
    let bars = each(&places, |it| Edit::insert(it.start(), "| "));
    Some(doubt(severity, &places, message)?.with_fix("Put `|` between the lines", bars))
}
