//! `notation`: says how the text was read wherever its author may have meant something else. Each
//! kind of doubt gives one diagnostic, however often it occurs.

use grammar_model::wording::quoted;
use grammar_model::{Code, Diagnostic, Edit, Severity};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{is_name, name_value};

use super::doubt::{doubt, each};
use super::names::Lowering;
use super::{annotations, bars, guesses, maybe_empty, odd_terminals, quoting};
use crate::edits;
use crate::parse::Reading;
use grammar_seam::Doubt;

impl Lowering<'_> {
    /// With `%notation` the author has said that the text is meant as it is read.
    pub fn is_pinned(&self) -> bool {
        let mut keywords =
            self.model.parse.root().all(Directive).filter_map(|it| it.first(Keyword));
        keywords.any(|it| it.text() == "%notation")
    }
}

pub(super) fn report(lowering: &mut Lowering, inferred: Option<&Doubt>, rules: &[Element]) {
    use Severity::{Information, Warning};
    let doubts = &lowering.doubts;
    // A rule with a syntax error is not doubted as well.
    let whole: Vec<_> =
        rules.iter().copied().filter(|it| !lowering.model.parse.has_error_in(it.range)).collect();
    // These are independent. The two that give way to them follow.
    let found = [
        reading(lowering, inferred, &whole),
        prose(lowering, rules),
        bars::leading(lowering, &whole),
        bars::doubled(lowering, &whole),
        bars::missing(lowering, &whole),
        annotations::in_margin(lowering, &whole),
        annotations::action_symbols(lowering, &whole),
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
    let mut found: Vec<_> =
        found.into_iter().flatten().chain(odd_terminals::find(lowering, &whole)).collect();
    // A doubt that knows what the punctuation is for says more.
    if found.iter().all(|it| it.severity > Warning) && !lowering.is_pinned() {
        found.extend(quoting::stray_punctuation(lowering, &whole));
    }
    // So does a doubt that covers the place of a guess.
    let guesses = guesses::find(lowering, &whole);
    for note in guesses.diagnostics(lowering.model.parse.text()) {
        let covers = |it: &Diagnostic| {
            it.range.contains_range(note.range)
                || it.related.iter().any(|related| related.range.contains_range(note.range))
        };
        if !found.iter().any(covers) {
            found.push(note);
        }
    }
    found.into_iter().for_each(|it| lowering.model.report(it));
}

/// The reading itself, and a lone letter that may mean empty.
fn reading(lowering: &Lowering, inferred: Option<&Doubt>, rules: &[Element]) -> Option<Diagnostic> {
    let parse = lowering.model.parse;
    let is_mixed =
        lowering.dialect.reading == Reading::Ebnf && inferred.is_some_and(|it| it.is_serious);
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
    if is_mixed {
        diagnostic.fixes.splice(0..0, quoting::settling_fix(lowering, rules));
    }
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
    let is_known = |word: &str| lowering.is_taken(&name_value(word));
    if lines.len() == 1
        && is_name(first_word)
        && is_known(first_word)
        && !first.text().contains([':', '='])
        && first.text().split_whitespace().skip(1).all(|word| is_known(word) || !is_name(word))
    {
        let message = format!("expected a rule sign such as `->` after {}", quoted(first_word));
        return Some(Diagnostic::new(Code::Syntax, first.range, message));
    }
    let places: Vec<_> = lines.iter().map(|it| it.range).collect();
    let message = "this line is not a rule, so it is read as a title or a remark and skipped";
    let comments = each(&places, |it| Edit::insert(it.start(), "// "));
    Some(doubt(Severity::Information, &places, message)?.with_fix("Turn into a comment", comments))
}
