//! The state of a lowering, and the symbol that each name, literal and class stands for.

use std::borrow::Cow;

use grammar_analysis::{Nonterminal, Symbol, Terminal};
use grammar_model::{Expander, ModelBuilder, Role, Spelling, wording};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{Parse, TextRange, decode_escapes, fold, literal_value, name_value};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::{SmolStr, format_smolstr};

use super::classes;
use super::lexical::{Split, Trial};
use crate::parse::{Dialect, Reading};

/// What lowering met that its author may have meant otherwise.
#[derive(Default)]
pub(super) struct Doubts {
    pub bars_are_decoration: bool,
    pub has_empty: bool,
    pub actions: Vec<TextRange>,
    pub exceptions: Vec<TextRange>,
    pub described: Vec<TextRange>,
}

#[derive(Clone, Copy)]
pub(super) struct Head {
    pub nonterminal: Nonterminal,
    pub is_angled: bool,
}

pub(super) struct Lowering<'a> {
    pub model: ModelBuilder<'a>,
    pub dialect: &'a Dialect,
    pub heads: FxHashMap<Cow<'a, str>, Head>,
    pub terminals: FxHashMap<Cow<'a, str>, Terminal>,
    /// Terminals that a directive names, or that a rule describes in words.
    pub declared: FxHashSet<Terminal>,
    /// Rule bodies put their nonterminals in angle brackets, so a bare name there is a terminal.
    angles_mark_nonterminals: bool,
    pub start: Option<Nonterminal>,
    /// The rules that `%start` names. The first is `start`.
    pub entries: Vec<Nonterminal>,
    pub lexical: Split,
    /// Set while the rules are read only to find the lexical ones.
    pub trial: Option<Trial>,
    pub expander: Expander,
    pub doubts: Doubts,
}

pub(super) fn is_angled(name: &str) -> bool {
    name.chars().next().map(fold) == Some('<')
}

impl<'a> Lowering<'a> {
    pub fn new(parse: &'a Parse, dialect: &'a Dialect) -> Self {
        Self {
            model: ModelBuilder::new(parse),
            dialect,
            heads: FxHashMap::default(),
            terminals: FxHashMap::default(),
            declared: FxHashSet::default(),
            angles_mark_nonterminals: false,
            start: None,
            entries: Vec::new(),
            lexical: Split::default(),
            trial: None,
            expander: Expander::default(),
            doubts: Doubts::default(),
        }
    }

    /// `letter = /* any Unicode letter */ .` declares a terminal; it does not mean "empty".
    pub fn is_described(&self, rule: Element) -> bool {
        let says_empty = |comment: Element| {
            let text = comment.text().to_lowercase();
            ["empty", "nothing", "eps", "ε", "null"].iter().any(|word| text.contains(word))
        };
        self.dialect.reading == Reading::Ebnf
            && rule.all(Alternative).map(|it| it.range.is_empty()).eq([true])
            && rule.first(Terminator).is_some()
            && rule.first(Comment).is_some_and(|comment| !says_empty(comment))
    }

    pub fn declare_heads(&mut self, rules: &[Element<'a>]) {
        for name in rules.iter().filter_map(|rule| rule.first(Name)) {
            self.heads.entry(name_value(name.text())).or_insert_with_key(|value| {
                let nonterminal = self.model.nonterminal(value, name.range);
                if value.contains(' ') {
                    self.model.grammar.set_label(nonterminal.into(), format_smolstr!("<{value}>"));
                }
                Head { nonterminal, is_angled: is_angled(name.text()) }
            });
        }
        let mut body_tokens =
            rules.iter().flat_map(|it| it.all(Alternative)).flat_map(Element::tokens);
        self.angles_mark_nonterminals = self.heads.values().any(|head| head.is_angled)
            && body_tokens.any(|token| token.kind == Name && is_angled(token.text()));
    }

    /// `Start = P` or `Axiom: P` above the rules.
    pub fn start_in_header(&self) -> Option<Nonterminal> {
        self.model.parse.root().all(Prose).find_map(|line| {
            let (key, name) = line.text().split_once([':', '='])?;
            let is_start =
                ["start", "axiom"].iter().any(|word| key.to_lowercase().starts_with(word));
            if !is_start {
                return None;
            }
            Some(self.heads.get(&name_value(name.trim()))?.nonterminal)
        })
    }

    pub fn head_named(&self, token: Element<'a>) -> Option<Nonterminal> {
        if token.kind != Name {
            return None;
        }
        Some(self.heads.get(&name_value(token.text()))?.nonterminal)
    }

    pub fn is_taken(&self, name: &str) -> bool {
        self.heads.contains_key(name)
            || self.terminals.contains_key(name)
            || self.lexical.has_rule(name)
    }

    /// The symbol that a name, a literal, bare punctuation or a class stands for.
    pub fn resolve(&mut self, token: Element<'a>) -> Symbol {
        let text = token.text();
        let terminal = match token.kind {
            Literal => self.terminal(literal_value(text), || {
                Some(Spelling::Text(decode_escapes(text).into_iter().map(|(_, c)| c).collect()))
            }),
            Class => {
                self.terminal(text.into(), || classes::class_pattern(text).map(Spelling::Class))
            }
            _ if let Some(token) = self.lexical_token(token.range) => token,
            _ => {
                let name = name_value(text);
                match self.heads.get(&name) {
                    Some(head)
                        if !(head.is_angled && self.angles_mark_nonterminals)
                            || is_angled(text) =>
                    {
                        return head.nonterminal.into();
                    }
                    _ => self.terminal(name.clone(), || Some(Spelling::Text(name.into_owned()))),
                }
            }
        };
        terminal.into()
    }

    pub fn terminal(
        &mut self,
        value: Cow<'a, str>,
        spelling: impl FnOnce() -> Option<Spelling>,
    ) -> Terminal {
        if let Some(&known) = self.terminals.get(&value) {
            return known;
        }
        let quoted = || {
            if value.contains('\'') {
                format_smolstr!("\"{value}\"")
            } else {
                format_smolstr!("'{value}'")
            }
        };
        let collides = value == "$"
            || self.heads.contains_key(&value)
            || self.lexical.has_rule(&value)
            || value.starts_with(['\'', '"']) && value.len() > "''".len();
        let name = if collides { quoted() } else { SmolStr::new(&value) };
        let terminal = self.model.grammar.terminal(name.clone());
        if matches!(&*value, "ε" | "•") || value.contains(char::is_whitespace) {
            self.model.grammar.set_label(terminal.into(), quoted());
        }
        if let Some(spelling) =
            spelling().filter(|it| !matches!(it, Spelling::Text(text) if *text == name))
        {
            self.model.options.spellings.push((terminal, spelling));
        }
        self.terminals.insert(value, terminal);
        terminal
    }

    /// After `%token PLUS "+"`, `+` is another way to write `PLUS`.
    pub fn alias(&mut self, literal: Element<'a>, terminal: Terminal) {
        self.terminals.entry(literal_value(literal.text())).or_insert(terminal);
    }

    /// A directive's operand that must be a terminal.
    pub fn token_operand(&mut self, token: Element<'a>, role: Role) -> Option<Terminal> {
        let symbol = self.resolve(token);
        self.model.occurs(
            symbol,
            token.range,
            if symbol.terminal().is_some() { role } else { Role::Mention },
        );
        if symbol.terminal().is_none() {
            let message =
                format!("{} has a rule, so it is no terminal", wording::quoted(token.text()));
            self.model.error(token.range, message);
        }
        self.declared.extend(symbol.terminal());
        symbol.terminal()
    }
}
