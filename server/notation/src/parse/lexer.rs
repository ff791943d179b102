//! One token of a rule's body. All bare punctuation is `Punctuation` here; the parser decides
//! which of it is EBNF.

use grammar_syntax::SyntaxKind::{self, *};
use grammar_syntax::{Source, Token, fold, is_blank, is_space, is_word_char, length_while};

use super::spans::{self, folded_prefix};
use super::{Counts, Dialect, Reading};

#[derive(Clone, Copy)]
pub(super) struct Lexer<'a> {
    pub source: &'a Source<'a>,
    pub dialect: &'a Dialect,
}

pub(super) fn closer_of(opener: char) -> Option<char> {
    match opener {
        '(' => Some(')'),
        '[' => Some(']'),
        '{' => Some('}'),
        _ => None,
    }
}

pub(super) fn is_closer(c: char) -> bool {
    matches!(c, ')' | ']' | '}')
}

pub(super) fn is_postfix(c: char) -> bool {
    matches!(c, '*' | '+' | '?')
}

const LATEX_EMPTY: [&str; 2] = ["\\epsilon", "\\varepsilon"];

fn is_empty_mark(word: &str) -> bool {
    matches!(word, "ε" | "ϵ" | "λ" | "ɛ" | "𝜀" | "𝜖" | "𝛆" | "𝜆" | "ℇ")
}

fn is_garbage(c: char) -> bool {
    (c.is_control() && !is_space(c)) || c == char::REPLACEMENT_CHARACTER
}

