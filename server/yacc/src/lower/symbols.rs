//! The state of a lowering, and the symbol that each name and literal stands for.

use std::borrow::Cow;

use grammar_analysis::{Nonterminal, Symbol, Terminal};
use grammar_model::{Body, ModelBuilder, Role, Spelling, Values};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{Parse, decode_escapes, literal_value};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::destructors::Bearer;
use crate::check::fixes::Declarer;
use crate::check::modifiers::Modifiers;
use crate::check::redeclarations::Redeclarations;
use crate::check::token_numbers::Numbered;
use crate::check::undefined::{Need, Undefined};
use crate::check::{Findings, literals};
use crate::outline::is_string;
use crate::setup::Setup;

pub(super) struct Lowering<'a> {
    pub model: ModelBuilder<'a>,
    /// By spelling: `name`, `'c'` and `"text"` are three symbols.
    pub symbols: FxHashMap<Cow<'a, str>, Symbol>,
    /// Terminals made for literals, with their first use.
    pub literals: Vec<(Terminal, Element<'a>)>,
    pub starts: Vec<Nonterminal>,
    pub values: Values,
    /// The file has its own name for the end of input.
    pub is_end_named: bool,
    /// Some alternative without an action passes on a typed value.
    pub copies_values: bool,
    pub has_default_precedence: bool,
    pub mid_rule_actions: usize,
    /// Kept from one alternative to the next, for its memory.
    pub body: Body,

    pub findings: Findings,
    pub declarer: Declarer<'a>,
    pub undefined: Undefined<'a>,
    pub redeclarations: Redeclarations,
    pub modifiers: Modifiers<'a>,
    pub numbered: Vec<Numbered<'a>>,
    /// What has a type but is no symbol of the grammar: undefined names and mid-rule actions.
    pub other_bearers: Vec<Bearer<'a>>,
}

/// `'\n'` and `'\012'` are one token; so are `"if"` and `_("if")`.
#[inline]
fn key(token: Element<'_>) -> Cow<'_, str> {
    let text = token.text();
    match text.as_bytes() {
        [b'\'', b'\\', ..] if let Some(code) = literals::character_code(text) => {
            format!("'{}'", char::from(code)).into()
        }
        [b'_', b'(', ..] => text[2..text.len() - 1].into(),
        _ => text.into(),
    }
}

impl<'a> Lowering<'a> {
    pub fn new(parse: &'a Parse, setup: &Setup) -> Self {
        Self {
            model: ModelBuilder::new(parse),
            symbols: FxHashMap::from_iter([("YYEOF".into(), Terminal::END.into())]),
            literals: Vec::new(),
            starts: Vec::new(),
            values: Values::default(),
            is_end_named: false,
            copies_values: false,
            has_default_precedence: true,
            mid_rule_actions: 0,
            body: Body::default(),
            findings: Findings::default(),
            declarer: Declarer::new(parse),
            undefined: Undefined::default(),
            redeclarations: Redeclarations::default(),
            modifiers: Modifiers::new(setup.has_glr_directive),
            numbered: Vec::new(),
            other_bearers: Vec::new(),
        }
    }

    pub fn declare_nonterminal(&mut self, name: Element<'a>) {
        let fresh = || self.model.nonterminal(name.text(), name.range).into();
        self.symbols.entry(name.text().into()).or_insert_with(fresh);
    }

    pub fn declare_token(&mut self, token: Element<'a>) -> Terminal {
        let symbol = self.lookup(token).unwrap_or_else(|| self.add_terminal(token).into());
        // Tokens are declared before any nonterminal is.
        symbol.terminal().unwrap_or(Terminal::END)
    }

    /// The token numbered 0 takes the place of `YYEOF`.
    pub fn declare_end(&mut self, token: Element<'a>) -> Terminal {
        self.symbols.remove("YYEOF");
        self.symbols.insert(key(token), Terminal::END.into());
        self.is_end_named = true;
        Terminal::END
    }

    pub fn add_alias(&mut self, alias: Element<'a>, terminal: Terminal) {
        self.symbols.insert(key(alias), terminal.into());
        self.add_spelling(alias, terminal);
    }

    fn add_spelling(&mut self, literal: Element, terminal: Terminal) {
        literals::check(&mut self.findings, literal);
        let text = decode_escapes(literal.text()).into_iter().map(|(_, c)| c).collect();
        self.model.options.spellings.push((terminal, Spelling::Text(text)));
    }

    fn add_terminal(&mut self, token: Element<'a>) -> Terminal {
        let terminal = self.model.grammar.terminal(token.text());
        self.symbols.insert(key(token), terminal.into());
        if token.kind == Literal {
            self.literals.push((terminal, token));
            self.add_spelling(token, terminal);
        }
        terminal
    }

    #[inline]
    pub fn known(&self, token: Element<'a>) -> Option<Symbol> {
        self.symbols.get(&*key(token)).copied()
    }

    /// Literals and Bison's own tokens need no declaration.
    #[inline]
    pub fn lookup(&mut self, token: Element<'a>) -> Option<Symbol> {
        if let Some(known) = self.known(token) {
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
    pub fn mention(&mut self, token: Element<'a>, role: Role, need: Need) -> Option<Symbol> {
        let symbol = self.lookup(token);
        match symbol {
            Some(symbol) => self.model.occurs(symbol, token.range, role),
            None => self.undefined.add(token.text(), token.range, need),
        }
        symbol
    }

    /// A symbol in a rule. One that is undefined counts as a token, so that it spoils nothing else.
    #[inline]
    pub fn used(&mut self, token: Element<'a>, role: Role, need: Need) -> Symbol {
        let symbol = self.lookup(token).unwrap_or_else(|| {
            self.undefined.add(token.text(), token.range, need);
            let symbol = self.add_terminal(token).into();
            self.values.of_mut(symbol).is_unknown = true;
            symbol
        });
        // Messages call a token by its alias once a rule does.
        if is_string(token) && symbol != Terminal::END.into() {
            self.model.grammar.set_label(symbol, token.text().into());
        }
        self.model.occurs(symbol, token.range, role);
        symbol
    }

    /// A literal loses its quotes unless that would make it collide.
    pub fn name_literals(&mut self) {
        let mut seen = FxHashSet::default();
        let values: Vec<_> = self.literals.iter().map(|(_, it)| literal_value(it.text())).collect();
        let repeated: FxHashSet<_> = values.iter().filter(|&value| !seen.insert(value)).collect();
        for (&(terminal, written), value) in self.literals.iter().zip(&values) {
            self.model.grammar.set_label(terminal.into(), written.text().into());
            let collides =
                value == "$" || repeated.contains(value) || self.symbols.contains_key(&**value);
            if !collides && !value.is_empty() {
                self.model.grammar.rename(terminal, (**value).into());
            }
        }
    }
}
