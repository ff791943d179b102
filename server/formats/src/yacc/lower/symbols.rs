//! The state of a lowering, and the symbol that each name and literal stands for.

use std::borrow::Cow;

use grammar_analysis::{Nonterminal, Symbol, Terminal};
use grammar_model::wording::quoted;
use grammar_model::{Body, Code, Diagnostic, Edit, ModelBuilder, Role, Spelling};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{Parse, TextRange, decode_escapes, literal_value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::nearest::nearest;

pub(super) struct Lowering<'a> {
    pub model: ModelBuilder<'a>,
    /// By spelling: `name`, `'c'` and `"text"` are three symbols.
    symbols: FxHashMap<Cow<'a, str>, Symbol>,
    /// Terminals made for literals, with their spelling.
    literals: Vec<(Terminal, &'a str)>,
    undefined: FxHashMap<&'a str, TextRange>,
    pub starts: Vec<Nonterminal>,
    pub has_default_precedence: bool,
    pub mid_rule_actions: usize,
    /// Kept from one alternative to the next, for its memory.
    pub body: Body,
}

/// `'\n'` and `'\012'` are one token; so are `"if"` and `_("if")`.
fn key(token: Element<'_>) -> Cow<'_, str> {
    let text = token.text();
    match text.as_bytes() {
        [b'\'', b'\\', ..] if let [(_, c)] = decode_escapes(text)[..] => format!("'{c}'").into(),
        [b'_', b'(', ..] => text[2..text.len() - 1].into(),
        _ => text.into(),
    }
}

pub(super) fn is_string(part: Element) -> bool {
    part.kind == Literal && !part.text().starts_with('\'')
}

impl<'a> Lowering<'a> {
    pub fn new(parse: &'a Parse) -> Self {
        Self {
            model: ModelBuilder::new(parse),
            symbols: FxHashMap::from_iter([("YYEOF".into(), Terminal::END.into())]),
            literals: Vec::new(),
            undefined: FxHashMap::default(),
            starts: Vec::new(),
            has_default_precedence: true,
            mid_rule_actions: 0,
            body: Body::default(),
        }
    }

    pub fn declare_nonterminal(&mut self, name: Element<'a>) {
        let fresh = || self.model.nonterminal(name.text(), name.range).into();
        self.symbols.entry(name.text().into()).or_insert_with(fresh);
    }

    pub fn declare_token(&mut self, token: Element<'a>, known_as: Option<Terminal>) -> Terminal {
        if let Some(terminal) = known_as {
            self.symbols.insert(key(token), terminal.into());
        }
        let symbol = self.lookup(token).unwrap_or_else(|| self.add_terminal(token).into());
        // Tokens are declared before any nonterminal is.
        symbol.terminal().unwrap_or(Terminal::END)
    }

    pub fn declare_alias(&mut self, alias: Element<'a>, terminal: Terminal) {
        self.symbols.entry(key(alias)).or_insert(terminal.into());
        self.add_spelling(alias, terminal);
    }

    fn add_spelling(&mut self, literal: Element, terminal: Terminal) {
        let text = decode_escapes(literal.text()).into_iter().map(|it| it.1).collect();
        self.model.options.spellings.push((terminal, Spelling::Text(text)));
    }

    fn add_terminal(&mut self, token: Element<'a>) -> Terminal {
        let terminal = self.model.grammar.terminal(token.text());
        self.symbols.insert(key(token), terminal.into());
        if token.kind == Literal {
            self.literals.push((terminal, token.text()));
            self.add_spelling(token, terminal);
            if !is_string(token) && decode_escapes(token.text()).len() != 1 {
                self.model.error(
                    token.range,
                    "single quotes hold one character; longer text takes double quotes",
                );
            }
        }
        terminal
    }

    /// Literals and Bison's own tokens need no declaration.
    #[inline]
    pub fn lookup(&mut self, token: Element<'a>) -> Option<Symbol> {
        if let Some(&known) = self.symbols.get(&*key(token)) {
            return Some(known);
        }
        if matches!(token.text(), "error" | "YYerror") {
            let error = self.model.grammar.terminal("error");
            self.model.grammar.set_error_token(error);
            self.symbols.extend(["error", "YYerror"].map(|name| (name.into(), error.into())));
            return Some(error.into());
        }
        (token.kind == Literal || token.text() == "YYUNDEF")
            .then(|| self.add_terminal(token).into())
    }

    /// A symbol in a declaration.
    pub fn mention(&mut self, token: Element<'a>, role: Role) -> Option<Symbol> {
        let symbol = self.lookup(token);
        match symbol {
            Some(symbol) => self.model.occurs(symbol, token.range, role),
            None => _ = self.undefined.insert(token.text(), token.range),
        }
        symbol
    }

    /// A symbol in a rule. One that is undefined counts as a token, so that it spoils nothing else.
    #[inline]
    pub fn used(&mut self, token: Element<'a>, role: Role) -> Symbol {
        let symbol = self.lookup(token).unwrap_or_else(|| {
            self.undefined.insert(token.text(), token.range);
            self.add_terminal(token).into()
        });
        if is_string(token) && symbol != Terminal::END.into() {
            self.model.grammar.set_label(symbol, token.text().into());
        }
        self.model.occurs(symbol, token.range, role);
        symbol
    }

    /// A literal loses its quotes unless that would make it collide.
    pub fn name_literals(&mut self) {
        let mut seen = FxHashSet::default();
        let values: Vec<_> = self.literals.iter().map(|it| literal_value(it.1)).collect();
        let repeated: FxHashSet<_> = values.iter().filter(|&value| !seen.insert(value)).collect();
        for (&(terminal, written), value) in self.literals.iter().zip(&values) {
            self.model.grammar.set_label(terminal.into(), written.into());
            if !(value == "$"
                || value.is_empty()
                || repeated.contains(value)
                || self.symbols.contains_key(&**value))
            {
                self.model.grammar.rename(terminal, (**value).into());
            }
        }
    }

    pub fn report_undefined(&mut self) {
        let mut undefined: Vec<_> =
            self.undefined.iter().map(|(&name, &range)| (name, range)).collect();
        undefined.sort_by_key(|it| it.1.start());
        // A broken declaration or rule may be what declares the name.
        let text = self.model.parse.text();
        let line =
            |range: TextRange| text[range.start().into()..].lines().next().unwrap_or_default();
        let broken: Vec<_> =
            self.model.parse.errors().iter().take(20).map(|it| line(it.range)).collect();
        undefined.retain(|it| !broken.iter().any(|line| line.contains(it.0)));
        for (index, (name, range)) in undefined.into_iter().enumerate() {
            let known =
                self.symbols.keys().map(|it| &**it).filter(|it| !self.undefined.contains_key(it));
            let meant = (index < 20).then(|| nearest(name, known)).flatten().map(str::to_owned);
            let message = format!("{} is not declared as a token and has no rule", quoted(name));
            self.model.report(match meant {
                Some(meant) => Diagnostic::new(
                    Code::UndefinedSymbol,
                    range,
                    format!("{message}; did you mean `{meant}`?"),
                )
                .with_fix(format!("Change to `{meant}`"), vec![Edit::replace(range, meant)]),
                None => Diagnostic::new(Code::UndefinedSymbol, range, message),
            });
        }
    }
}