impl Lexer<'_> {
    /// The one folded character of a `Punctuation` token, or NUL.
    pub fn mark(self, token: Token) -> char {
        let mut chars = self.source.slice(token).chars();
        match (token.kind, chars.next(), chars.next()) {
            (Punctuation, Some(c), None) => fold(c),
            _ => '\0',
        }
    }

    pub fn is_dots(self, token: Token) -> bool {
        token.kind == Punctuation && matches!(self.source.slice(token), ".." | "..." | "…" | "⋯")
    }

    /// Whether a postfix operator could apply to what this token ends.
    pub fn ends_operand(self, token: Token) -> bool {
        matches!(token.kind, Name | Literal | Class) || is_closer(self.mark(token))
    }

    fn allows_ebnf(self) -> bool {
        self.dialect.reading == Reading::Ebnf || self.dialect.is_survey
    }

    /// White space or a comment. An unclosed comment is an `Unknown` token to the end of its line.
    pub fn trivia(self, start: usize) -> Option<Token> {
        let source = self.source;
        let rest = &source.text[start..];
        let line = |kind| (kind, source.line_end(start));
        let (kind, end) = match rest.chars().next()? {
            c if is_space(c) => (Whitespace, start + length_while(rest, is_space)),
            '/' if rest.starts_with("//") => line(Comment),
            '/' if rest.starts_with("/*") => source
                .comment_end(start + 2, "*/")
                .map_or_else(|| line(Unknown), |end| (Comment, end)),
            '#' | '＃' if spans::class_length(rest, false).is_none() => {
                source.indent(start).map(|_| line(Comment))?
            }
            '[' => (Comment, start + constraint_length(rest)?),
            '(' if self.allows_ebnf() && opens_comment(rest) => {
                match source.comment_end(start + 2, "*)") {
                    Some(end) => (Comment, end),
                    None if self.dialect.quotes_terminals => line(Unknown),
                    None => return None,
                }
            }
            _ => return None,
        };
        Some(source.token(kind, start, end))
    }

    /// `previous` is the last token before `start` that is not trivia.
    pub fn token(self, start: usize, previous: Option<Token>) -> Token {
        self.trivia(start).unwrap_or_else(|| {
            let (kind, length) = self.solid(start, previous);
            self.source.token(kind, start, start + length)
        })
    }

    fn solid(self, start: usize, previous: Option<Token>) -> (SyntaxKind, usize) {
        let rest = &self.source.text[start..];
        let first = rest.chars().next().unwrap_or_default();
        if is_word_char(first) {
            let length = self.name_length(rest);
            return (if is_empty_mark(&rest[..length]) { Empty } else { Name }, length);
        }
        if is_garbage(first) {
            return (Unknown, self.source.line_end(start) - start);
        }
        if spans::is_quote(first) || first == '`' {
            match spans::literal_length(rest) {
                Some(length) if rest[..length].chars().nth(2).is_none() => return (Empty, length),
                Some(length) => return (Literal, length),
                None if first == '`' => return (Punctuation, 1),
                None => return (Unknown, self.source.line_end(start) - start),
            }
        }
        let after_operand = previous.filter(|&it| self.ends_operand(it));
        let special = match fold(first) {
            '<' => spans::angle_name_length(rest, self.dialect.padded_angles).map(|it| (Name, it)),
            '{' if self.allows_ebnf()
                && after_operand.is_some_and(|it| it.end == start)
                && let Some((_, length)) = Counts::read(rest) =>
            {
                Some((Operator, length))
            }
            '{' => spans::action_length(rest).map(|it| (Action, it)),
            '[' | '#' if self.allows_ebnf() => {
                spans::class_length(rest, self.dialect.classes).map(|it| (Class, it))
            }
            '?' if self.allows_ebnf() && after_operand.is_none() => {
                spans::special_length(rest).map(|it| (Class, it))
            }
            '%' => {
                let sigil = first.len_utf8();
                let length = sigil + grammar_syntax::word_length(&rest[sigil..]);
                match &rest[..length] {
                    "%empty" => Some((Empty, length)),
                    "%prec" => Some((Keyword, length)),
                    _ => None,
                }
            }
            '\\' => LATEX_EMPTY.iter().find(|it| rest.starts_with(*it)).map(|it| (Empty, it.len())),
            '|' => Some(bar(rest, previous.filter(|it| it.end < start))),
            _ => None,
        };
        special.unwrap_or_else(|| {
            let touches = previous.is_some_and(|it| {
                it.end == start && (self.ends_operand(it) || is_postfix(self.mark(it)))
            });
            let is_operator =
                self.dialect.reading == Reading::Ebnf && touches && is_postfix(fold(first));
            (Punctuation, if is_operator { first.len_utf8() } else { self.run_length(rest) })
        })
    }

    fn name_length(self, rest: &str) -> usize {
        if self.dialect.reading == Reading::Compact {
            let whole = self.dialect.whole_words.iter().find(|word| rest.starts_with(*word));
            let mut chars = rest.chars();
            chars.next();
            let is_attached = |c| {
                unicode_normalization::char::is_combining_mark(c) || super::compact::is_subscript(c)
            };
            let accents = length_while(chars.as_str(), is_attached);
            let length = whole.map_or(rest.len() - chars.as_str().len() + accents, String::len);
            return length + grammar_syntax::primes_length(&rest[length..]);
        }
        if self.dialect.spaced_names {
            spans::words_length(rest)
        } else {
            grammar_syntax::word_length(rest)
        }
    }

    /// Punctuation that touches is one terminal, as `<=` is.
    fn run_length(self, rest: &str) -> usize {
        let stands_alone =
            |c| closer_of(c).is_some() || is_closer(c) || matches!(c, ',' | ';' | '$');
        let mut chars = rest.char_indices();
        let first = chars.next().map_or('\0', |(_, c)| fold(c));
        if rest.starts_with(";;") && self.dialect.terminator != Some(';') {
            return 2;
        }
        let ends_run = |&(at, c): &(usize, char)| {
            let tail = &rest[at..];
            stands_alone(first)
                || stands_alone(fold(c))
                || is_space(c)
                || is_word_char(c)
                || is_garbage(c)
                || spans::is_quote(c)
                || matches!(fold(c), '|' | '`')
                || ["//", "/*", "%prec", "%empty"].iter().any(|it| tail.starts_with(it))
                || spans::angle_name_length(tail, self.dialect.padded_angles).is_some()
                || (first != '.' && self.is_final_stop(tail))
        };
        chars.find(ends_run).map_or(rest.len(), |(at, _)| at)
    }

    fn is_final_stop(self, tail: &str) -> bool {
        (self.dialect.is_survey || self.dialect.terminator == Some('.'))
            && tail.strip_prefix('.').is_some_and(|it| it.is_empty() || it.starts_with(is_space))
    }
}

/// `[ WFC: … ]` and `[ VC: … ]`, the notes in the margin of W3C specifications.
fn constraint_length(text: &str) -> Option<usize> {
    let inner = text.strip_prefix('[')?.trim_start_matches(' ');
    let note = inner.strip_prefix("WFC: ").or(inner.strip_prefix("VC: "))?;
    let end = note.find([']', '[', '\n', '\r']).filter(|&at| note[at..].starts_with(']'))?;
    Some(text.len() - note.len() + end + 1)
}

/// `(* | /)` and `(*)` are brackets around an operator.
fn opens_comment(text: &str) -> bool {
    text.strip_prefix("(*")
        .is_some_and(|it| !it.trim_start_matches(is_blank).starts_with(['|', ')']))
}

/// `||` is a terminal, and so are `|=` and `|>` when they are a whole alternative.
fn bar(rest: &str, spaced_previous: Option<Token>) -> (SyntaxKind, usize) {
    let starts_alternative = spaced_previous.is_some_and(|it| matches!(it.kind, Bar | Sign));
    let operator = folded_prefix(rest, "||").or_else(|| {
        let length = folded_prefix(rest, "|=").or(folded_prefix(rest, "|>"))?;
        starts_alternative.then_some(length)
    });
    operator.map_or((Bar, folded_prefix(rest, "|").unwrap_or(1)), |length| (Punctuation, length))
}
