//! A first look at a text, line by line, from which its layout is recognised.

use grammar_syntax::{is_blank, is_space, is_word_char, length_while, line_end, word_length};
use rustc_hash::FxHashSet;

use super::writer::Span;
use crate::directives::DIRECTIVES;
use crate::parse::{
    angle_name_length, is_fence, is_ruler, label_length, literal_length, sign_length,
    strong_sign_length,
};

/// A layout shows this early, and the look is taken after every keystroke.
const SAMPLE_LINES: usize = 600;
/// After this many plain rules, the look ends sooner.
const SAMPLE_RULES: usize = 64;
/// Indentation is only compared, so any usual width will do.
const TAB_WIDTH: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Blank,
    Comment,
    Directive,
    /// A Markdown fence or a horizontal line.
    Divider,
    Content,
}

/// A name and a sign at the start of a line.
#[derive(Debug, Clone, Copy)]
pub(super) struct Opening<'a> {
    pub head: &'a str,
    pub sign: &'a str,
    /// The rest of the line.
    pub body: &'a str,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Line<'a> {
    /// Without white space at either end.
    pub text: &'a str,
    pub start: usize,
    pub indent: usize,
    pub role: Role,
    pub opening: Option<Opening<'a>>,
}

pub(super) struct Page<'a> {
    pub text: &'a str,
    /// The first lines.
    pub sample: Vec<Line<'a>>,
}

impl<'a> Page<'a> {
    pub fn new(text: &'a str) -> Self {
        let mut rules = 0;
        let sample = lines(text).take(SAMPLE_LINES).take_while(|line| {
            rules += usize::from(line.opening.is_some());
            rules <= SAMPLE_RULES
        });
        Self { text, sample: sample.collect() }
    }

    /// The text of the sample.
    pub fn sampled(&self) -> &'a str {
        &self.text[..self.sample.last().map_or(0, Line::end)]
    }

    /// The lines of the sample that may hold rules.
    pub fn content(&self) -> impl Iterator<Item = &Line<'a>> + Clone {
        self.sample.iter().filter(|line| line.role == Role::Content)
    }

    pub fn openings(&self) -> impl Iterator<Item = Opening<'a>> + Clone {
        self.sample.iter().filter_map(|line| line.opening)
    }

    /// The lines of the whole text that may hold rules.
    pub fn all_content(&self) -> impl Iterator<Item = Line<'a>> + use<'a> {
        lines(self.text).filter(|line| line.role == Role::Content)
    }

    /// Those of the whole text, as they are written.
    pub fn all_heads(&self) -> FxHashSet<&'a str> {
        self.all_content().filter_map(|line| Some(line.opening?.head)).collect()
    }

    /// Where a slice of the text stands in it.
    pub fn span(&self, part: &str) -> Span {
        let start = part.as_ptr() as usize - self.text.as_ptr() as usize;
        start..start + part.len()
    }
}

impl<'a> Line<'a> {
    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    pub fn span(&self) -> Span {
        self.start..self.end()
    }

    /// What follows the sign, or the whole line if it has none.
    pub fn body(&self) -> &'a str {
        self.opening.map_or(self.text, |opening| opening.body)
    }
}

pub(super) fn lines(text: &str) -> impl Iterator<Item = Line<'_>> {
    let mut next = 0;
    let mut open_comment = None;
    std::iter::from_fn(move || {
        let from = next;
        if from >= text.len() {
            return None;
        }
        let end = line_end(text, from);
        next = end + if text[end..].starts_with("\r\n") { 2 } else { 1 };
        let lead = &text[from..from + length_while(&text[from..end], is_space)];
        let start = from + lead.len();
        let line = text[start..end].trim_end_matches(is_space);
        let role = role(line, &mut open_comment);
        let width = |c| match c {
            '\u{feff}' => 0,
            '\t' => TAB_WIDTH,
            _ => 1,
        };
        let indent = lead.chars().map(width).sum();
        let opening = if role == Role::Content { opening(line) } else { None };
        Some(Line { text: line, start, indent, role, opening })
    })
}

