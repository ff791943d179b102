//! The parts of a document that would pass for rules, and give no error: tables, example programs in
//! fences, and a closing paragraph that would continue the last rule.

use grammar_model::Severity;
use grammar_syntax::{SyntaxKind, is_word_char, line_start};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::lines::{Line, Page, Role, has_arrow, is_literal, lines, words};
use super::writer::{Cure, Span, Writer};
use crate::parse::is_fence;
use crate::share::{HALF, share};

/// A closing paragraph is looked for in this many bytes at the end of the text.
const TAIL: usize = 2048;
/// No line of a rule is this many plain words in a row.
const SENTENCE_WORDS: usize = 6;
/// The words of a sentence that need not be plain: its first, and one name or number.
const MOST_OTHER_WORDS: usize = 2;
/// A line with this many names of rules is part of a rule, however it reads.
const RULE_NAMES: usize = SENTENCE_WORDS / 2;

fn set_aside<'a>(page: &Page<'a>, places: Vec<Span>, message: &str) -> Option<Writer<'a>> {
    if places.is_empty() {
        return None;
    }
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
    let holds_rules = share(signs.len(), starts.count()).is_at_least(HALF);
    if holds_rules { signs.first().copied() } else { None }
}

fn bare(head: &str) -> &str {
    head.trim_matches(['<', '>'])
}

fn heads<'a>(block: &[Line<'a>]) -> impl Iterator<Item = &'a str> {
    block.iter().filter_map(|line| Some(bare(line.opening?.head)))
}

/// The words after the signs, outside quotes.
fn names<'a>(block: &[Line<'a>]) -> FxHashSet<&'a str> {
    let unquoted = block.iter().flat_map(|line| words(line.body())).filter(|it| !is_literal(it));
    unquoted.flat_map(|word| word.split(|c| !is_word_char(c) && c != '-')).collect()
}

/// What the fenced blocks that look like rules have in common.
struct FencedGrammar<'a> {
    sign: &'a str,
    used: FxHashSet<&'a str>,
    defined: FxHashSet<&'a str>,
}

impl<'a> FencedGrammar<'a> {
    fn new(lines: &[Line<'a>]) -> Option<Self> {
        let used = names(lines);
        // The grammar's sign is that of the rules which other rules use.
        let openings = lines.iter().filter_map(|line| line.opening);
        let signs = openings.filter(|it| used.contains(bare(it.head))).counts_by(|it| it.sign);
        let (sign, _) = signs.into_iter().max_by_key(|&(sign, count)| (count, sign))?;
        Some(Self { sign, used, defined: heads(lines).collect() })
    }

    fn is_used_in(&self, block: &[Line<'a>]) -> bool {
        !names(block).is_disjoint(&self.defined)
    }

    fn owns_block(&self, block: &[Line<'a>]) -> bool {
        let sign = sign_of(block);
        let has_own_rule =
            block.iter().any(|line| line.opening.is_some_and(|it| it.sign == self.sign));
        let defines_used = heads(block).any(|head| self.used.contains(head));
        let may_be_slip = block.iter().any(|line| has_arrow(line.text)) && self.is_used_in(block);
        sign == Some(self.sign) || defines_used && (has_own_rule || sign.is_some()) || may_be_slip
    }

    fn owns_line(&self, line: &Line<'a>) -> bool {
        line.opening.is_some_and(|it| {
            self.used.contains(bare(it.head)) || it.sign == self.sign && self.is_used_in(&[*line])
        })
    }
}

/// Where the rules stand in fences, other fences hold examples, and an arrow outside them is prose.
pub(super) fn examples<'a>(page: &Page<'a>) -> Option<Writer<'a>> {
    if !page.sample.iter().any(|line| is_fence(line.text)) {
        return None;
    }
    let all = lines(page.text).collect_vec();
    let content = |lines: &[Line<'a>]| {
        lines.iter().filter(|line| line.role == Role::Content).copied().collect_vec()
    };
    // These are outside and inside a fence by turns.
    let stretches = all.split(|line| is_fence(line.text)).map(content).collect_vec();
    let blocks = stretches.iter().skip(1).step_by(2);
    let with_rules =
        blocks.filter(|block| sign_of(block).is_some()).flatten().copied().collect_vec();
    let grammar = FencedGrammar::new(&with_rules)?;

    let mut places = Vec::new();
    for (index, stretch) in stretches.iter().enumerate() {
        let is_fenced = index % 2 == 1;
        if !is_fenced {
            for line in stretch.iter().filter(|line| has_arrow(line.text)) {
                // With a rule outside them, the fences do not mark the grammar.
                if grammar.owns_line(line) {
                    return None;
                }
                places.push(line.span());
            }
        } else if !grammar.owns_block(stretch) {
            places.extend(stretch.iter().map(Line::span));
        }
    }
    let message = "this is not part of the grammar in the fences, so it is read as an example or as prose and skipped";
    set_aside(page, places, message)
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
        && words(line.text).skip(1).filter(is_plain).count() + MOST_OTHER_WORDS >= count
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
    let last_rule = &tail[after_rules];
    let rest = &tail[after_rules + 1..];
    let first = rest.iter().find(|line| line.role == Role::Content)?;
    let last = rest.iter().rfind(|line| line.role == Role::Content)?;
    let is_open = last_rule.body().is_empty() || last_rule.text.ends_with('|');
    if rest[0].role != Role::Blank || is_open || !is_sentence(first) {
        return None;
    }
    let heads = page.all_heads();
    let rule_names = words(first.text).filter(|word| heads.contains(word)).count();
    if heads.is_empty() || rule_names >= RULE_NAMES {
        return None;
    }
    let paragraph = first.start..last.end();
    let message = "this paragraph is not a rule, so it is read as prose and skipped";
    set_aside(page, vec![paragraph], message)
}
