//! The parts of a document that would pass for rules, and give no error: tables, example programs in
//! fences, and a closing paragraph that would continue the last rule.

use grammar_model::Severity;
use grammar_syntax::{SyntaxKind, is_word_char, line_start};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::lines::{Line, Page, Role, has_arrow, is_literal, lines, words};
use super::writer::{Cure, Span, Writer};
use crate::parse::is_fence;

/// A closing paragraph is looked for in this many bytes at the end of the text.
const TAIL: usize = 2048;
/// No line of a rule is this many plain words in a row.
const SENTENCE_WORDS: usize = 6;

fn set_aside<'a>(page: &Page<'a>, places: Vec<Span>, message: &str) -> Option<Writer<'a>> {
    places.first()?;
    let mut writer = Writer::new(page.text);
    places.iter().for_each(|place| writer.set_aside(place.clone(), SyntaxKind::Prose));
    writer.note(places, Severity::Information, message, Cure::CommentOut);
    Some(writer.finish())
}

/// `|---|:--|`, under the first row of a Markdown table.
fn is_table_rule(line: &Line) -> bool {
    line.text.starts_with('|')
        && line.text.contains("---")
        && line.text.chars().all(|c| matches!(c, '|' | '-' | ':' | ' '))
}

/// The rows of a Markdown table start with bars, and would be alternatives of the rule above.
pub(super) fn tables<'a>(page: &Page<'a>) -> Option<Writer<'a>> {
    // Outside fences, only what has an arrow is read as a rule anyway.
    if !page.sample.iter().chain(&tail(page.text)).any(is_table_rule) || page.text.contains("```") {
        return None;
    }
    let is_row = |line: &Line| line.role == Role::Content && line.text.starts_with('|');
    let all = lines(page.text).collect_vec();
    let tables =
        all.chunk_by(|above, below| is_row(above) && is_row(below)).filter_map(|rows| match rows {
            [first, second, ..] if is_table_rule(second) => {
                Some(first.start..rows[rows.len() - 1].end())
            }
            _ => None,
        });
    set_aside(page, tables.collect(), "this table is not a rule, so it is skipped")
}

/// The sign of the rules in a fenced block, if that is what it holds.
fn sign_of<'a>(block: &[Line<'a>]) -> Option<&'a str> {
    let margin = block.iter().map(|line| line.indent).min()?;
    let starts = block.iter().filter(|line| {
        line.indent == margin && line.text.starts_with(|c| is_word_char(c) || "<[(".contains(c))
    });
    let signs = starts.clone().filter_map(|line| Some(line.opening?.sign)).collect_vec();
    signs.first().copied().filter(|_| 2 * signs.len() >= starts.count())
}

