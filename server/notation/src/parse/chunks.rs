//! Cuts a text into rules, directives and what lies between them.

use grammar_syntax::SyntaxKind::*;
use grammar_syntax::{Token, is_blank, is_space, length_while, line_start, word_length};

use super::lexer::{Lexer, closer_of};
use super::rule_start::{RuleStart, is_fence, label_length, strong_sign_length};

/// Where a line stands decides whether it is a broken rule or just prose.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct Place {
    has_rules: bool,
    in_fence: bool,
    after_fence: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Chunk {
    /// One token of trivia, prose or an unclosed comment.
    Filler,
    Directive,
    Rule {
        is_strong: bool,
        has_spaced_head: bool,
    },
    /// Lines that should be a rule, but have no name and sign.
    Stray,
}

/// What the first line of a rule says about the lines that may continue it.
struct Opening<'a> {
    sign: &'a str,
    indent: usize,
    is_numbered: bool,
}

impl<'a> Lexer<'a> {
    /// Reads the chunk at `start` into `tokens`.
    pub fn chunk(self, start: usize, place: &mut Place, tokens: &mut Vec<Token>) -> Chunk {
        tokens.clear();
        if let Some(token) = self.trivia(start).or_else(|| self.divider(start)) {
            if token.kind == Divider && is_fence(self.source.slice(token)) {
                *place = Place { in_fence: !place.in_fence, after_fence: place.in_fence, ..*place };
            }
            tokens.push(token);
            return Chunk::Filler;
        }
        if let Some(keyword) = self.directive_keyword(start) {
            self.directive(keyword, tokens);
            return Chunk::Directive;
        }
        let indent = self.source.indent(start).unwrap_or(0);
        let is_outside = place.after_fence || !place.has_rules;
        let is_header = place.after_fence || !place.has_rules && self.dialect.header;
        if let Some(found) = self.rule_start(start).filter(|it| it.is_strong || !is_header) {
            place.has_rules = true;
            let is_numbered = found.tokens[0].kind == Label;
            tokens.extend(&found.tokens);
            self.body(
                &Opening { sign: self.source.slice(found.sign), indent, is_numbered },
                tokens,
            );
            return Chunk::Rule {
                is_strong: found.is_strong,
                has_spaced_head: found.has_spaced_head,
            };
        }
        let line = self.source.text[start..self.source.line_end(start)].trim_end_matches(is_space);
        if is_outside && !self.looks_like_a_rule(start, line, is_header)
            || self.closes_header(start)
        {
            tokens.push(self.source.token(Prose, start, start + line.len()));
            return Chunk::Filler;
        }
        if self.source.indent(start).is_some()
            && let Some(length) = label_length(line).filter(|&length| length < line.len())
        {
            tokens.push(self.source.token(Label, start, start + length));
        } else {
            tokens.push(self.token(start, None));
        }
        self.body(&Opening { sign: "", indent, is_numbered: false }, tokens);
        Chunk::Stray
    }

    fn looks_like_a_rule(self, start: usize, line: &str, is_header: bool) -> bool {
        let has_arrow =
            line.char_indices().any(|(at, _)| strong_sign_length(&line[at..]).is_some());
        let after_name = line[word_length(line)..].trim_start_matches(is_blank);
        let is_half_sign = word_length(line) > 0 && matches!(after_name, "-" | "--" | "::" | ">");
        let end = start + line.len();
        let next_line = end + length_while(&self.source.text[end..], is_space);
        self.source.touch(next_line);
        let has_bar = line.contains('|') || self.source.text[next_line..].starts_with('|');
        has_arrow
            || !is_header && (has_bar || is_half_sign)
            || line.contains(char::is_control) && !line.contains('\t')
    }

    /// The `}` that closes `P = {`, alone on its line.
    fn closes_header(self, start: usize) -> bool {
        let may_close = (self.dialect.header || self.dialect.is_survey)
            && self.source.text[start..].starts_with('}')
            && self.source.indent(start).is_some();
        if !may_close {
            return false;
        }
        let end = start + 1 + length_while(&self.source.text[start + 1..], is_space);
        self.source.touch(end);
        end == self.source.text.len()
    }

