//! The survey: what each rule, read alone, says about how the file is written.

use std::sync::Arc;

use grammar_syntax::SyntaxKind::*;
use grammar_syntax::{Scanner, Source, Token, is_word_char, literal_value};

use super::chunks::{Chunk, Place};
use super::lexer::{Lexer, closer_of, is_closer, is_postfix};
use super::{Dialect, Reading};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Clue {
    /// Quoted punctuation that plain BNF could have left bare.
    QuotedPunctuation,
    QuotedBracket,
    QuotedWord,
    /// Bare punctuation that means nothing in EBNF.
    BarePunctuation,
    /// A `,` or a `-` between two operands, as ISO EBNF has them.
    Comma,
    Minus,
    /// Two operands with nothing between them, or two words.
    Juxtaposed,
    AdjacentWords,
    /// `a + b` or `a+b`
    Infix,
    /// `+ a`
    OperatorWithoutOperand,
    /// `a *`
    SpacedPostfix,
    /// `a*`
    NamePostfix,
    /// `(a b)*` or `"a"*`
    GroupPostfix,
    Unbalanced,
    EmptyBrackets,
    BarInBrackets,
    /// `a { , a }`
    ListInBrackets,
    /// `( a )`, which would be pointless as a group.
    IdleParentheses,
    OtherParentheses,
    /// `[ a ]` or `{ a }`, as part of an alternative or as all of it.
    InnerBrackets,
    WholeBrackets,
    /// `S -> [ S ]`
    BracketsAroundHead,
    ClassOrRange,
    ParenthesisComment,
    EmptyMark,
    /// White space between two symbols.
    Spaced,
    /// A bare name, in a rule whose head is one capital.
    Word,
    /// A name in a directive.
    Declared,
}

pub(super) const CLUE_KINDS: usize = Clue::Declared as usize + 1;

#[derive(Debug, Clone, Copy)]
pub(super) struct RuleFacts {
    pub head: Token,
    pub sign: Token,
    pub is_strong: bool,
    pub has_spaced_head: bool,
    pub last_mark: char,
    /// The body is empty, or a set or tuple such as `{ a, b }`.
    pub is_set: bool,
}

/// All offsets count from the start of the segment.
#[derive(Debug, Default)]
pub(super) struct Findings {
    pub rule: Option<RuleFacts>,
    pub pinned: Option<Reading>,
    pub clues: Vec<(Clue, u32, u32)>,
}

pub(super) type Survey = Option<Arc<Findings>>;

pub(super) struct Surveyor {
    dialect: Dialect,
    tokens: Vec<Token>,
}

impl Default for Surveyor {
    fn default() -> Self {
        Self { dialect: Dialect { is_survey: true, ..Dialect::default() }, tokens: Vec::new() }
    }
}

impl Scanner for Surveyor {
    type State = Place;
    type Value = Survey;

    fn scan(&mut self, source: &Source, start: usize, place: &mut Place) -> (Survey, usize) {
        let lexer = Lexer { source, dialect: &self.dialect };
        let chunk = lexer.chunk(start, place, &mut self.tokens);
        let end = self.tokens.last().map_or(source.text.len(), |token| token.end);
        let mut reader = ClueReader { lexer, origin: start, findings: Findings::default() };
        for &token in self.tokens.iter().filter(|it| it.kind == Comment) {
            if source.slice(token).starts_with('(') {
                reader.note(Clue::ParenthesisComment, token);
            }
        }
        self.tokens
            .retain(|token| !token.kind.is_trivia() && !matches!(token.kind, Label | Action));
        match chunk {
            Chunk::Directive => reader.directive(&self.tokens),
            Chunk::Rule { is_strong, has_spaced_head } => {
                reader.rule(&self.tokens, is_strong, has_spaced_head);
            }
            Chunk::Filler | Chunk::Stray => {}
        }
        let Findings { rule, pinned, clues } = &reader.findings;
        let has_findings = rule.is_some() || pinned.is_some() || !clues.is_empty();
        (has_findings.then(|| Arc::new(reader.findings)), end)
    }
}

struct ClueReader<'a> {
    lexer: Lexer<'a>,
    origin: usize,
    findings: Findings,
}

