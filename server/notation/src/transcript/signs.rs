//! Rules with a sign of their author's own, such as `>` or `::`, or with none at all.

use grammar_model::Severity;
use grammar_syntax::{is_blank, is_name, is_space, is_word_char, length_while};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::lines::{Line, Page, has_arrow, split_name, split_sign, unlabelled, words};
use super::writer::{Cure, Writer};
use crate::parse::Reading;

/// Rules that are written one symbol a word are short; sentences are longer.
const MOST_WORDS_A_LINE: usize = 7;

/// The name that starts a line, and all the punctuation right after it.
fn head_and_marks<'a>(line: &Line<'a>) -> Option<(&'a str, &'a str)> {
    let (head, rest) = split_name(line.text).or_else(|| split_name(unlabelled(line.text)))?;
    let is_mark = |c: char| !is_word_char(c) && !is_space(c) && !"()[]{}|'\"`,;.\\".contains(c);
    // In `a::<b>` the bracket belongs to the name.
    let length = length_while(rest, is_mark);
    let marks =
        rest[..length].strip_suffix('<').filter(|it| !it.is_empty()).unwrap_or(&rest[..length]);
    (!marks.is_empty()).then_some((head, marks))
}

fn mentions(text: &str, heads: &FxHashSet<&str>) -> bool {
    let is_part = |c| is_word_char(c) || matches!(c, '-' | '\'');
    heads.iter().take(50).any(|head| {
        head.len() == 1 && text.contains(head) || head.starts_with('<') && text.contains(head)
    }) || text.split(|c| !is_part(c)).any(|word| heads.contains(word))
}

/// Nearly every line has the same punctuation after its first name, and it is no known sign.
pub(super) fn odd_sign<'a>(page: &Page<'a>) -> Option<Writer<'a>> {
    let is_known = |marks: &str| split_sign(marks).is_some_and(|(_, rest)| rest.is_empty());
    let margin = page.content().map(|line| line.indent).min()?;
    let starts =
        || page.content().filter(|line| line.indent == margin && !line.text.starts_with('|'));
    let marked = starts().filter_map(head_and_marks).collect_vec();
    if 4 * marked.iter().filter(|(_, marks)| is_known(marks)).count() > marked.len() {
        return None;
    }
    let shares = |sign: &str| marked.iter().filter(|(_, marks)| marks.starts_with(sign)).count();
    let candidates = marked.iter().take(8).flat_map(|&(_, marks)| {
        marks.char_indices().take(5).map(move |(at, c)| &marks[..at + c.len_utf8()])
    });
    let is_shared = |sign: &&str| {
        5 * shares(sign) >= 4 * marked.len().max(2) && 3 * shares(sign) >= 2 * starts().count()
    };
    let sign = candidates.filter(is_shared).max_by_key(|sign| sign.len())?;
    let heads: FxHashSet<_> = marked.iter().map(|&(head, _)| head).collect();
    let after = |marks: &str| &page.text[page.span(marks).start + sign.len()..];
    let mut own = marked.iter().filter(|(_, marks)| marks.starts_with(sign));
    // `E->+T` has a known sign and a terminal; `a ::== b` has one sign.
    let extends_known = split_sign(sign).is_some();
    let is_one_sign = marked.len() >= 3
        && sign.ends_with(['=', '>'])
        && own.clone().all(|(_, marks)| after(marks).starts_with(is_space));
    let has_uses =
        own.any(|(_, marks)| mentions(after(marks).lines().next().unwrap_or_default(), &heads));
    if is_known(sign) || extends_known && !is_one_sign || !has_uses {
        return None;
    }
    let mut writer = Writer::new(page.text);
    for line in page.all_content() {
        let repeated = line
            .text
            .strip_prefix(sign)
            .filter(|rest| rest.starts_with(is_blank))
            .map(|_| line.text);
        let marks = head_and_marks(&line).filter(|_| line.indent <= margin).map(|(_, marks)| marks);
        if let Some(marks) = marks.or(repeated).filter(|marks| marks.starts_with(sign)) {
            writer.replace(page.span(&marks[..sign.len()]), "->");
        }
    }
    Some(writer.finish())
}

/// One production a line, its head first: what many students' parsers take as input.
pub(super) fn no_sign<'a>(page: &Page<'a>) -> Option<Writer<'a>> {
    let count = page.content().count();
    let has_sign = |line: &&Line| {
        line.opening.is_some() || line.text.starts_with('|') || split_sign(line.text).is_some()
    };
    if count < 3 || 4 * page.content().filter(has_sign).count() > count {
        return None;
    }
    let rows = page.content().map(|line| words(line.text).collect_vec()).collect_vec();
    let is_production = |row: &&Vec<&str>| {
        row.len() >= 2 && split_name(row[0]).is_some_and(|(_, rest)| rest.is_empty())
    };
    let heads: FxHashSet<_> = rows.iter().filter(is_production).map(|row| row[0]).collect();
    let used: FxHashSet<_> =
        rows.iter().flat_map(|row| &row[1..]).filter(|it| heads.contains(*it)).collect();
    let is_grammar = 10 * rows.iter().filter(is_production).count() >= 9 * count
        && rows.iter().map(Vec::len).sum::<usize>() <= MOST_WORDS_A_LINE * count
        && 2 * used.len() >= heads.len()
        && rows.iter().tuple_windows().any(|(above, below)| above[0] == below[0])
        && !page.content().any(|line| line.opening.is_some() && has_arrow(line.text));
    if !is_grammar {
        return None;
    }

    let mut writer = Writer::new(page.text);
    for line in page.all_content() {
        let row = words(line.text).take_while(|word| !word.starts_with("//")).collect_vec();
        let Some((head, body)) = row.split_first() else { continue };
        writer.insert(page.span(head).end, " ->");
        for &word in body {
            // A lone mark stays bare, as it may mean empty.
            let is_bare = if body.len() == 1 {
                matches!(word, "~" | "#" | "@" | "&" | "^" | "?")
            } else {
                word == "|"
            };
            if !is_bare && !is_name(word) {
                writer.symbol(page.span(word));
            }
        }
    }
    let message = "no line has a sign such as `->`, so the first word of each is read as a rule's name and the rest as its alternative";
    writer.note(vec![page.span(rows[0][0])], Severity::Warning, message, Cure::WritePlainly);
    writer.reading = Some(Reading::Bnf);
    Some(writer.finish())
}
