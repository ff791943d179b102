//! The rules as a generator lists them in its report: PLY's `Rule 3  a -> b c`, and Bison's
//! numbered rules from `$accept` on. The rest of the report is set aside.

use grammar_model::Severity;
use grammar_syntax::{SyntaxKind, is_blank, is_name, is_word_char};

use super::lines::{Line, Page, Role, has_arrow, is_literal, lines, words};
use super::writer::{Cure, Span, Writer};
use crate::parse::{Reading, literal_length};

/// Bison's warnings, if it has any, start within this many lines of its report.
const OPENING_LINES: usize = 3;

struct Entry<'a> {
    number: &'a str,
    /// `None` on a line that goes on with a bar.
    head: Option<&'a str>,
    sign: &'a str,
    body: &'a str,
}

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_at(text.find(is_blank).unwrap_or(text.len()));
    (word, rest.trim_start_matches(is_blank))
}

fn numbered(text: &str) -> Option<(&str, &str)> {
    let (number, rest) = first_word(text);
    let digits = number.trim_end_matches([':', '.']);
    (!digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit()))
        .then_some((digits, rest))
}

fn ply_entry(line: &str) -> Option<Entry<'_>> {
    let rest = line.strip_prefix("Rule ").or(line.strip_prefix("rule "))?;
    let (number, rest) = numbered(rest.trim_start_matches(is_blank))?;
    let (head, rest) = first_word(rest);
    let (sign, body) = first_word(rest);
    let body = body.split(" [precedence=").next().unwrap_or(body);
    matches!(sign, "->" | "→").then_some(Entry { number, head: Some(head), sign, body })
}

fn bison_entry(line: &str) -> Option<Entry<'_>> {
    let (number, rest) = numbered(line)?;
    if let Some(body) = rest.strip_prefix('|') {
        return Some(Entry { number, head: None, sign: &rest[..1], body });
    }
    let (head, rest) = rest.split_at(rest.find(':')?);
    let head = Some(head.trim_end_matches(is_blank)).filter(|it| words(it).count() == 1)?;
    Some(Entry { number, head: Some(head), sign: &rest[..1], body: &rest[1..] })
}

type EntryReader = fn(&str) -> Option<Entry>;

/// The line of Bison's rule 0.
fn first_of_bison<'a>(page: &Page<'a>) -> Option<Line<'a>> {
    let is_accept =
        |line: &Line| bison_entry(line.text).is_some_and(|it| it.head == Some("$accept"));
    let is_warning =
        |line: &Line| line.text.contains(" conflicts: ") || line.text.contains(" in grammar");
    // "Grammar", "Nonterminals useless in grammar", "Rules …", "State 4 conflicts: …" or "Terminals …"
    let opens_with_warnings = page.content().next()?.text.starts_with(['G', 'N', 'R', 'S', 'T'])
        && page.content().take(OPENING_LINES).any(is_warning);
    // There may be more of them than the sample holds.
    if opens_with_warnings {
        page.all_content().find(is_accept)
    } else {
        page.content().copied().find(is_accept)
    }
}

/// The line of PLY's first rule, unless it is an afterthought to plain rules above it.
fn first_of_ply<'a>(page: &Page<'a>) -> Option<Line<'a>> {
    let first = *page.content().find(|line| ply_entry(line.text).is_some())?;
    let mut above = page.content().take_while(|line| line.start < first.start);
    if above.any(|line| has_arrow(line.text)) { None } else { Some(first) }
}

pub(super) fn transcribe<'a>(page: &Page<'a>) -> Option<Writer<'a>> {
    let (first, read_entry): (_, EntryReader) = match first_of_bison(page) {
        Some(line) => (line, bison_entry),
        None => (first_of_ply(page)?, ply_entry),
    };

    let mut writer = Writer::new(page.text);
    let mut others: Vec<Span> = Vec::new();
    let mut has_ended = false;
    let mut extends_other = false;
    for line in lines(page.text).filter(|line| line.role != Role::Blank) {
        let is_listed = line.start >= first.start && !has_ended;
        writer.skip_to(line.start);
        let entry = if is_listed { read_entry(line.text) } else { None };
        match entry {
            Some(entry) => write_entry(page, &mut writer, &entry),
            None if matches!(line.role, Role::Directive | Role::Comment) => {
                writer.copy_to(line.end())
            }
            None if line.role == Role::Divider => continue,
            None => {
                // A half-typed line in the middle ends nothing, but a heading does.
                has_ended |= is_listed
                    && line.text.starts_with(char::is_alphabetic)
                    && !line.text.starts_with("Rule ");
                match others.last_mut() {
                    Some(last) if extends_other => last.end = line.end(),
                    _ => others.push(line.span()),
                }
                extends_other = true;
                continue;
            }
        }
        extends_other = false;
        writer.skip_to(line.end());
        writer.insert(line.end(), "\n");
    }
    writer.asides = others.iter().map(|span| (span.clone(), SyntaxKind::Prose)).collect();
    others.retain(|span| &page.text[span.clone()] != "Grammar");
    let message =
        "read as a generator's report: only its list of rules counts, and that holds no precedence";
    writer.note(others, Severity::Information, message, Cure::WritePlainly);
    writer.reading = Some(Reading::Bnf);
    writer.is_final = true;
    Some(writer)
}

fn write_entry(page: &Page, writer: &mut Writer, entry: &Entry) {
    let body = symbols(entry.body);
    // The generator's own first rule only says where to start.
    let is_added = entry.number == "0" && matches!(entry.head, Some("$accept" | "S'"));
    if is_added
        && let Some(head) = entry.head
        && let Some(start) = body.first()
    {
        writer.skip_to(page.span(head).start);
        writer.replace(page.span(head), "%start");
        return write_symbol(page, writer, " ", start);
    }
    if let Some(head) = entry.head {
        write_symbol(page, writer, "", head);
    }
    writer.skip_to(page.span(entry.sign).start);
    writer.replace(page.span(entry.sign), if entry.head.is_some() { " ->" } else { "  |" });
    for symbol in body {
        write_symbol(page, writer, " ", symbol);
    }
}

/// The words of a body, but a literal or a comment stays whole.
fn symbols(mut body: &str) -> Vec<&str> {
    let mut found = Vec::new();
    while let Some(word) = words(body).next() {
        body = body.trim_start_matches(grammar_syntax::is_space);
        let length = if word.len() > 1
            && let Some(length) = literal_length(body)
        {
            length
        } else {
            ["/* empty */", "' '"].into_iter().find(|it| body.starts_with(it)).unwrap_or(word).len()
        };
        let (symbol, rest) = body.split_at(length);
        found.push(symbol);
        body = rest;
    }
    found
}

fn write_symbol(page: &Page, writer: &mut Writer, lead: &str, symbol: &str) {
    let span = page.span(symbol);
    writer.skip_to(span.start);
    writer.insert(span.start, lead);
    let number = symbol.trim_start_matches(['$', '@']);
    let is_action = number != symbol && number.parse::<u32>().is_ok();
    match symbol {
        "<empty>" | "/* empty */" => writer.replace(span, "ε"),
        _ if is_action => writer.replace(span, &format!("<action {number}>")),
        // Bison's names may hold dots.
        _ if symbol.starts_with(is_word_char) && !is_name(symbol) && !is_literal(symbol) => {
            writer.replace(span, &format!("<{symbol}>"))
        }
        _ => writer.symbol(span),
    }
}