/// `open_comment` is the closer that the lines above wait for.
fn role(line: &str, open_comment: &mut Option<&'static str>) -> Role {
    if let Some(closer) = *open_comment {
        if line.contains(closer) {
            *open_comment = None;
        }
        return Role::Comment;
    }
    if line.contains('*') {
        for (opener, spaced, closer) in [("/*", " /* ", "*/"), ("(*", " (* ", "*)")] {
            let is_first = line.starts_with(opener);
            let Some(at) = line.find(spaced).or(is_first.then_some(0)) else { continue };
            // `(* | /)` is a choice of operators, and opens no comment.
            let is_operator = line[at + 2..].trim_start_matches(['*', ' ']).starts_with(['|', ')']);
            if !is_operator && !line[at..].contains(closer) {
                *open_comment = Some(closer);
            }
            if is_first && (open_comment.is_some() || line.ends_with(closer)) {
                return Role::Comment;
            }
        }
    }
    let is_directive = || {
        let keyword = &line[..1 + word_length(&line[1..])];
        DIRECTIVES.iter().any(|directive| directive.keyword == keyword)
    };
    match line.chars().next() {
        None => Role::Blank,
        Some('#') => Role::Comment,
        Some('/') if line.starts_with("//") => Role::Comment,
        Some('%') if is_directive() => Role::Directive,
        Some('`' | '~' | '-' | '=' | '_' | '*' | '─') if is_fence(line) || is_ruler(line) => {
            Role::Divider
        }
        Some(_) => Role::Content,
    }
}

/// The line without a number or a bullet before it.
pub(super) fn unlabelled(line: &str) -> &str {
    line[label_length(line).unwrap_or(0)..].trim_start_matches(is_blank)
}

/// The name that starts the text, and what follows it.
pub(super) fn split_name(text: &str) -> Option<(&str, &str)> {
    let length = angle_name_length(text, true).unwrap_or_else(|| word_length(text));
    (length > 0).then(|| (&text[..length], text[length..].trim_start_matches(is_blank)))
}

/// The sign that starts the text, and what follows it.
pub(super) fn split_sign(text: &str) -> Option<(&str, &str)> {
    let (sign, rest) = text.split_at(sign_length(text)?);
    Some((sign, rest.trim_start_matches(is_blank)))
}

pub(super) fn opening(line: &str) -> Option<Opening<'_>> {
    let at = |text| {
        let (head, rest) = split_name(text)?;
        split_sign(rest).map(|(sign, body)| Opening { head, sign, body })
    };
    at(line).or_else(|| at(unlabelled(line)))
}

pub(super) fn has_arrow(text: &str) -> bool {
    unquoted(text).any(|(at, _)| strong_sign_length(&text[at..]).is_some())
}

/// The characters outside quotes and before any `//`, with their offsets. A literal shows as its
/// opening quote.
pub(super) fn unquoted(text: &str) -> impl Iterator<Item = (usize, char)> {
    // After one quote that is never closed, searching for more would take quadratic time.
    let mut may_quote = true;
    let mut next = 0;
    std::iter::from_fn(move || {
        let at = next;
        let rest = &text[at..];
        if rest.starts_with("//") {
            return None;
        }
        let c = rest.chars().next()?;
        let is_prime = text[..at].ends_with(|c| is_word_char(c) || c == '\'') && c != '"';
        let opens = may_quote && !is_prime && matches!(c, '"' | '\'' | '`' | '‘' | '’' | '“' | '”');
        let literal = if opens { literal_length(rest) } else { None };
        may_quote &= !opens || literal.is_some();
        next += literal.unwrap_or(c.len_utf8());
        Some((at, c))
    })
}

pub(super) fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> + Clone {
    text.split(is_space).filter(|word| !word.is_empty())
}

/// Whether the word is a literal with something in it.
pub(super) fn is_literal(word: &str) -> bool {
    word.chars().nth(2).is_some() && literal_length(word) == Some(word.len())
}
