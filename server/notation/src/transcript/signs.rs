//! Rules with a sign of their author's own, such as `>` or `::`, or with none at all.

use grammar_model::Severity;
use grammar_syntax::{is_blank, is_name, is_space, is_word_char, length_while};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::lines::{Line, Page, has_arrow, split_name, split_sign, unlabelled, words};
use super::writer::{Cure, Writer};
use crate::parse::Reading;
use crate::share::{HALF, Share, share};

/// Rules that are written one symbol a word are short; sentences are longer.
const MOST_WORDS_A_LINE: usize = 7;
/// With more known signs than this, the file is in the plain notation and the other lines are slips.
const MOST_KNOWN_SIGNS: Share = share(1, 4);
/// An odd sign must follow this share of the names that any punctuation follows…
const OF_MARKED_LINES: Share = share(4, 5);
/// …and be on this share of all the lines that could start a rule.
const OF_STARTS: Share = share(2, 3);
/// One line alone shows no habit, so it is counted as one of this many.
const FEWEST_MARKED: usize = 2;
/// It takes this many rules to believe that `::==` is one sign, and no `::=` before a terminal.
const FEWEST_TO_EXTEND: usize = 3;
/// A sign that nearly every line has is on one of the first few, and has few characters.
const CANDIDATE_LINES: usize = 8;
const LONGEST_SIGN: usize = 5;
/// Each head that is searched for inside words costs a scan of the line.
const MOST_SEARCHED_HEADS: usize = 50;
/// Fewer lines without a sign are more likely a rule that is being typed.
const FEWEST_SIGNLESS_LINES: usize = 3;
/// The lines that must be a name and more. The rest allows for a title or a slip.
const PRODUCTIONS: Share = share(9, 10);

/// The name that starts a line, and all the punctuation right after it.
#[derive(Clone, Copy)]
struct Marked<'a> {
    head: &'a str,
    marks: &'a str,
}

fn head_and_marks<'a>(line: &Line<'a>) -> Option<Marked<'a>> {
    let (head, rest) = split_name(line.text).or_else(|| split_name(unlabelled(line.text)))?;
    let is_mark = |c: char| !is_word_char(c) && !is_space(c) && !"()[]{}|'\"`,;.\\".contains(c);
    // In `a::<b>` the bracket belongs to the name.
    let length = length_while(rest, is_mark);
    let marks =
        rest[..length].strip_suffix('<').filter(|it| !it.is_empty()).unwrap_or(&rest[..length]);
    (!marks.is_empty()).then_some(Marked { head, marks })
}

fn mentions(text: &str, heads: &FxHashSet<&str>) -> bool {
    let is_part = |c| is_word_char(c) || matches!(c, '-' | '\'');
    heads.iter().take(MOST_SEARCHED_HEADS).any(|head| {
        head.len() == 1 && text.contains(head) || head.starts_with('<') && text.contains(head)
    }) || text.split(|c| !is_part(c)).any(|word| heads.contains(word))
}

fn is_known(marks: &str) -> bool {
    split_sign(marks).is_some_and(|(_, rest)| rest.is_empty())
}

/// The longest punctuation that nearly all the marks start with. `starts` lines could start a rule.
fn shared_sign<'a>(marked: &[Marked<'a>], starts: usize) -> Option<&'a str> {
    let prefixes = marked.iter().take(CANDIDATE_LINES).flat_map(|&Marked { marks, .. }| {
        marks.char_indices().take(LONGEST_SIGN).map(move |(at, c)| &marks[..at + c.len_utf8()])
    });
    let is_shared = |sign: &&str| {
        let count = marked.iter().filter(|it| it.marks.starts_with(sign)).count();
        share(count, marked.len().max(FEWEST_MARKED)).is_at_least(OF_MARKED_LINES)
            && share(count, starts).is_at_least(OF_STARTS)
    };
    prefixes.filter(is_shared).max_by_key(|sign| sign.len())
}

/// Nearly every line has the same punctuation after its first name, and it is no known sign.
pub(super) fn odd_sign<'a>(page: &Page<'a>) -> Option<Writer<'a>> {
    let margin = page.content().map(|line| line.indent).min()?;
    let starts = page.content().filter(|line| line.indent == margin && !line.text.starts_with('|'));
    let marked = starts.clone().filter_map(head_and_marks).collect_vec();
    let known = marked.iter().filter(|it| is_known(it.marks)).count();
    if share(known, marked.len()).is_over(MOST_KNOWN_SIGNS) {
        return None;
    }
    let sign = shared_sign(&marked, starts.count())?;

    let heads: FxHashSet<_> = marked.iter().map(|it| it.head).collect();
    let with_sign = marked.iter().filter(|it| it.marks.starts_with(sign));
    let mut after_signs = with_sign.map(|it| &page.text[page.span(it.marks).start + sign.len()..]);
    // `E->+T` has a known sign and a terminal; `a ::== b` has one sign.
    let extends_known = split_sign(sign).is_some();
    let is_one_sign = marked.len() >= FEWEST_TO_EXTEND
        && sign.ends_with(['=', '>'])
        && after_signs.clone().all(|after| after.starts_with(is_space));
    // In a grammar, some rule uses another.
    let has_uses =
        after_signs.any(|after| mentions(after.lines().next().unwrap_or_default(), &heads));
    if is_known(sign) || extends_known && !is_one_sign || !has_uses {
        return None;
    }

    let mut writer = Writer::new(page.text);
    for line in page.all_content() {
        let marks = match head_and_marks(&line) {
            Some(Marked { marks, .. }) if line.indent <= margin => marks,
            // The sign again, in place of a bar.
            _ if line.text.strip_prefix(sign).is_some_and(|rest| rest.starts_with(is_blank)) => {
                line.text
            }
            _ => continue,
        };
        if marks.starts_with(sign) {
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
    let with_sign = page.content().filter(has_sign).count();
    if count < FEWEST_SIGNLESS_LINES || share(with_sign, count).is_over(MOST_KNOWN_SIGNS) {
        return None;
    }
    let rows = page.content().map(|line| words(line.text).collect_vec()).collect_vec();
    let is_production = |row: &&Vec<&str>| {
        row.len() >= 2 && split_name(row[0]).is_some_and(|(_, rest)| rest.is_empty())
    };
    let heads: FxHashSet<_> = rows.iter().filter(is_production).map(|row| row[0]).collect();
    let used: FxHashSet<_> =
        rows.iter().flat_map(|row| &row[1..]).filter(|it| heads.contains(*it)).collect();
    let productions = rows.iter().filter(is_production).count();
    let repeats_a_head = rows.iter().tuple_windows().any(|(above, below)| above[0] == below[0]);
    let is_grammar = share(productions, count).is_at_least(PRODUCTIONS)
        && rows.iter().map(Vec::len).sum::<usize>() <= MOST_WORDS_A_LINE * count
        && share(used.len(), heads.len()).is_at_least(HALF)
        && repeats_a_head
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
