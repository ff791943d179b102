//! Lowers the rules of a `.grammar` file, and resolves its names.

use std::borrow::Cow;

use grammar_analysis::{Nonterminal, Symbol, Terminal};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{Reading, TextRange, decode_escapes, fold, literal_value, name_value};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::{SmolStr, format_smolstr};

use super::core::{Body, Core, alternatives};
use super::doubts::{self, Doubts};
use super::ebnf::Helpers;
use super::{classes, cover, undefined};
use crate::{Role, Spelling, wording};

const EMPTY_WORDS: [&str; 7] = ["epsilon", "eps", "lambda", "empty", "ξ", "épsilon", "ε"];
/// What an ε turns into when it is typed on another keyboard or copied from a PDF.
const EMPTY_LOOKALIKES: [&str; 7] = ["Λ", "Ɛ", "∈", "є", "Є", "€", "∊"];

#[derive(Clone, Copy)]
pub(super) struct Head {
    pub nonterminal: Nonterminal,
    pub is_angled: bool,
}

pub(super) struct Lowering<'a> {
    pub core: Core<'a>,
    pub heads: FxHashMap<Cow<'a, str>, Head>,
    terminals: FxHashMap<Cow<'a, str>, Terminal>,
    /// Terminals that a directive names, or that a rule describes in words.
    pub declared: FxHashSet<Terminal>,
    /// Rule bodies put their nonterminals in angle brackets, so a bare name there is a terminal.
    angles_mark_nonterminals: bool,
    pub start: Option<Nonterminal>,
    pub helpers: Helpers,
    pub doubts: Doubts,
}

pub(super) fn is_angled(name: &str) -> bool {
    name.chars().next().map(fold) == Some('<')
}

pub(super) fn lower(core: Core<'_>) -> (Core<'_>, Option<Nonterminal>) {
    let root = core.parse.root();
    let mut lowering = Lowering {
        heads: FxHashMap::default(),
        terminals: FxHashMap::default(),
        declared: FxHashSet::default(),
        angles_mark_nonterminals: false,
        start: None,
        helpers: Helpers::new(core.parse.reading() == Reading::Ebnf),
        doubts: Doubts::default(),
        core,
    };
    let rules: Vec<_> = root.all(Rule).collect();
    let (described, rules): (Vec<_>, Vec<_>) =
        rules.into_iter().partition(|&it| lowering.is_described(it));
    lowering.declare_heads(&rules);
    // Tokens go first, so that a precedence declaration above one can use its alias.
    let declares_tokens = |it: &Element| it.first(Keyword).is_some_and(|it| it.text() == "%token");
    let (tokens, others): (Vec<_>, Vec<_>) = root.all(Directive).partition(declares_tokens);
    tokens.into_iter().chain(others).for_each(|directive| lowering.directive(directive));
    lowering.core.options.patterns.sort_by_key(|pattern| pattern.range.start());
    lowering.start = lowering.start.or_else(|| lowering.start_in_header()).or_else(|| {
        // A line above the first whole rule is more likely a stray than the start.
        let first = rules.iter().find(|it| it.first(Sign).is_some()).or(rules.first())?;
        Some(lowering.heads.get(&name_value(first.first(Name)?.text()))?.nonterminal)
    });
    lowering.doubts.bars_are_decoration = doubts::bars_are_decoration(lowering.core.parse, &rules);
    rules.iter().for_each(|&rule| lowering.rule(rule));
    for name in described.iter().filter_map(|rule| rule.first(Name)) {
        lowering.doubts.described.push(name.range);
        let symbol = lowering.resolve(name);
        lowering.declared.extend(symbol.terminal());
        lowering.core.occurs(symbol, name.range, Role::Declaration);
    }
    lowering.add_helper_productions();
    doubts::report(&mut lowering, &rules);
    undefined::report(&mut lowering);
    (lowering.core, lowering.start)
}

impl<'a> Lowering<'a> {
    /// `letter = /* any Unicode letter */ .` declares a terminal; it does not mean "empty".
    fn is_described(&self, rule: Element) -> bool {
        let says_empty = |comment: Element| {
            let text = comment.text().to_lowercase();
            ["empty", "nothing", "eps", "ε", "null"].iter().any(|word| text.contains(word))
        };
        self.core.parse.reading() == Reading::Ebnf
            && rule.all(Alternative).map(|it| it.range.is_empty()).eq([true])
            && rule.first(Terminator).is_some()
            && rule.first(Comment).is_some_and(|comment| !says_empty(comment))
    }

