//! Writes one of the user's rules anew, with its comments, and after it the rules that come from it.

use grammar_analysis::Nonterminal;
use grammar_analysis::rewrite::{Alternative, Word};
use grammar_model::Edit;
use grammar_seam::{end_of_line, quoted_like_others};
use grammar_syntax::ast::Element;
use grammar_syntax::{SyntaxKind, TextRange};
use itertools::Itertools;

use super::printer::Printer;
use super::shape::Shape;
use crate::base::{Attempt, Context};

struct Comment<'a> {
    text: &'a str,
    range: TextRange,
    /// The alternative that it is about, and whether it stands on a line above that.
    alternative: TextRange,
    is_above: bool,
}

impl<'a> Comment<'a> {
    /// A comment that starts a line between two alternatives is about the next. Any other is about
    /// the one that it is in or after.
    fn new(text: &str, comment: Element<'a>, alternatives: &[TextRange]) -> Self {
        let start = comment.range.start();
        let starts_line =
            text[..start.into()].trim_end_matches([' ', '\t']).ends_with(['\n', '\r']);
        let next = alternatives.partition_point(|it| it.start() <= start);
        let is_between =
            next > 0 && next < alternatives.len() && alternatives[next - 1].end() <= start;
        let is_above = starts_line && is_between;
        let alternative = alternatives[if is_above { next } else { next.saturating_sub(1) }];
        Self { text: comment.text(), range: comment.range, alternative, is_above }
    }

    fn runs_to_line_end(&self) -> bool {
        let is_closed = self.text.ends_with("*/") || self.text.ends_with("*)");
        !is_closed || self.text.starts_with("//")
    }
}

/// One of the user's nonterminals: the places where it is written, and the rules that come from it.
pub(super) struct Family<'a> {
    printer: &'a Printer<'a>,
    parent: Nonterminal,
    nodes: &'a [Element<'a>],
    shape: Shape<'a>,
    /// Those that have no place yet.
    comments: Vec<Comment<'a>>,
}

