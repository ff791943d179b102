//! Diagnostics as a compiler prints them.

use std::io::{self, Write};

use annotate_snippets::{AnnotationKind, Group, Level, Message, Origin, Renderer, Snippet};
use grammar_analysis::{is_control, visible};
use grammar_ide::{ColumnUnit, Diagnostic, Lines, Severity};
use grammar_syntax::{TextRange, TextSize};
use itertools::Itertools;

use crate::output;

/// How many diagnostics a command shows whose job is not to list them.
pub const MOST_ON_STDERR: usize = 20;
const MOST_LABELS: usize = 6;
/// Labels that are at most so many lines apart share a snippet.
const NEIGHBOURING_LINES: usize = 3;
/// A longer line is named but not shown.
const LONGEST_LINE: usize = 2000;

pub fn render(path: &str, text: &str, diagnostics: &[Diagnostic], in_colour: bool) -> String {
    if diagnostics.is_empty() {
        return String::new();
    }
    let renderer = if in_colour { Renderer::styled() } else { Renderer::plain() };
    let lines = Lines::new(text);
    let path = visible(path);
    let rendered = |it| renderer.render(&[group(&path, &lines, &made_visible(it))]) + "\n\n";
    // In the source, the renderer has a picture for each ASCII control character but not for others.
    let is_left_raw = |c: char| !c.is_ascii() && is_control(c);
    diagnostics.iter().map(rendered).collect::<String>().replace(is_left_raw, "\u{fffd}")
}

pub fn to_stderr(path: &str, text: &str, diagnostics: &[Diagnostic]) {
    let shown = render(path, text, diagnostics, output::takes_colour(&io::stderr()));
    _ = io::stderr().write_all(shown.as_bytes());
}

fn made_visible(diagnostic: &Diagnostic) -> Diagnostic {
    let mut shown = diagnostic.clone();
    shown.message = diagnostic.message.split('\n').map(visible).join("\n");
    shown.related.iter_mut().for_each(|it| it.message = visible(&it.message).into_owned());
    shown
}

struct Label<'a> {
    range: TextRange,
    /// `None` for the diagnostic's own range.
    message: Option<&'a str>,
    line: usize,
}

fn group<'a>(path: &'a str, lines: &Lines<'a>, diagnostic: &'a Diagnostic) -> Group<'a> {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Information | Severity::Hint => Level::NOTE,
    };
    let (title, details) = diagnostic.message.split_once('\n').unwrap_or((&diagnostic.message, ""));
    let mut group = Group::with_title(level.primary_title(title).id(diagnostic.code.key()));

    let related =
        diagnostic.related.iter().take(MOST_LABELS).map(|it| (it.range, Some(&*it.message)));
    let labels = std::iter::once((diagnostic.range, None)).chain(related);
    let labels =
        labels.map(|(range, message)| Label { range, message, line: lines.line_of(range.start()) });
    let labels = labels
        .filter(|it| lines.text(it.line).len() <= LONGEST_LINE)
        .sorted_by_key(|it| it.line)
        .collect_vec();
    if labels.iter().all(|it| it.message.is_some()) {
        let (line, column) = lines.position(diagnostic.range.start(), ColumnUnit::Utf32);
        group = group.element(Origin::path(path).line(line + 1).char_column(column + 1));
    }
    // The renderer scans all the source that it is given, so it gets only neighbouring lines.
    let mut clusters = labels.chunk_by(|a, b| b.line - a.line <= NEIGHBOURING_LINES).collect_vec();
    // The one with the diagnostic's own range comes first.
    clusters.sort_by_key(|cluster| cluster.iter().all(|it| it.message.is_some()));
    group = group.elements(clusters.into_iter().map(|cluster| snippet(lines, cluster).path(path)));
    group.elements(details.lines().map(detail))
}

fn detail(line: &str) -> Message<'_> {
    match line.split_once(": ") {
        Some(("help", help)) => Level::HELP.message(help),
        Some(("note", note)) => Level::NOTE.message(note),
        _ => Level::NOTE.no_name().message(line),
    }
}

/// A label that spans lines is cut at the end of its first.
fn snippet<'a>(
    lines: &Lines<'a>,
    labels: &[Label<'a>],
) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
    let first = labels[0].line;
    let last = labels[labels.len() - 1].line;
    let shown =
        |line| Some(lines.text(line)).filter(|it| it.len() <= LONGEST_LINE).unwrap_or_default();
    let annotations = labels.iter().map(|label| {
        let origin: usize = (first..label.line).map(|line| shown(line).len() + 1).sum();
        let column = |offset: TextSize| {
            (usize::from(offset) - lines.start(label.line)).min(shown(label.line).len())
        };
        let kind =
            if label.message.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
        kind.span(origin + column(label.range.start())..origin + column(label.range.end()))
            .label(label.message)
    });
    Snippet::source((first..=last).map(shown).join("\n") + "\n")
        .line_start(first + 1)
        .annotations(annotations)
}
