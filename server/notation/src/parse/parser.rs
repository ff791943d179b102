//! Builds the tree of one chunk.

use grammar_syntax::SyntaxKind::*;
use grammar_syntax::{
    Piece, PieceBuilder, Scanner, Source, Token, Workbench, unknown_token_message,
};

use super::chunks::{Chunk, Place};
use super::lexer::{Lexer, closer_of, is_closer, is_postfix};
use super::rule_start::strong_sign_length;
use super::{Dialect, Reading};

/// How deep EBNF groups and operators may nest. It bounds all recursion over the tree. A rule that
/// goes deeper is left out.
const NESTING_LIMIT: usize = 200;
/// The depth that each operator of a chain such as `a*?` counts for. The operand may nest too, so a
/// chain gets a small share of the limit.
const OPERATOR_DEPTH: usize = NESTING_LIMIT / 8;
/// `a - b - …` and `2 * 2 * …` nest without a bracket or a postfix operator, and are stopped here.
const DEEPEST_TERM: usize = 2 * NESTING_LIMIT;
/// The characters of a name that a message quotes.
const LONGEST_EXCERPT: usize = 40;

pub(super) struct Parser<'a> {
    dialect: &'a Dialect,
    bench: Workbench,
    tokens: Vec<Token>,
}

impl<'a> Parser<'a> {
    pub fn new(dialect: &'a Dialect) -> Self {
        Self { dialect, bench: Workbench::default(), tokens: Vec::new() }
    }
}

impl Scanner for Parser<'_> {
    type State = Place;
    type Value = Piece;

    fn scan(&mut self, source: &Source, start: usize, place: &mut Place) -> (Piece, usize) {
        let lexer = Lexer { source, dialect: self.dialect };
        let chunk = lexer.chunk(start, place, &mut self.tokens);
        let first = self.tokens[0];
        let end = self.tokens[self.tokens.len() - 1].end;
        let piece = match chunk {
            Chunk::Filler if first.kind == Unknown => self
                .bench
                .piece(source, first)
                .with_error(2, unknown_token_message(source.slice(first))),
            Chunk::Filler => self.bench.piece(source, first),
            Chunk::Directive => {
                let mut builder =
                    PieceBuilder::new(Directive, source, &self.tokens, &mut self.bench);
                if let Some(&token) = self.tokens.iter().find(|it| it.kind == Unknown) {
                    builder.error(
                        token,
                        match source.slice(token) {
                            text if text.starts_with('/') && !text.starts_with("/*") => {
                                "this pattern is never closed: `/` is missing".into()
                            }
                            text => unknown_token_message(text),
                        },
                    );
                }
                builder.finish()
            }
            Chunk::Rule { .. } | Chunk::Stray => {
                let mut builder = PieceBuilder::new(Rule, source, &self.tokens, &mut self.bench);
                let rules = RuleParser { lexer };
                if chunk == Chunk::Stray {
                    rules.report_stray(&mut builder, &self.tokens);
                }
                rules.rule(&mut builder);
                builder.finish()
            }
        };
        (piece, end)
    }
}

#[derive(Clone, Copy)]
struct RuleParser<'a> {
    lexer: Lexer<'a>,
}

