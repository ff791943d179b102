//! What stands beside the rules: colour codes, probabilities, and remarks at the ends of lines.

use grammar_syntax::{SyntaxKind, is_blank, is_word_char};
use itertools::Itertools;

use super::lines::{Line, Page, is_literal, unquoted, words};
use super::writer::Writer;
use crate::guess::Guess;

/// One rule that ends in a number shows no habit.
const FEWEST_WEIGHTED_RULES: usize = 2;
/// In bytes, with its quotes: `'<<='`.
const LONGEST_QUOTED_MARK: usize = 5;
/// It takes this many words that have no rule to make a remark, or one after a wide gap.
const REMARK_WORDS: usize = 2;

/// The escape sequences that come with text copied from a terminal's log.
pub(super) fn colours<'a>(page: &Page<'a>) -> Option<Writer<'a>> {
    memchr::memchr(0x1b, page.sampled().as_bytes())?;
    let mut writer = Writer::new(page.text);
    for (at, start) in page.text.match_indices("\x1b[") {
        let codes = &page.text[at + start.len()..];
        if let Some(after) = codes
            .trim_start_matches(|c: char| c.is_ascii_digit() || c == ';')
            .strip_prefix(['m', 'K'])
        {
            writer.remove(at..page.text.len() - after.len());
        }
    }
    writer.has_own_layout.then(|| writer.finish())
}

/// The `[0.3]`, `(0.3)` or `0.3` that ends the text.
fn final_weight(text: &str) -> Option<&str> {
    let text = text.trim_end_matches(is_blank);
    let is_in_number = |c: char| c.is_ascii_digit() || matches!(c, '.' | 'e' | '-' | ' ');
    let Some(inside) = text.strip_suffix([']', ')']) else {
        let (before, last) = text.rsplit_once(is_blank)?;
        let is_share = last.contains('.') && last.parse().is_ok_and(|share: f64| share <= 1.0);
        return (is_share && !before.ends_with(['|', '>', '='])).then_some(last);
    };
    let before = inside.trim_end_matches(is_in_number);
    inside[before.len()..].trim().parse::<f64>().ok()?;
    Some(&text[before.strip_suffix(['[', '('])?.len()..])
}

/// NLTK's probabilistic grammars end every alternative with its weight.
pub(super) fn weights<'a>(page: &Page<'a>) -> Option<Writer<'a>> {
    let mut written = page.openings().filter(|opening| !opening.body.is_empty());
    let is_weighted =
        written.clone().all(|it| final_weight(it.body.trim_end_matches(['|', '\\'])).is_some())
            && written.any(|it| final_weight(it.body).is_some_and(|weight| weight.contains('.')));
    if !is_weighted || page.openings().count() < FEWEST_WEIGHTED_RULES {
        return None;
    }
    let mut writer = Writer::new(page.text);
    for line in page.all_content() {
        let bars = unquoted(line.text).filter(|&(_, c)| c == '|').map(|(at, _)| at);
        for end in bars.chain([line.text.len()]) {
            if let Some(weight) = final_weight(&line.text[..end]) {
                writer.remove(page.span(weight));
                writer.guess(Guess::Weight, page.span(weight));
            }
        }
    }
    Some(writer.finish())
}

/// From a `#` outside quotes to the end of the line.
fn remark<'a>(line: &Line<'a>) -> Option<&'a str> {
    let text = line.text;
    if !text.contains('#') {
        return None;
    }
    let starts = |&(at, c): &(usize, char)| {
        let (before, after) = (&text[..at], &text[at + c.len_utf8()..]);
        let is_code_point = after
            .strip_prefix('x')
            .is_some_and(|it| it.starts_with(|c: char| c.is_ascii_hexdigit()));
        c == '#'
            && before.ends_with(is_blank)
            && (after.starts_with(is_blank) || is_set_apart(before) && !is_code_point)
    };
    let (at, _) = unquoted(text).find(starts)?;
    let before = text[..at].trim_end_matches(is_blank);
    let is_in_comment =
        before.rfind("/*") > before.rfind("*/") || before.rfind("(*") > before.rfind("*)");
    // `A -> # B` and `a | # b` have it as a terminal.
    let starts_alternative = before.ends_with('|') || line.body().len() == text.len() - at;
    (!is_in_comment && !starts_alternative).then(|| &text[at..])
}

fn is_set_apart(before: &str) -> bool {
    before.ends_with("  ") || before.ends_with('\t')
}

/// `#` starts a comment in the middle of a line, if the file quotes its punctuation or has other
/// comments of that kind.
pub(super) fn remarks<'a>(page: &Page<'a>) -> Option<Writer<'a>> {
    page.content().find_map(remark)?;
    let is_quoted_mark = |word: &str| {
        is_literal(word) && !word.contains(is_word_char) && word.len() <= LONGEST_QUOTED_MARK
    };
    let quoted = page.content().flat_map(|line| words(line.text)).filter(|it| is_quoted_mark(it));
    let quotes_punctuation = quoted.unique().nth(1).is_some();
    let has_comments = page.sample.iter().any(|line| line.text.starts_with('#'));
    let heads = page.all_heads();
    let is_remark = |remark: &&str| {
        let said = || words(&remark[1..]);
        let is_word = |word: &&str| word.chars().filter(|c| c.is_alphabetic()).nth(1).is_some();
        let unknown =
            said().filter(is_word).filter(|word| !heads.contains(word) && !is_literal(word));
        let is_apart = is_set_apart(&page.text[..page.span(remark).start]);
        let reads_as_words = unknown.clone().count() >= if is_apart { 1 } else { REMARK_WORDS }
            && said().next().is_some_and(|first| !heads.contains(first));
        if quotes_punctuation {
            reads_as_words || is_apart && said().next().is_some()
        } else {
            reads_as_words && has_comments && !remark.contains(" | ")
        }
    };
    let mut writer = Writer::new(page.text);
    for found in page.all_content().filter_map(|line| remark(&line)).filter(is_remark) {
        writer.set_aside(page.span(found), SyntaxKind::Comment);
        if !quotes_punctuation && !is_set_apart(&page.text[..page.span(found).start]) {
            writer.guess(Guess::Remark, page.span(found));
        }
    }
    (!writer.asides.is_empty()).then(|| writer.finish())
}
