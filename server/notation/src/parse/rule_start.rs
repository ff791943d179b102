//! Recognises `1. name ->`, the start of a rule.

use grammar_syntax::SyntaxKind::*;
use grammar_syntax::{Token, fold, is_blank, length_while};

use super::lexer::Lexer;
use super::spans::{self, folded_prefix};

/// Longer spellings come before their prefixes. The private-use pair are Word's arrows.
const ARROWS: [&str; 20] = [
    "--->", "-->", "->", "::=", "→", "⟶", "−>", "–>", "—>", "∷=", "⩴", "➔", "➝", "➞", "➜", "⇾",
    "🡪", "⭢", "\u{f0e0}", "\u{f0ae}",
];

/// These are common as terminals too.
const WEAK_SIGNS: [&str; 7] = [":=", "=>", "⇒", "⟹", "≔", ":", "="];

/// In bytes, as in Markdown. `--` and `==` are operators.
const SHORTEST_RULER: usize = 3;
/// A label's number, and what follows its first stop, are each no longer than this.
const LONGEST_NUMBER: usize = 9;

pub(crate) fn strong_sign_length(text: &str) -> Option<usize> {
    let may_start = text.starts_with(|c: char| c == '-' || c == ':' || !c.is_ascii());
    ARROWS.iter().take_while(|_| may_start).find_map(|sign| folded_prefix(text, sign))
}

pub(crate) fn sign_length(text: &str) -> Option<usize> {
    strong_sign_length(text).or_else(|| {
        let length = WEAK_SIGNS.iter().find_map(|sign| folded_prefix(text, sign))?;
        (!text[length..].starts_with(['=', ':'])).then_some(length)
    })
}

/// `1`, `1.`, `(1)`, `[2a]`, `3.1`, `P1:` or a bullet.
pub(crate) fn label_length(text: &str) -> Option<usize> {
    if let Some(rest) = text.strip_prefix(['•', '-', '*', '◦', '▪']) {
        return rest.starts_with(is_blank).then(|| text.len() - rest.len());
    }
    let mut rest = text;
    let mut skip = |most: usize, holds: &dyn Fn(char) -> bool| {
        let length: usize =
            rest.chars().take(most).take_while(|&c| holds(fold(c))).map(char::len_utf8).sum();
        rest = &rest[length..];
        length > 0
    };
    let is_opened = skip(1, &|c| c == '(' || c == '[');
    let has_letter = skip(1, &|c| c.is_ascii_alphabetic());
    if !skip(LONGEST_NUMBER, &|c| c.is_ascii_digit()) {
        return None;
    }
    let ends_with_stop = skip(LONGEST_NUMBER, &|c| c.is_ascii_digit() || c == '.');
    if is_opened {
        skip(1, &|c| c.is_ascii_lowercase());
    }
    let is_closed = skip(1, &|c| matches!(c, ')' | ']' | ':'));
    let is_label =
        is_closed || (!is_opened && (ends_with_stop || !has_letter && rest.starts_with(is_blank)));
    is_label.then(|| text.len() - rest.len())
}

pub(super) struct RuleStart {
    pub sign: Token,
    pub is_strong: bool,
    pub has_spaced_head: bool,
    /// Up to and including the sign.
    pub tokens: Vec<Token>,
}

impl Lexer<'_> {
    pub fn rule_start(self, start: usize) -> Option<RuleStart> {
        let rest = &self.source.text[start..];
        let labelled = label_length(rest).and_then(|length| {
            let mut tokens = vec![self.source.token(Label, start, start + length)];
            let head = start + length + length_while(&rest[length..], is_blank);
            if head > start + length {
                tokens.push(self.source.token(Whitespace, start + length, head));
            }
            let found = self.head_and_sign(head, tokens)?;
            // `a1: x = y` is a rule for `a1`.
            let is_numeric =
                !rest.starts_with(char::is_alphabetic) && !rest[..length].ends_with(':');
            (found.is_strong || is_numeric).then_some(found)
        });
        labelled.or_else(|| self.head_and_sign(start, Vec::new()))
    }

    fn head_and_sign(self, start: usize, mut tokens: Vec<Token>) -> Option<RuleStart> {
        let rest = &self.source.text[start..];
        let one_name = spans::angle_name_length(rest, true)
            .unwrap_or_else(|| grammar_syntax::word_length(rest));
        if one_name == 0 {
            return None;
        }
        let may_be_spaced = (self.dialect.spaced_names || self.dialect.is_survey)
            && grammar_syntax::word_length(rest) > 0;
        let length = if may_be_spaced { spans::words_length(rest) } else { one_name };
        let head = self.source.token(Name, start, start + length);
        tokens.push(head);
        let mut at = head.end;
        while let Some(trivia) = self.trivia(at).filter(|it| it.kind != Unknown) {
            tokens.push(trivia);
            at = trivia.end;
        }
        let after = &self.source.text[at..];
        if self.divider(at).is_some() {
            return None;
        }
        let sign = self.source.token(Sign, at, at + sign_length(after)?);
        let has_spaced_head = length > one_name;
        if has_spaced_head && !self.source.slice(sign).ends_with('=') {
            return None;
        }
        tokens.push(sign);
        let is_strong = strong_sign_length(after).is_some();
        Some(RuleStart { sign, is_strong, has_spaced_head, tokens })
    }

    /// A Markdown fence, a line of dashes, or a section heading such as `@terminals`.
    pub fn divider(self, start: usize) -> Option<Token> {
        let rest = &self.source.text[start..];
        if !rest.starts_with(['`', '~', '-', '=', '_', '*', '─', '@', '%', '<']) {
            return None;
        }
        self.source.indent(start)?;
        let line = self.source.text[start..self.source.line_end(start)].trim_end();
        (is_fence(line) || is_ruler(line) || matches!(line, "%%" | "@terminals" | "<?TOKENS?>"))
            .then(|| self.source.token(Divider, start, start + line.len()))
    }
}

pub(crate) fn is_fence(line: &str) -> bool {
    line.starts_with("```") || line.starts_with("~~~")
}

/// One character over and over.
pub(crate) fn is_ruler(line: &str) -> bool {
    line.len() >= SHORTEST_RULER && line.chars().all(|c| line.starts_with(c))
}
