//! Names in spellings of their author's own: `[Digit]`, `KEYWORD:IF` and `<;>`.

use grammar_model::Severity;
use grammar_syntax::{fold, is_blank, is_name, is_word_char, length_while, word_length};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::lines::{Line, Page, split_sign, unlabelled, unquoted, words};
use super::writer::{Cure, Span, Writer, quoted};
use crate::guess::Guess;

/// A name in brackets is no longer than this, in bytes.
const LONGEST_NAME: usize = 120;
/// The `KIND` of `KIND:value` has this many capitals. One or two are a textbook's nonterminals.
const SHORTEST_KIND: usize = 3;
/// `<<=` is about the longest operator that languages have.
const LONGEST_MARK: usize = 3;

/// `[some words]` at the start of the text.
fn bracketed(text: &str) -> Option<&str> {
    let end = text.strip_prefix('[')?.bytes().take(LONGEST_NAME).position(|byte| byte == b']')?;
    let inner = &text[1..=end];
    (inner.starts_with(char::is_alphabetic) && words(inner).all(is_name)).then(|| &text[..end + 2])
}

fn bracketed_head<'a>(line: &Line<'a>) -> Option<(&'a str, &'a str)> {
    let head = bracketed(unlabelled(line.text))?;
    let (sign, _) = split_sign(unlabelled(line.text)[head.len()..].trim_start_matches(is_blank))?;
    // An option that continues a rule may be followed by a bare `=` or `:`.
    (line.indent == 0 || sign.len() > 1).then_some((head, sign))
}

/// Where `[Digit]` has a rule, square brackets around a rule's name are no option.
pub(super) fn bracketed_heads<'a>(page: &Page<'a>) -> Option<Writer<'a>> {
    let is_own =
        |sign| page.openings().next().is_none() || page.openings().any(|it| it.sign == sign);
    let (first, sign) = page.content().find_map(bracketed_head)?;
    if !is_own(sign) {
        return None;
    }
    let inner = |name: &'a str| &name[1..name.len() - 1];
    let own = page.all_content().filter_map(|line| bracketed_head(&line));
    let mut heads: FxHashSet<_> = own.map(|(head, _)| inner(head)).collect();
    let has_others = page.openings().next().is_some();
    heads.extend(
        page.all_heads().iter().filter_map(|head| head.strip_prefix('<')?.strip_suffix('>')),
    );

    let mut writer = Writer::new(page.text);
    for line in page.all_content() {
        let names = unquoted(line.text).filter_map(|(at, _)| bracketed(&line.text[at..]));
        let is_range = |name: &str| name.len() <= "[a-zA-Z0-9]".len() && name.as_bytes()[2] == b'-';
        for name in
            names.filter(|&name| heads.contains(inner(name)) || !has_others && !is_range(name))
        {
            writer.replace(page.span(name), &format!("<{}>", inner(name)));
        }
    }
    let severity = if has_others { Severity::Warning } else { Severity::Information };
    let message = format!(
        "`{first}` has a rule, so square brackets around a rule's name are read as part of it, and not as an option"
    );
    writer.note(vec![page.span(first)], severity, &message, Cure::WritePlainly);
    Some(writer.finish())
}

/// Each `KIND:value` in the text.
fn qualified(text: &str) -> impl Iterator<Item = &str> {
    unquoted(text).filter(|&(_, c)| c == ':').filter_map(|(at, _)| {
        let start = text[..at].trim_end_matches(is_word_char).len();
        let kind = &text[start..at];
        let value_length = length_while(&text[at + 1..], is_word_char);
        let is_kind = kind.len() >= SHORTEST_KIND && kind.chars().all(|c| c.is_ascii_uppercase());
        (is_kind && value_length > 0).then(|| &text[start..at + 1 + value_length])
    })
}

/// `KEYWORD:IF` is one token: a kind of token, and its text.
pub(super) fn qualified_tokens<'a>(page: &Page<'a>) -> Option<Writer<'a>> {
    let kind = |token: &'a str| &token[..word_length(token)];
    let bodies = page.openings().map(|opening| opening.body).filter(|body| body.contains(':'));
    let first = kind(bodies.flat_map(qualified).next()?);
    let is_own = |token: &&'a str| kind(token) == first;
    let has_several =
        page.content().flat_map(|line| qualified(line.text)).filter(is_own).nth(1).is_some();
    let is_head = |line: &Line| line.indent == 0 && line.opening.is_some_and(|it| it.head == first);
    if !has_several || page.content().any(is_head) {
        return None;
    }
    let mut writer = Writer::new(page.text);
    for token in page.all_content().flat_map(|line| qualified(line.text)).filter(is_own) {
        writer.replace(page.span(token), &quoted(token));
        writer.guess(Guess::QualifiedToken, page.span(token));
    }
    Some(writer.finish())
}

/// `<;>` and `<(>`, from an author who puts every terminal in angle brackets.
pub(super) fn angled_marks<'a>(page: &Page<'a>) -> Option<Writer<'a>> {
    let mark = |word: &'a str| {
        let inner = word.strip_prefix('<')?.strip_suffix('>')?;
        (matches!(inner.len(), 1..=LONGEST_MARK)
            && inner.bytes().all(|byte| byte.is_ascii_punctuation()))
        .then_some(inner)
    };
    // `<=>` and `<*>` are operators in some languages, but none has these.
    let is_written = |sure: &str| {
        page.sampled().contains(sure) && page.content().any(|line| words(line.text).contains(sure))
    };
    if !["<(>", "<;>", "<,>"].into_iter().any(is_written) {
        return None;
    }
    let mut writer = Writer::new(page.text);
    for word in page.all_content().flat_map(|line| words(line.text)) {
        if let Some(inner) = mark(word) {
            writer.replace(page.span(word), &quoted(inner));
            writer.guess(Guess::AngledMark, page.span(word));
        }
    }
    Some(writer.finish())
}

/// Where the name itself stands in a token such as `[\text{Stmt}]`.
pub(crate) fn bare_name(written: &str) -> Span {
    fn unwrapped(text: &str) -> Option<&str> {
        let between = |open: &str, close: &str| text.strip_prefix(open)?.strip_suffix(close);
        let argument = || {
            let command = text.strip_prefix('\\')?.trim_start_matches(char::is_alphabetic);
            command.strip_prefix('{')?.strip_suffix('}')
        };
        let angled = || {
            let mut inner = text.chars();
            (inner.next().map(fold) == Some('<') && inner.next_back().is_some())
                .then_some(inner.as_str())
        };
        between("[", "]")
            .or_else(|| between("\\langle", "\\rangle"))
            .or_else(argument)
            .or_else(angled)
    }
    let layers = std::iter::successors(Some(written), |text| unwrapped(text).map(str::trim));
    let name = layers.last().unwrap_or(written);
    let start = name.as_ptr() as usize - written.as_ptr() as usize;
    start..start + name.len()
}