    /// Adds tokens up to the end of the rule. Trivia after its last token is left to the next chunk.
    fn body(self, opening: &Opening, tokens: &mut Vec<Token>) {
        let text = self.source.text;
        let mut last = tokens.len() - 1;
        let mut open_brackets = 0usize;
        loop {
            let previous = tokens[last];
            let mut at = previous.end;
            while let Some(trivia) = self.trivia(at).filter(|it| it.kind != Unknown) {
                tokens.push(trivia);
                at = trivia.end;
            }
            let gap = &text[previous.end..at];
            let on_new_line = gap.contains(['\n', '\r']);
            let may_end = self.is_terminator(previous);
            let is_over = at == text.len()
                || (on_new_line || may_end) && self.starts_item(at, opening, may_end, on_new_line)
                || on_new_line && !self.continues(at, opening, previous, gap, open_brackets > 0);
            if is_over {
                if may_end && !self.dialect.is_survey {
                    tokens[last].kind = Terminator;
                }
                tokens.truncate(last + 1);
                return;
            }
            let marker = if on_new_line { self.line_marker(at, opening, previous) } else { None };
            let token = marker.unwrap_or_else(|| self.token(at, Some(previous)));
            match self.mark(token) {
                c if closer_of(c).is_some() => open_brackets += 1,
                ')' | ']' | '}' => open_brackets = open_brackets.saturating_sub(1),
                _ => {}
            }
            last = tokens.len();
            tokens.push(token);
        }
    }

    fn is_terminator(self, token: Token) -> bool {
        let mark = self.mark(token);
        self.dialect.terminator == Some(mark) || self.dialect.is_survey && matches!(mark, ';' | '.')
    }

    fn starts_item(
        self,
        at: usize,
        opening: &Opening,
        after_terminator: bool,
        on_new_line: bool,
    ) -> bool {
        if self.directive_keyword(at).is_some()
            || self.divider(at).is_some()
            || self.closes_header(at)
        {
            return true;
        }
        self.rule_start(at).is_some_and(|RuleStart { sign, is_strong, has_spaced_head, .. }| {
            let is_outdented = self.source.indent(at).is_some_and(|it| it <= opening.indent);
            let has_own_sign = self.source.slice(sign) == opening.sign || opening.sign.is_empty();
            // Otherwise it is more likely `id = expr` inside an alternative.
            is_outdented
                || (is_strong || has_own_sign) && (after_terminator || !has_spaced_head)
                || after_terminator && on_new_line
        })
    }

    /// Whether a line that starts no item belongs to the rule above it.
    fn continues(
        self,
        at: usize,
        opening: &Opening,
        previous: Token,
        gap: &str,
        in_brackets: bool,
    ) -> bool {
        if self.line_marker(at, opening, previous).is_some() || self.token(at, None).kind == Bar {
            return true;
        }
        if self.is_terminator(previous) {
            let is_terminator = self.is_terminator(self.token(at, None));
            let is_indented = self.source.indent(at).is_some_and(|it| it > opening.indent);
            return is_terminator || is_indented && self.dialect.reading != super::Reading::Ebnf;
        }
        let has_blank_line = gap.replace("\r\n", "\n").matches(['\n', '\r']).nth(1).is_some();
        self.dialect.terminator.is_some()
            || self.dialect.is_survey
            || self.source.indent(at).is_none_or(|it| it > opening.indent)
            || (in_brackets || matches!(previous.kind, Bar | Sign)) && !has_blank_line
    }

    /// A line may start with the rule's sign in place of a bar, or with a number before its bar.
    fn line_marker(self, at: usize, opening: &Opening, previous: Token) -> Option<Token> {
        let rest = &self.source.text[at..];
        if strong_sign_length(rest).is_some_and(|length| rest[..length] == *opening.sign) {
            return Some(self.source.token(Bar, at, at + opening.sign.len()));
        }
        // After `a ? b`, a `:` goes on with the operator.
        let line_above =
            &self.source.text[line_start(self.source.text, previous.start)..previous.end];
        let repeats_weak_sign =
            rest.strip_prefix(opening.sign).is_some_and(|it| it.starts_with(is_blank))
                && matches!(opening.sign, ":" | ":=" | "=>" | "=")
                && !matches!(previous.kind, Bar | Sign)
                && self.dialect.terminator.is_none()
                && self.source.indent(at).is_some_and(|indent| indent > opening.indent)
                && !line_above.contains(" ? ");
        if repeats_weak_sign {
            return Some(self.source.token(Bar, at, at + opening.sign.len()));
        }
        if !opening.is_numbered || previous.kind == Bar {
            return None;
        }
        let length = label_length(rest)?;
        let has_bar = rest[length..].trim_start_matches(is_blank).starts_with('|');
        has_bar.then(|| self.source.token(Label, at, at + length))
    }
}