    fn declare_heads(&mut self, rules: &[Element<'a>]) {
        for name in rules.iter().filter_map(|rule| rule.first(Name)) {
            self.heads.entry(name_value(name.text())).or_insert_with_key(|value| {
                let nonterminal = self.core.nonterminal(value, name.range);
                if value.contains(' ') {
                    self.core.builder.set_label(nonterminal.into(), format_smolstr!("<{value}>"));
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
    fn start_in_header(&self) -> Option<Nonterminal> {
        self.core.parse.root().all(Prose).find_map(|line| {
            let (key, name) = line.text().split_once([':', '='])?;
            let is_start =
                ["start", "axiom"].iter().any(|word| key.to_lowercase().starts_with(word));
            Some(self.heads.get(&name_value(name.trim())).filter(|_| is_start)?.nonterminal)
        })
    }

    pub fn head_named(&self, token: Element<'a>) -> Option<Nonterminal> {
        Some(self.heads.get(&name_value(token.text())).filter(|_| token.kind == Name)?.nonterminal)
    }

    pub fn is_taken(&self, name: &str) -> bool {
        self.heads.contains_key(name) || self.terminals.contains_key(name)
    }

    /// The symbol that a name, a literal, bare punctuation or a class stands for.
    pub fn resolve(&mut self, token: Element<'a>) -> Symbol {
        let text = token.text();
        let terminal = match token.kind {
            Literal => self.terminal(literal_value(text), || {
                Some(Spelling::Text(decode_escapes(text).into_iter().map(|it| it.1).collect()))
            }),
            Class => {
                self.terminal(text.into(), || classes::class_pattern(text).map(Spelling::Class))
            }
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
            || value.starts_with(['\'', '"']) && value.len() > 2;
        let name = if collides { quoted() } else { SmolStr::new(&value) };
        let terminal = self.core.builder.terminal(name.clone());
        if matches!(&*value, "ε" | "•") || value.contains(char::is_whitespace) {
            self.core.builder.set_label(terminal.into(), quoted());
        }
        if let Some(spelling) =
            spelling().filter(|it| !matches!(it, Spelling::Text(text) if *text == name))
        {
            self.core.options.spellings.push((terminal, spelling));
        }
        self.terminals.insert(value, terminal);
        terminal
    }

    /// After `%token PLUS "+"`, `+` is another way to write `PLUS`.
    pub fn alias(&mut self, literal: Element<'a>, terminal: Terminal) {
        self.terminals.entry(literal_value(literal.text())).or_insert(terminal);
    }

    fn rule(&mut self, rule: Element<'a>) {
        let Some((name, head)) = rule.first(Name).and_then(|it| Some((it, self.head_named(it)?)))
        else {
            return;
        };
        self.core.begin_rule(rule, name.range, head);
        let has_sign = rule.first(Sign).is_some();
        let skipped = usize::from(self.doubts.bars_are_decoration);
        for (marker, alternative) in alternatives(rule).skip(skipped) {
            let mut body = Body::default();
            let is_broken = !has_sign || self.core.has_error_in(alternative.range);
            let mut precedence_token = None;
            if is_broken {
                for token in alternative.tokens().filter(|it| it.kind == Name) {
                    if let Some(used) = self.head_named(token) {
                        self.core.occurs(used, token.range, Role::Use);
                        body.push(used, token.range);
                    }
                }
                self.core.seal(&mut body, alternative.range);
            } else {
                self.helpers.begin_alternative(head);
                precedence_token = self.sequence(alternative, self.start == Some(head), &mut body);
            }
            let focus =
                cover(alternative.parts().filter(|it| it.kind != Action).map(|it| it.range));
            let source = self.core.source(alternative.range, marker, focus);
            self.core.production(head, &body, precedence_token.or(body.last_terminal()), source);
        }
    }

    /// Appends an alternative's symbols to `body`, and returns its `%prec` token.
    pub fn sequence(
        &mut self,
        alternative: Element<'a>,
        may_end_input: bool,
        body: &mut Body,
    ) -> Option<Terminal> {
        let mut precedence_token = None;
        let mut parts = Vec::new();
        for part in alternative.parts() {
            match part.kind {
                Action => self.doubts.actions.push(part.range),
                Modifier => {
                    precedence_token = part.parts().nth(1).and_then(|it| self.precedence_token(it))
                }
                Separator => {}
                _ => parts.push(part),
            }
        }
        if may_end_input {
            parts.pop_if(|last| last.kind == Punctuation && name_value(last.text()) == "$");
        }
        if let [only] = parts[..]
            && self.means_empty(only)
        {
            parts.clear();
        }
        self.doubts.has_empty |= parts.iter().all(|part| part.kind == Empty);
        parts.into_iter().for_each(|part| self.part(part, body));
        precedence_token
    }

    fn means_empty(&self, token: Element<'a>) -> bool {
        let name = name_value(token.text());
        matches!(token.kind, Name | Punctuation)
            && (EMPTY_WORDS.contains(&&*name.to_lowercase()) || EMPTY_LOOKALIKES.contains(&&*name))
            && !self.heads.contains_key(&name)
            && !self.terminals.get(&name).is_some_and(|it| self.declared.contains(it))
    }

    fn precedence_token(&mut self, token: Element<'a>) -> Option<Terminal> {
        let terminal = self.token_operand(token, Role::Mention)?;
        if self.core.builder.so_far().precedence(terminal).is_none() {
            let message = format!(
                "{} has no precedence to lend; declare it with `%left`, `%right`, `%nonassoc` or `%precedence`",
                wording::quoted(token.text())
            );
            self.core.report(crate::Diagnostic::new(
                crate::Code::UndefinedSymbol,
                token.range,
                message,
            ));
        }
        Some(terminal)
    }

    /// A directive's operand that must be a terminal.
    pub fn token_operand(&mut self, token: Element<'a>, role: Role) -> Option<Terminal> {
        let symbol = self.resolve(token);
        self.core.occurs(
            symbol,
            token.range,
            if symbol.terminal().is_some() { role } else { Role::Mention },
        );
        if symbol.terminal().is_none() {
            let message =
                format!("{} has a rule, so it is no terminal", wording::quoted(token.text()));
            self.core.error(token.range, message);
        }
        self.declared.extend(symbol.terminal());
        symbol.terminal()
    }

    pub fn push_use(&mut self, symbol: Symbol, range: TextRange, body: &mut Body) {
        self.core.occurs(symbol, range, Role::Use);
        self.helpers.advance(symbol);
        body.push(symbol, range);
    }
}
