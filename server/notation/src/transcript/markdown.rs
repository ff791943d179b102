//! Rules in the running text of Markdown or HTML, outside any code fence: `**S** &rarr; a S<br>`.

use grammar_model::Severity;
use grammar_syntax::{is_blank, is_word_char, length_while};

use super::lines::{Line, Page, opening, unlabelled, unquoted};
use super::writer::{Cure, Span, Writer};
use crate::share::{HALF, share};

const TAGS: [&str; 12] =
    ["br", "b", "i", "em", "strong", "code", "tt", "pre", "p", "li", "ul", "sub"];

const ENTITIES: [(&str, &str); 16] = [
    ("&lt;", "<"),
    ("&gt;", ">"),
    ("&amp;", "&"),
    ("&quot;", "\""),
    ("&apos;", "'"),
    ("&#39;", "'"),
    ("&rarr;", "→"),
    ("&#8594;", "→"),
    ("&rArr;", "⇒"),
    ("&epsilon;", "ε"),
    ("&lambda;", "λ"),
    ("&vert;", "|"),
    ("&#124;", "|"),
    ("&nbsp;", " "),
    ("&ensp;", " "),
    ("&emsp;", "  "),
];

/// Emphasis is searched for its end no further than this, in bytes, so long lines stay linear.
const LONGEST_EMPHASIS: usize = 200;
/// `***` is both bold and italic.
const WIDEST_MARK: usize = 3;

fn tag_length(text: &str) -> Option<usize> {
    let name = text.strip_prefix("</").or(text.strip_prefix('<'))?;
    let (name, rest) = name.split_at(length_while(name, |c| c.is_ascii_lowercase()));
    let after = rest.trim_start_matches([' ', '/']).strip_prefix('>')?;
    TAGS.contains(&name).then(|| text.len() - after.len())
}

/// The lengths of the mark that opens emphasis at the start of the text, and of what it stresses.
fn emphasis(text: &str, mark: char) -> Option<(usize, usize)> {
    let width = text.chars().take(WIDEST_MARK).take_while(|&c| c == mark).count();
    let rest = &text[width..];
    if rest.starts_with(is_blank) {
        return None;
    }
    let window = &rest[..rest.floor_char_boundary(LONGEST_EMPHASIS)];
    let closes = |&at: &usize| {
        at > 0
            && !rest[..at].ends_with(|c| is_blank(c) || c == '\\')
            && !rest[at + width..]
                .starts_with(|c| c == mark && mark != '`' || mark == '_' && is_word_char(c))
    };
    let mut ends = (0..window.len())
        .filter(|&at| window.as_bytes()[at..].starts_with(&text.as_bytes()[..width]));
    Some((width, ends.find(closes)?))
}

/// The markup of one line, in order, with what stands in for each piece.
fn markup(line: &str) -> Vec<(Span, &str)> {
    let mut found = Vec::new();
    let mut at = length_while(line, |c| c == '>' || c == ' ');
    // A block quote.
    if at > 0 {
        found.push((0..at, ""));
    }
    let rule = unlabelled(&line[at..]);
    let start = line.len() - rule.len();
    let ticked = rule.strip_prefix('`').and_then(|rest| rest.split_once('`'));
    // The whole rule is in back quotes, and what follows them is a remark.
    if let Some((code, _)) =
        ticked.filter(|(code, _)| code.starts_with('|') || opening(code).is_some())
    {
        found.extend([(start..start + 1, ""), (start + 1 + code.len()..line.len(), "")]);
        return found;
    }
    at = start;
    // The marks further on that end the emphasis which is open here, innermost last.
    let mut closers: Vec<Span> = Vec::new();
    while let Some(c) = line[at..].chars().next() {
        let rest = &line[at..];
        let piece = match c {
            _ if let Some(closer) = closers.pop_if(|closer| closer.start <= at) => {
                Some((closer.end.saturating_sub(at), ""))
            }
            '<' if rest.starts_with("<sub>opt</sub>") => Some(("<sub>opt</sub>".len(), "_opt")),
            '<' => tag_length(rest).map(|length| (length, "")),
            '&' => ENTITIES
                .iter()
                .find(|(name, _)| rest.starts_with(name))
                .map(|(name, text)| (name.len(), *text)),
            '\\' if rest.len() == 1 => Some((1, "")),
            '\\' if rest[1..].starts_with(|c: char| c.is_ascii_punctuation()) => {
                Some((2, &rest[1..2]))
            }
            '`' if let Some((width, length)) = emphasis(rest, c) => {
                // Back quotes mark terminals, unless the head has them too. Nothing in them is markup.
                let code = &rest[width..width + length];
                let end = at + 2 * width + length;
                if code.contains(is_word_char) && (ticked.is_some() || code.starts_with('<')) {
                    found.extend([(at..at + width, ""), (end - width..end, "")]);
                }
                at = end;
                continue;
            }
            '*' | '_' if !line[..at].ends_with(is_word_char) => {
                emphasis(rest, c).map(|(width, length)| {
                    closers.push(at + width + length..at + 2 * width + length);
                    (width, "")
                })
            }
            _ => None,
        };
        found.extend(piece.map(|(length, text)| (at..at + length, text)));
        at += piece.map_or(c.len_utf8(), |(length, _)| length);
    }
    found
}

fn write_line(writer: &mut Writer, line: &str, start: usize) {
    for (span, text) in markup(line) {
        writer.replace(start + span.start..start + span.end, text);
    }
}

/// Whether the line is a rule only once its markup is gone, or ends in a line break's markup.
fn is_marked_rule(line: &Line) -> bool {
    if line.opening.is_some() {
        let is_break = |(at, _)| {
            line.text[at..].starts_with("<br")
                && tag_length(&line.text[at..]) == Some(line.text.len() - at)
        };
        return line.text.ends_with('>') && unquoted(line.text).any(is_break)
            || line.text.ends_with(" \\");
    }
    if line.text.starts_with('|') || !line.text.contains(['*', '_', '`', '&', '<', '>', '\\']) {
        return false;
    }
    let mut writer = Writer::new(line.text);
    write_line(&mut writer, line.text, 0);
    // `**Note**: some words` is prose.
    opening(writer.finish().plain.trim_start())
        .is_some_and(|it| it.sign != ":" || it.body.is_empty() || it.body.contains('|'))
}

pub(super) fn transcribe<'a>(page: &Page<'a>) -> Option<Writer<'a>> {
    let plain =
        page.content().filter(|line| line.opening.is_some() && !is_marked_rule(line)).count();
    let is_mostly_plain = share(plain, page.content().count()).is_over(HALF);
    if is_mostly_plain || page.sampled().contains("```") && plain > 0 {
        return None;
    }
    let marked = || page.content().filter(|line| is_marked_rule(line));
    let first = marked().next()?;
    if marked().count() <= plain {
        return None;
    }
    let mut writer = Writer::new(page.text);
    for line in page.all_content() {
        write_line(&mut writer, line.text, line.start);
    }
    let message = "read as Markdown: emphasis, tags and escapes are no part of the rules";
    writer.note(vec![first.span()], Severity::Information, message, Cure::WritePlainly);
    Some(writer.finish())
}