impl<'a> Family<'a> {
    pub fn new(printer: &'a Printer<'a>, parent: Nonterminal, nodes: &'a [Element<'a>]) -> Self {
        let text = printer.context.file.text();
        let mut comments = Vec::new();
        for node in nodes {
            let alternatives = node.all(SyntaxKind::Alternative).map(|it| it.range).collect_vec();
            let written = node.tokens().filter(|it| it.kind == SyntaxKind::Comment);
            comments.extend(written.map(|it| Comment::new(text, it, &alternatives)));
        }
        Self { printer, parent, nodes, shape: Shape::new(text, nodes[0], &printer.style), comments }
    }

    /// `heads` are the rules to write. The parent is among them if it changed, and then goes where it
    /// was first written.
    pub fn edits(mut self, heads: &[Nonterminal]) -> Attempt<Vec<Edit>> {
        let text = self.printer.context.file.text();
        let newline = self.printer.style.newline;
        let next_line = format!("{newline}{}", self.shape.indent);
        let first = self.nodes[0].range;
        let last = self.nodes[self.nodes.len() - 1].range;
        let is_rewritten = heads.contains(&self.parent);
        let is_removed = self.printer.draft.rule(self.parent).is_removed;

        // The parent is written first, so that it has the first pick of the comments.
        let own = if is_rewritten && !is_removed { self.rule(self.parent)? } else { String::new() };
        let line_end = end_of_line(text, if is_rewritten { first } else { last });
        let is_spaced =
            text[line_end.into()..].starts_with(&newline.repeat(2)) && self.shape.is_one_per_line;
        let blank_line = if is_spaced { newline } else { "" };
        let mut added = String::new();
        for &head in heads {
            if head != self.parent {
                added += &format!("{blank_line}{next_line}{}", self.rule(head)?);
            }
        }
        if !is_rewritten {
            return Ok(vec![Edit::insert(line_end, added)]);
        }

        // The comments whose alternatives are gone stay above the rule.
        let strays: String =
            self.comments.iter().map(|it| format!("{}{next_line}", it.text)).collect();
        let mut edits =
            self.nodes[1..].iter().map(|it| Edit::delete_tidily(text, it.range)).collect_vec();
        if is_removed {
            let rest = format!("{strays}{}", added.trim_start());
            edits.push(if rest.is_empty() {
                Edit::delete_tidily(text, first)
            } else {
                Edit::replace(first, rest.trim_end())
            });
        } else {
            let name = self.nodes[0].first(SyntaxKind::Name).map_or(first, |it| it.range);
            let before_name = &text[TextRange::new(first.start(), name.start())];
            edits.push(Edit::replace(first, format!("{strays}{before_name}{own}")));
            edits.push(Edit::insert(line_end, added));
        }
        Ok(edits)
    }

    /// Whether a bare `;` or `.` at the end of a rule could be taken for its terminator.
    fn has_open_end(&self) -> bool {
        self.shape.closing.is_empty() && self.printer.style.has_bare_terminals
    }

    /// A bare `;` or `.` at the end of a rule would need quotes that it has nowhere else. So a new
    /// rule ends with another alternative if it can.
    fn in_writable_order(&self, head: Nonterminal) -> Vec<&'a Alternative> {
        let grammar = self.printer.grammar();
        let ends_in_stop = |alternative: &&Alternative| {
            let last = alternative.parts.last().map(|part| part.word);
            matches!(last, Some(Word::Token(token)) if matches!(grammar.label(token), ";" | "."))
        };
        let mut alternatives = self.printer.draft.alternatives(head).iter().collect_vec();
        if let Some(at) = alternatives.iter().rposition(|it| !ends_in_stop(it))
            && self.has_open_end()
            && head != self.parent
        {
            alternatives[at..].rotate_left(1);
        }
        alternatives
    }

    /// The text of one rule. It takes the comments of the alternatives that it has.
    fn rule(&mut self, head: Nonterminal) -> Attempt<String> {
        let printer = self.printer;
        let name = printer.name(head);
        let shape = if head == self.parent { self.shape.clone() } else { self.shape.renamed(name) };
        // As in `A -> a` and `A -> b`, each on its line.
        let repeats_head =
            self.nodes.len() > 1 && self.nodes.iter().all(|it| it.first(SyntaxKind::Bar).is_none());
        let alternatives = self.in_writable_order(head);
        let heading = format!("{name}{}", shape.opening);

        let mut written = heading.clone();
        let mut ends_in_comment = false;
        for (index, alternative) in alternatives.iter().enumerate() {
            let is_intact = printer.is_intact(head, alternative);
            let has_bar = index > 0 && !repeats_head;
            let comments = self.take_comments(alternative, is_intact).into_iter();
            let (above, beside): (Vec<_>, Vec<_>) = comments.partition(|it| it.is_above && has_bar);
            if has_bar {
                written.extend(above.iter().flat_map(|it| [shape.line_break(), it.text]));
                let starts_line = shape.is_one_per_line || ends_in_comment || !above.is_empty();
                written += if starts_line { &shape.line_bar } else { &shape.bar };
            } else if index > 0 {
                written += &shape.ending(ends_in_comment);
                written.extend([printer.style.newline, shape.indent, &heading]);
            }

            let mut body = printer.alternative(head, alternative)?;
            if body.is_empty() {
                written.truncate(written.trim_end_matches(' ').len());
            }
            let ends_rule = repeats_head || index + 1 == alternatives.len();
            if ends_rule && !is_intact && self.has_open_end() {
                body = self.with_stop_quoted(body);
            }
            written += &body;

            ends_in_comment = false;
            for comment in beside {
                // Anywhere but at the start of a line, a `#` may be read as a terminal.
                let starts_line = ends_in_comment || comment.text.starts_with('#');
                written += if starts_line { shape.line_break() } else { " " };
                written += comment.text;
                ends_in_comment = comment.runs_to_line_end();
            }
        }
        Ok(written + &shape.ending(ends_in_comment))
    }

    /// Those that are still to be written: an intact alternative is copied with the ones inside it.
    fn take_comments(&mut self, alternative: &Alternative, is_intact: bool) -> Vec<Comment<'a>> {
        let Some(origin) = alternative.origin else { return Vec::new() };
        let place = self.printer.context.model.map.production(origin).range;
        let own = self.comments.extract_if(.., |it| it.alternative == place);
        own.filter(|it| !(is_intact && place.contains_range(it.range))).collect()
    }

    /// Quotes a `;` or `.` that is the last word.
    fn with_stop_quoted(&self, body: String) -> String {
        let Context { file, model, .. } = self.printer.context;
        let (start, last_word) = body.split_at(body.rfind(' ').map_or(0, |space| space + 1));
        if matches!(last_word, ";" | ".") {
            format!("{start}{}", quoted_like_others(file.text(), model, last_word))
        } else {
            body
        }
    }
}
