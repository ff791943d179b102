//! The tokens of a directive, which ends with its line.

use grammar_syntax::SyntaxKind::*;
use grammar_syntax::Token;

use super::lexer::Lexer;
use super::spans;

impl Lexer<'_> {
    /// The `%name` that starts a directive here. `%empty` and `%prec` belong to rules.
    pub fn directive_keyword(self, start: usize) -> Option<Token> {
        let rest = &self.source.text[start..];
        let sigil = spans::folded_prefix(rest, "%")?;
        let name = &rest[sigil..sigil + grammar_syntax::word_length(&rest[sigil..])];
        (name.starts_with(char::is_alphabetic) && !matches!(name, "empty" | "prec"))
            .then(|| self.source.token(Keyword, start, start + sigil + name.len()))
    }

    pub fn directive(self, keyword: Token, tokens: &mut Vec<Token>) {
        let source = self.source;
        let name = grammar_syntax::name_value(source.slice(keyword));
        let takes_patterns = matches!(&*name, "%token" | "%fragment" | "%skip");
        let takes_symbols = matches!(&*name, "%left" | "%right" | "%nonassoc" | "%precedence");
        let plain =
            super::Dialect { padded_angles: self.dialect.padded_angles, ..Default::default() };
        let lexer = Lexer { source, dialect: &plain };
        let line_end = source.line_end(keyword.end);
        tokens.push(keyword);
        let mut at = keyword.end;
        while at < line_end {
            let rest = &source.text[at..];
            let mut token = lexer.token(at, None);
            if token.kind == Punctuation && takes_patterns && rest.starts_with('/') {
                token = match spans::pattern_length(rest) {
                    Some(length) => source.token(Pattern, at, at + length),
                    None if rest[1..].starts_with(grammar_syntax::is_space) => token,
                    None => source.token(Unknown, at, line_end),
                };
            }
            token.kind = match (token.kind, lexer.mark(token)) {
                (Bar, _) => Punctuation,
                (Empty, _) if source.slice(token).starts_with(spans::is_quote) => Literal,
                (_, ',') if !takes_symbols => Separator,
                (kind, _) => kind,
            };
            tokens.push(token);
            at = token.end;
        }
        while tokens.pop_if(|token| token.kind.is_trivia()).is_some() {}
        // In `%left ;` the `;` is the operand: the keyword, a space and itself are all the tokens.
        let has_other_operands = tokens.len() > 3;
        let ends_like_a_rule =
            !takes_symbols || self.dialect.terminator == Some(';') && has_other_operands;
        if let Some(last) =
            tokens.last_mut().filter(|it| lexer.mark(**it) == ';' && ends_like_a_rule)
        {
            last.kind = Terminator;
        }
    }
}
