//! Cuts a Yacc file into rules, directives and what stands between them.

use std::borrow::Borrow;

use grammar_syntax::SyntaxKind::{self, *};
use grammar_syntax::{
    Piece, PieceBuilder, Scanner, Source, Token, Workbench, unknown_token_message,
};

use super::blocks::CodeState;
use super::lexer::{Lexer, Section};
use crate::keywords::modifier;

/// How many characters of an unexpected token a message shows.
const LONGEST_SHOWN: usize = 40;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(crate) struct State {
    section: Section,
    /// A rule above the first `%%` has been reported, which is done only once.
    has_early_rule: bool,
    code: CodeState,
}

impl State {
    pub fn among_rules() -> Self {
        Self { section: Section::Rules, ..Self::default() }
    }
}

/// A piece, with what saves later passes a walk through all its tokens.
#[derive(Debug, Clone)]
pub(crate) struct Scanned {
    piece: Piece,
    /// It may hold a comma, an invisible character or an arrow.
    pub has_stray: bool,
    /// Bison misreads some code in it or above it.
    pub is_beyond_bison: bool,
}

impl Borrow<Piece> for Scanned {
    fn borrow(&self) -> &Piece {
        &self.piece
    }
}

#[derive(Default)]
pub(crate) struct Parser {
    bench: Workbench,
    tokens: Vec<Token>,
}

impl Scanner for Parser {
    type State = State;
    type Value = Scanned;

    fn scan(&mut self, source: &Source, start: usize, state: &mut State) -> (Scanned, usize) {
        let mut lexer = Lexer::new(source, state.code);
        let (piece, end) = self.piece(&mut lexer, start, state);
        state.code = lexer.code;
        let is_beyond_bison = lexer.code.is_beyond_bison;
        (Scanned { piece, has_stray: lexer.saw_stray, is_beyond_bison }, end)
    }
}

impl Parser {
    fn piece(&mut self, lexer: &mut Lexer, start: usize, state: &mut State) -> (Piece, usize) {
        let source = lexer.source;
        if state.section == Section::Epilogue {
            let epilogue = source.token(Code, start, source.text.len());
            return (self.bench.piece(source, epilogue), epilogue.end);
        }
        let first = lexer.token(start);
        let kind = match first.kind {
            Whitespace | Comment | Code | Terminator | SectionMark => {
                if first.kind == SectionMark {
                    state.section = state.section.next();
                }
                return (self.bench.piece(source, first), first.end);
            }
            Keyword => Directive,
            _ => Rule,
        };
        self.collect(lexer, kind, first);
        let mut builder = PieceBuilder::new(kind, source, &self.tokens, &mut self.bench);
        if let Some(&token) = self.tokens.iter().find(|it| it.kind == Unknown) {
            report_unknown(&mut builder, token);
        }
        if kind == Rule {
            let in_declarations = state.section == Section::Declarations;
            let has_head = rule(&mut builder, first, in_declarations);
            if has_head && in_declarations && !state.has_early_rule {
                state.has_early_rule = true;
                builder
                    .error(first, "rules come after a `%%` line, and there is none above this one");
            }
        }
        (builder.finish(), self.tokens[self.tokens.len() - 1].end)
    }

    /// Gathers the tokens of one rule or directive. Either ends where the next `name :` starts.
    fn collect(&mut self, lexer: &mut Lexer, kind: SyntaxKind, first: Token) {
        let source = lexer.source;
        let tokens = &mut self.tokens;
        tokens.clear();
        tokens.push(first);
        // The index of the last name, while nothing but a `[reference]` has followed it.
        let mut last_name = (first.kind == Name).then_some(0);
        // After a `;`, a rule may still go on with `|` or `;`, and a directive is over.
        let mut is_closed = false;
        let mut at = first.end;
        while at < source.text.len() {
            let code_before = lexer.code;
            let token = lexer.token(at);
            let belongs = match token.kind {
                Whitespace | Comment => true,
                Bar | Terminator if is_closed => kind == Rule,
                _ if is_closed => false,
                SectionMark | Code => false,
                // Only in a rule that is still open is `%expect` a modifier.
                Keyword => kind == Rule && modifier(source.slice(token)).is_some(),
                // That name was the next rule's head.
                Sign if let Some(head) = last_name.filter(|&index| index > 0) => {
                    tokens.truncate(head);
                    false
                }
                _ => true,
            };
            if !belongs {
                // The token will be read again, as part of a later piece.
                lexer.code = code_before;
                break;
            }
            match token.kind {
                Whitespace | Comment | Reference => {}
                kind => {
                    last_name = (kind == Name).then_some(tokens.len());
                    is_closed = kind == Terminator;
                }
            }
            tokens.push(token);
            at = token.end;
        }
        while tokens.pop_if(|token| token.kind.is_trivia()).is_some() {}
    }
}