impl ClueReader<'_> {
    fn note(&mut self, clue: Clue, at: Token) {
        self.findings.clues.push((
            clue,
            (at.start - self.origin) as u32,
            (at.end - self.origin) as u32,
        ));
    }

    fn text(&self, token: Token) -> &str {
        self.lexer.source.slice(token)
    }

    fn directive(&mut self, tokens: &[Token]) {
        match (self.text(tokens[0]), tokens.get(1)) {
            ("%notation", Some(&key)) => self.findings.pinned = Reading::from_key(self.text(key)),
            ("%token" | "%left" | "%right" | "%nonassoc" | "%precedence", _) => {
                tokens
                    .iter()
                    .filter(|it| it.kind == Name)
                    .for_each(|&it| self.note(Clue::Declared, it));
            }
            _ => {}
        }
    }

    fn rule(&mut self, tokens: &[Token], is_strong: bool, has_spaced_head: bool) {
        let &[head, sign, ref body @ ..] = tokens else { return };
        let lexer = self.lexer;
        let last_mark = body.last().map_or('\0', |&it| lexer.mark(it));
        let body = &body[..body.len() - usize::from(matches!(last_mark, ';' | '.'))];
        let is_set = body.first().is_none_or(|&first| match lexer.mark(first) {
            '(' => body.iter().any(|&it| lexer.mark(it) == ','),
            mark => mark == '{',
        });
        let relative =
            |it: Token| Token { start: it.start - self.origin, end: it.end - self.origin, ..it };
        self.findings.rule = Some(RuleFacts {
            head: relative(head),
            sign: relative(sign),
            is_strong,
            has_spaced_head,
            last_mark,
            is_set,
        });

        // Only such a rule can be in the compact reading.
        let is_capital = super::compact::is_capital(self.text(head));
        for (index, &token) in body.iter().enumerate() {
            let before = index.checked_sub(1).map(|it| body[it]);
            self.symbol(token, before, body.get(index + 1).copied());
            if is_capital && token.kind == Name {
                self.note(Clue::Word, token);
            }
            if is_capital
                && token.kind != Bar
                && before.is_some_and(|it| it.kind != Bar && it.end < token.start)
            {
                self.note(Clue::Spaced, token);
            }
        }
        self.brackets(head, body);
    }

    fn starts_operand(&self, token: Token) -> bool {
        matches!(token.kind, Name | Literal | Class) || closer_of(self.lexer.mark(token)).is_some()
    }

    fn symbol(&mut self, token: Token, before: Option<Token>, after: Option<Token>) {
        let lexer = self.lexer;
        let operand = before.filter(|&it| lexer.ends_operand(it) || is_postfix(lexer.mark(it)));
        let next = after.filter(|&it| self.starts_operand(it));
        if let Some(operand) =
            operand.filter(|&it| lexer.ends_operand(it) && self.starts_operand(token))
        {
            let are_words = operand.kind == Name && token.kind == Name;
            self.note(if are_words { Clue::AdjacentWords } else { Clue::Juxtaposed }, token);
        }
        let is_between = operand.is_some() && next.is_some();
        let is_tight = before.is_some_and(|it| it.end == token.start);
        let is_range_end =
            |it: Option<Token>| it.is_some_and(|it| matches!(it.kind, Literal | Class));
        let clue = match (token.kind, lexer.mark(token)) {
            (Literal, _) => match &*literal_value(self.text(token)) {
                "(" | ")" | "[" | "]" | "{" | "}" => Clue::QuotedBracket,
                // These need their quotes in any reading.
                "|" | "||" | "'" | "\"" | "#" | "//" | "/*" | "->" | "→" | "::=" | "$" | "ε"
                | "e" | "@" => return,
                word if word.contains(is_word_char) => Clue::QuotedWord,
                _ => Clue::QuotedPunctuation,
            },
            (Class, _) => Clue::ClassOrRange,
            (Empty, _) => Clue::EmptyMark,
            (Operator, _) => Clue::InnerBrackets,
            (Punctuation, _)
                if lexer.is_dots(token) && is_range_end(before) && is_range_end(after) =>
            {
                Clue::ClassOrRange
            }
            // `'0' | … | '9'` leaves alternatives out, in any reading.
            (Punctuation, _) if lexer.is_dots(token) && before.is_some_and(|it| it.kind == Bar) => {
                return;
            }
            (Punctuation, c) if closer_of(c).is_some() || is_closer(c) || c == '$' => return,
            (Punctuation, c) if is_postfix(c) => match operand {
                Some(operand) => self.operator(token, operand, next),
                None => Clue::OperatorWithoutOperand,
            },
            (Punctuation, '-') if is_tight && is_range_end(before) && is_range_end(after) => {
                Clue::ClassOrRange
            }
            (Punctuation, ',') if is_between => Clue::Comma,
            (Punctuation, '-') if is_between || before.is_some_and(|it| lexer.mark(it) == '}') => {
                Clue::Minus
            }
            (Punctuation, _) => Clue::BarePunctuation,
            _ => return,
        };
        self.note(clue, token);
    }

    fn operator(&self, token: Token, operand: Token, next: Option<Token>) -> Clue {
        let touches = operand.end == token.start;
        match next {
            _ if touches && matches!(operand.kind, Literal | Class) => Clue::GroupPostfix,
            Some(next) if !touches || next.start == token.end => Clue::Infix,
            _ if !touches => Clue::SpacedPostfix,
            _ if operand.kind == Name => Clue::NamePostfix,
            _ if is_postfix(self.lexer.mark(operand)) => Clue::SpacedPostfix,
            _ => Clue::GroupPostfix,
        }
    }

    fn brackets(&mut self, head: Token, body: &[Token]) {
        // Each open bracket, and whether a bar stands directly inside it.
        let mut open: Vec<(usize, bool)> = Vec::new();
        for (index, &token) in body.iter().enumerate() {
            let mark = self.lexer.mark(token);
            if closer_of(mark).is_some() {
                open.push((index, false));
            } else if token.kind == Bar
                && let Some((_, has_bar)) = open.last_mut()
            {
                *has_bar = true;
            } else if is_closer(mark) {
                match open
                    .pop_if(|&mut (start, _)| closer_of(self.lexer.mark(body[start])) == Some(mark))
                {
                    Some((start, has_bar)) => {
                        let clue = self.bracket_pair(head, body, start..index, has_bar);
                        self.note(clue, body[start]);
                    }
                    None => self.note(Clue::Unbalanced, token),
                }
            }
        }
        if let Some(&(index, _)) = open.first() {
            self.note(Clue::Unbalanced, body[index]);
        }
    }

    fn bracket_pair(
        &self,
        head: Token,
        body: &[Token],
        pair: std::ops::Range<usize>,
        has_bar: bool,
    ) -> Clue {
        let inner = &body[pair.start + 1..pair.end];
        let (Some(&first), Some(&last)) = (inner.first(), inner.last()) else {
            return Clue::EmptyBrackets;
        };
        if has_bar {
            let has_gap = first.kind == Bar || last.kind == Bar;
            return if has_gap { Clue::Unbalanced } else { Clue::BarInBrackets };
        }
        let before = body[..pair.start].last();
        let after = body.get(pair.end + 1);
        let is_whole = [before, after].iter().all(|it| it.is_none_or(|it| it.kind == Bar));
        let is_repeated = after.is_some_and(|&it| is_postfix(self.lexer.mark(it)));
        if self.lexer.mark(body[pair.start]) == '(' {
            let is_idle = !is_repeated && (is_whole || inner.len() == 1);
            return if is_idle { Clue::IdleParentheses } else { Clue::OtherParentheses };
        }
        let repeats_item =
            before.is_some_and(|&it| it.kind == Name && self.text(it) == self.text(last));
        let has_separator = matches!(self.lexer.mark(first), ',' | ';' | '+')
            && before.is_some_and(|it| it.kind == Name);
        match inner.len() {
            2.. if repeats_item || has_separator && last.kind == Name => Clue::ListInBrackets,
            1 if self.text(first) == self.text(head) => Clue::BracketsAroundHead,
            _ if is_whole => Clue::WholeBrackets,
            _ => Clue::InnerBrackets,
        }
    }
}