/// Where the rules stand in fences, other fences hold examples, and an arrow outside them is prose.
pub(super) fn examples<'a>(page: &Page<'a>) -> Option<Writer<'a>> {
    page.sample.iter().find(|line| is_fence(line.text))?;
    let all = lines(page.text).collect_vec();
    let content = |lines: &[Line<'a>]| {
        lines.iter().filter(|line| line.role == Role::Content).copied().collect_vec()
    };
    let stretches = all.split(|line| is_fence(line.text)).map(content).collect_vec();
    let blocks = || stretches.iter().skip(1).step_by(2);
    let names = |block: &[Line<'a>]| {
        let bare = block.iter().flat_map(|line| words(line.body())).filter(|it| !is_literal(it));
        bare.flat_map(|word| word.split(|c| !is_word_char(c) && c != '-')).collect::<FxHashSet<_>>()
    };
    let bare = |head: &'a str| head.trim_matches(['<', '>']);
    let heads = |block: &[Line<'a>]| {
        block.iter().filter_map(|line| Some(bare(line.opening?.head))).collect_vec()
    };
    let with_rules =
        blocks().filter(|block| sign_of(block).is_some()).flatten().copied().collect_vec();
    let (used, defined) = (names(&with_rules), FxHashSet::from_iter(heads(&with_rules)));
    // The grammar's sign is that of the rules which other rules use.
    let in_use =
        with_rules.iter().filter_map(|line| line.opening).filter(|it| used.contains(bare(it.head)));
    let (own, _) =
        in_use.counts_by(|it| it.sign).into_iter().max_by_key(|&(sign, count)| (count, sign))?;
    let is_example = |block: &[Line<'a>]| {
        let has_own_rule = block.iter().any(|line| line.opening.is_some_and(|it| it.sign == own));
        let defines_used = heads(block).iter().any(|head| used.contains(head));
        let may_be_slip =
            block.iter().any(|line| has_arrow(line.text)) && !names(block).is_disjoint(&defined);
        !(defines_used && (has_own_rule || sign_of(block).is_some())
            || may_be_slip
            || sign_of(block) == Some(own))
    };
    let mut places = Vec::new();
    let mut rules_outside = 0;
    for (index, stretch) in stretches.iter().enumerate() {
        if index % 2 == 0 {
            let arrows = stretch.iter().filter(|line| has_arrow(line.text));
            let is_rule = |line: &&Line<'a>| {
                line.opening.is_some_and(|it| {
                    used.contains(bare(it.head))
                        || it.sign == own && !names(&[**line]).is_disjoint(&defined)
                })
            };
            rules_outside += arrows.clone().filter(is_rule).count();
            places.extend(arrows.map(Line::span));
        } else if is_example(stretch) {
            places.extend(stretch.iter().map(Line::span));
        }
    }
    let message = "this is not part of the grammar in the fences, so it is read as an example or as prose and skipped";
    set_aside(page, places, message).filter(|_| rules_outside == 0)
}

/// The last lines, with their places in the whole text.
fn tail(text: &str) -> Vec<Line<'_>> {
    let from = line_start(text, text.floor_char_boundary(text.len().saturating_sub(TAIL)));
    lines(&text[from..]).map(|line| Line { start: from + line.start, ..line }).collect()
}

fn is_sentence(line: &Line) -> bool {
    let is_plain = |word: &&str| {
        word.trim_end_matches([',', '.', ':']).chars().all(char::is_lowercase)
            && word.starts_with(char::is_alphabetic)
    };
    let count = words(line.text).count();
    line.text.starts_with(char::is_uppercase)
        && line.text.ends_with(|c: char| c.is_alphabetic() || matches!(c, '.' | ',' | ':'))
        && count >= SENTENCE_WORDS
        && words(line.text).skip(1).filter(is_plain).count() + 2 >= count
}

/// After a blank line, an indented paragraph would continue the last rule, and so would any
/// paragraph where that rule lacks the terminator that the others have.
pub(super) fn closing_paragraph<'a>(page: &Page<'a>) -> Option<Writer<'a>> {
    let tail = tail(page.text);
    let is_of_rule = |line: &Line| {
        line.role != Role::Blank
            && (line.role != Role::Content
                || line.opening.is_some()
                || line.text.contains('|')
                || has_arrow(line.text))
    };
    let after_rules =
        tail.iter().rposition(is_of_rule).filter(|&last| tail[last].role == Role::Content)?;
    let (last_rule, rest) = (&tail[after_rules], &tail[after_rules + 1..]);
    let first = rest
        .iter()
        .find(|line| line.role == Role::Content)
        .filter(|_| rest[0].role == Role::Blank)?;
    let is_open = last_rule.body().is_empty() || last_rule.text.ends_with('|');
    let last = rest
        .iter()
        .rfind(|line| line.role == Role::Content)
        .filter(|_| is_sentence(first) && !is_open)?;
    let heads = page.all_heads();
    let message = "this paragraph is not a rule, so it is read as prose and skipped";
    let is_of_names =
        2 * words(first.text).filter(|word| heads.contains(word)).count() >= SENTENCE_WORDS;
    let paragraph = (!is_of_names && !heads.is_empty()).then_some(first.start..last.end());
    set_aside(page, Vec::from_iter(paragraph), message)
}