fn report_unknown(builder: &mut PieceBuilder, token: Token) {
    let text = builder.source.slice(token);
    let opener = |length| Token { end: token.start + length, ..token };
    match text.as_bytes() {
        [b'{', ..] | [b'%', b'?', _, ..] => {
            builder.error(opener(1), "this `{` is never closed: `}` is missing")
        }
        [b'%', b'{', ..] => builder.error(opener(2), "this `%{` is never closed: `%}` is missing"),
        [b'<', ..] => builder.error(opener(1), "this `<` is never closed: `>` is missing"),
        [b'_', ..] => builder.error(token, "expected `_(\"text\")`"),
        [b'#', ..] if text.len() > 1 => builder.error(
            token,
            "this line is not grammar: C goes between `%{` and `%}`, and a comment starts with `//`",
        ),
        [b'[', ..] => builder.error(token, "expected a name and `]` after `[`"),
        [c @ (b'(' | b')' | b'*' | b'+' | b'?' | b'-' | b'/')] => {
            let c = char::from(*c);
            builder.error(
                token,
                format!("unexpected `{c}`: Yacc has no EBNF, and writes this terminal as `'{c}'`"),
            );
        }
        _ => builder.error(token, unknown_token_message(text)),
    }
}

/// Returns whether the rule has a head and a colon.
fn rule(builder: &mut PieceBuilder, first: Token, in_declarations: bool) -> bool {
    let has_name = builder.eat(Name);
    builder.eat(Reference);
    let has_head = builder.eat(Sign) && has_name;
    if !has_head {
        let text: String = builder.source.slice(first).chars().take(LONGEST_SHOWN).collect();
        builder.error(
            first,
            match (in_declarations, has_name) {
                (true, _) => format!("expected a declaration or `%%`, but found `{text}`"),
                (false, true) => format!("expected `:` after `{text}`"),
                (false, false) => format!("expected a rule's name and `:`, but found `{text}`"),
            },
        );
    }
    loop {
        let mut previous = Sign;
        builder
            .alternative(|it| it.at(Bar) || it.at(Terminator), |it| previous = part(it, previous));
        while builder.eat(Terminator) {}
        if !builder.eat(Bar) {
            return has_head;
        }
    }
}

/// `<*>` and `<>` stand for sets of symbols.
pub(crate) fn is_type(tag: &str) -> bool {
    !matches!(tag, "<*>" | "<>")
}

fn is_before_action(builder: &PieceBuilder) -> bool {
    let next = builder.peek_nth(1);
    next.is_some_and(|it| it.kind == Action && builder.source.slice(it).starts_with('{'))
}

/// Reads one part of an alternative, and returns the kind of its first token.
fn part(builder: &mut PieceBuilder, previous: SyntaxKind) -> SyntaxKind {
    let Some(token) = builder.peek() else { return previous };
    let text = builder.source.slice(token);
    match token.kind {
        Literal if text.starts_with('_') => {
            builder.error(token, "`_(\"…\")` belongs in `%token`; a rule takes the plain string")
        }
        // A predicate, which takes no label.
        Action if text.starts_with('%') => {
            builder.bump();
            return Modifier;
        }
        Name | Literal | Action | Empty | Unknown => {}
        Reference if matches!(previous, Name | Literal | Action) => {}
        Tag if is_type(text) && is_before_action(builder) => {}
        // Old Yaccs write `= { … }`.
        Separator if is_before_action(builder) => {}
        Keyword if modifier(text) == Some("%empty") => {
            builder.bump_as(Empty);
            return Empty;
        }
        Keyword => {
            let mark = builder.mark();
            builder.bump();
            let (has_operand, expected) = match modifier(text) {
                Some("%prec") => (builder.eat(Name) || builder.eat(Literal), "a token"),
                Some("%merge") => {
                    let is_named =
                        builder.peek().is_some_and(|it| is_type(builder.source.slice(it)));
                    (builder.eat(Tag) && is_named, "a `<function>`")
                }
                _ => (builder.eat(Number), "a number"),
            };
            if !has_operand {
                builder.error(token, format!("expected {expected} after `{text}`"));
            }
            builder.wrap(mark, Modifier);
            return Modifier;
        }
        _ => builder.error(token, format!("unexpected `{text}` in a rule")),
    }
    builder.bump();
    token.kind
}