impl RuleParser<'_> {
    fn report_stray(self, builder: &mut PieceBuilder, tokens: &[Token]) {
        let source = self.lexer.source;
        let mut solid =
            tokens.iter().copied().filter(|it| !it.kind.is_trivia() && it.kind != Label);
        let first = solid.next().unwrap_or(tokens[0]);
        let is_sign =
            |token: Token| strong_sign_length(&source.text[token.start..token.end]).is_some();
        let name: String = source.slice(first).chars().take(LONGEST_EXCERPT).collect();
        let message = match first.kind {
            _ if let Some(&unknown) = tokens.iter().find(|it| it.kind == Unknown) => {
                return builder.error(unknown, unknown_token_message(source.slice(unknown)));
            }
            Name if solid.any(is_sign) => format!(
                "a rule starts with one name and then its sign, but more follows `{name}`; \
                 write a name of several words as `<some words>`"
            ),
            Name => format!(
                "expected a rule sign such as `->` after `{name}`; to continue the rule above, \
                 indent this line or start it with `|`"
            ),
            Bar => "this `|` has no rule to belong to".into(),
            _ if is_sign(first) => format!("expected a rule's name before `{name}`"),
            _ => format!(
                "expected a rule, which starts with a name and a sign such as `->`, but found `{name}`"
            ),
        };
        builder.error(first, message);
    }

    fn rule(self, builder: &mut PieceBuilder) {
        builder.eat(Label);
        builder.eat(Name);
        builder.eat(Sign);
        self.alternatives(builder, 0);
    }

    fn next_mark(self, builder: &PieceBuilder) -> char {
        builder.peek().map_or('\0', |token| self.lexer.mark(token))
    }

    fn alternatives(self, builder: &mut PieceBuilder, depth: usize) {
        let is_end = |builder: &PieceBuilder| {
            builder.peek().is_some_and(|token| matches!(token.kind, Bar | Terminator | Label))
                || depth > 0 && is_closer(self.next_mark(builder))
        };
        loop {
            builder.alternative(is_end, |builder| self.part(builder, depth));
            builder.eat(Label);
            if !builder.eat(Bar) {
                return;
            }
        }
    }

    fn part(self, builder: &mut PieceBuilder, depth: usize) {
        let Some(token) = builder.peek() else { return };
        match token.kind {
            Keyword => {
                let mark = builder.mark();
                builder.bump();
                if builder.peek().is_some_and(|it| it.kind.is_symbol()) {
                    builder.bump();
                } else {
                    builder.error(token, "expected a terminal after `%prec`");
                }
                builder.wrap(mark, Modifier);
            }
            Unknown => {
                builder.error(token, unknown_token_message(builder.source.slice(token)));
                builder.bump();
            }
            _ if token.kind == Action || self.lexer.dialect.reading != Reading::Ebnf => {
                builder.bump()
            }
            _ if self.lexer.dialect.commas && self.lexer.mark(token) == ',' => {
                builder.bump_as(Separator)
            }
            _ => self.term(builder, depth),
        }
    }

    /// An EBNF operand with its operators.
    fn term(self, builder: &mut PieceBuilder, mut depth: usize) {
        let Some(first) = builder.peek() else { return };
        let dialect = self.lexer.dialect;
        let mark = builder.mark();
        if self.is_too_deep(builder, depth) {
            return;
        }
        let is_count = builder.source.slice(first).bytes().all(|it| it.is_ascii_digit());
        if dialect.commas && is_count && self.operator_then_operand(builder, 1, '*') {
            builder.bump_as(Number);
            builder.bump_as(Operator);
            self.term(builder, depth + 1);
            return builder.wrap(mark, Times);
        }
        let is_bare_terminal =
            first.kind == Punctuation && closer_of(self.lexer.mark(first)).is_none();
        self.primary(builder, first, depth);
        if is_bare_terminal {
            return;
        }
        let is_braced = self.lexer.mark(first) == '{';
        while !self.is_too_deep(builder, depth) {
            let next = self.next_mark(builder);
            if next == '-'
                && dialect.quotes_terminals
                && self.operator_then_operand(builder, 0, '-')
            {
                builder.bump_as(Operator);
                self.term(builder, depth + 1);
                return builder.wrap(mark, Except);
            }
            // ISO's `{ a }-` is one or more.
            if !(is_postfix(next)
                || builder.at(Operator)
                || next == '-' && is_braced && dialect.commas)
            {
                return;
            }
            builder.bump_as(Operator);
            builder.wrap(mark, Repeat);
            depth += OPERATOR_DEPTH;
        }
    }

    fn is_too_deep(self, builder: &mut PieceBuilder, depth: usize) -> bool {
        let Some(token) = builder.peek() else { return false };
        let opens_more = closer_of(self.lexer.mark(token)).is_some()
            || is_postfix(self.lexer.mark(token))
            || token.kind == Operator;
        let is_too_deep = depth >= NESTING_LIMIT && opens_more || depth > DEEPEST_TERM;
        if is_too_deep {
            builder.stop_at_limit(
                token,
                format!("brackets and operators nest more than {NESTING_LIMIT} deep"),
            );
        }
        is_too_deep
    }

    fn operator_then_operand(self, builder: &PieceBuilder, skip: usize, operator: char) -> bool {
        builder.peek_nth(skip).is_some_and(|it| self.lexer.mark(it) == operator)
            && builder.peek_nth(skip + 1).is_some_and(|it| {
                matches!(it.kind, Name | Literal | Class)
                    || closer_of(self.lexer.mark(it)).is_some()
            })
    }

    fn primary(self, builder: &mut PieceBuilder, first: Token, depth: usize) {
        let mark = builder.mark();
        let opener = self.lexer.mark(first);
        if let Some(closer) = closer_of(opener) {
            builder.bump_as(Open);
            self.alternatives(builder, depth + 1);
            match (builder.peek(), self.next_mark(builder)) {
                (_, found) if found == closer => builder.bump_as(Close),
                (Some(token), found) if is_closer(found) => {
                    builder.error(
                        token,
                        format!("expected `{closer}` to close `{opener}`, but found `{found}`"),
                    );
                    builder.bump_as(Close);
                }
                _ => builder.error(
                    first,
                    format!("this `{opener}` is never closed: `{closer}` is missing"),
                ),
            }
            builder.wrap(mark, Group);
        } else if is_closer(opener) {
            builder.error(
                first,
                format!("this `{opener}` closes nothing; if it is a terminal, quote it"),
            );
            builder.bump_as(Close);
        } else if self.is_range(builder) {
            builder.bump();
            builder.bump_as(Dots);
            builder.bump();
            builder.wrap(mark, Range);
        } else {
            builder.bump();
        }
    }

    fn is_range(self, builder: &PieceBuilder) -> bool {
        let [Some(low), Some(dots), Some(high)] = [0, 1, 2].map(|n| builder.peek_nth(n)) else {
            return false;
        };
        let is_character = |it: Token| {
            it.kind == Literal
                && grammar_syntax::decode_escapes(builder.source.slice(it)).len() == 1
        };
        let are_ends = [low, high].iter().all(|it| matches!(it.kind, Literal | Class));
        are_ends && self.lexer.is_dots(dots)
            || self.lexer.mark(dots) == '-' && is_character(low) && is_character(high)
    }
}
