//! Lowers a Yacc file to the grammar that Bison builds from it, with the same rule numbers.

use std::borrow::Cow;

use grammar_analysis::{LrMethod, Nonterminal, Symbol, Terminal};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{TextRange, decode_escapes, literal_value};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::format_smolstr;

use super::core::{Body, Core, alternatives};
use super::undefined::nearest;
use super::yacc_declarations::{declares_tokens, is_string, keyword};
use crate::wording::quoted;
use crate::{Code, Diagnostic, Edit, Role, Spelling};

pub(super) struct Lowering<'a> {
    pub core: Core<'a>,
    /// By spelling: `name`, `'c'` and `"text"` are three symbols.
    symbols: FxHashMap<Cow<'a, str>, Symbol>,
    /// Terminals made for literals, with their spelling.
    literals: Vec<(Terminal, &'a str)>,
    undefined: FxHashMap<&'a str, TextRange>,
    pub starts: Vec<Nonterminal>,
    pub is_glr: bool,
    pub has_default_precedence: bool,
    mid_rule_actions: usize,
    body: Body,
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

pub(super) fn lower(core: Core<'_>) -> (Core<'_>, Option<Nonterminal>) {
    let root = core.parse.root();
    let mut lowering = Lowering {
        core,
        symbols: FxHashMap::from_iter([("YYEOF".into(), Terminal::END.into())]),
        literals: Vec::new(),
        undefined: FxHashMap::default(),
        starts: Vec::new(),
        is_glr: false,
        has_default_precedence: true,
        mid_rule_actions: 0,
        body: Body::default(),
    };
    lowering.core.options.bison_method = Some(LrMethod::Lalr1);
    let directives: Vec<_> = root.all(Directive).collect();
    let rules: Vec<_> = root.all(Rule).filter_map(|rule| Some((rule, rule.first(Name)?))).collect();
    directives
        .iter()
        .filter(|&&it| declares_tokens(it))
        .for_each(|&it| lowering.declare_tokens(it));
    let declared =
        directives.iter().filter(|&&it| keyword(it) == "%nterm").flat_map(|it| it.all(Name));
    for name in rules.iter().map(|it| it.1).chain(declared).filter(|it| it.text() != "error") {
        let core = &mut lowering.core;
        lowering
            .symbols
            .entry(name.text().into())
            .or_insert_with(|| core.nonterminal(name.text(), name.range).into());
    }
    directives.iter().for_each(|&directive| lowering.declaration(directive));
    rules.iter().for_each(|&(rule, name)| lowering.rule(rule, name));
    let start = lowering.start();
    lowering.name_literals();
    lowering.report_undefined();
    lowering.drop_rr_expectation_without_glr();
    (lowering.core, start)
}

impl<'a> Lowering<'a> {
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
        self.core.options.spellings.push((terminal, Spelling::Text(text)));
    }

    fn add_terminal(&mut self, token: Element<'a>) -> Terminal {
        let terminal = self.core.builder.terminal(token.text());
        self.symbols.insert(key(token), terminal.into());
        if token.kind == Literal {
            self.literals.push((terminal, token.text()));
            self.add_spelling(token, terminal);
            if !is_string(token) && decode_escapes(token.text()).len() != 1 {
                self.core.error(
                    token.range,
                    "single quotes hold one character; longer text takes double quotes",
                );
            }
        }
        terminal
    }

    /// Literals and Bison's own tokens need no declaration.
    #[inline]
    fn lookup(&mut self, token: Element<'a>) -> Option<Symbol> {
        if let Some(&known) = self.symbols.get(&*key(token)) {
            return Some(known);
        }
        if matches!(token.text(), "error" | "YYerror") {
            let error = self.core.builder.terminal("error");
            self.core.builder.set_error_token(error);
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
            Some(symbol) => self.core.occurs(symbol, token.range, role),
            None => _ = self.undefined.insert(token.text(), token.range),
        }
        symbol
    }

    /// A symbol in a rule. One that is undefined counts as a token, so that it spoils nothing else.
    #[inline]
    fn used(&mut self, token: Element<'a>, role: Role) -> Symbol {
        let symbol = self.lookup(token).unwrap_or_else(|| {
            self.undefined.insert(token.text(), token.range);
            self.add_terminal(token).into()
        });
        if is_string(token) && symbol != Terminal::END.into() {
            self.core.builder.set_label(symbol, token.text().into());
        }
        self.core.occurs(symbol, token.range, role);
        symbol
    }

    fn rule(&mut self, rule: Element<'a>, name: Element<'a>) {
        let Some(Symbol::Nonterminal(head)) = self.lookup(name) else {
            if rule.first(Sign).is_some() {
                self.core.error(
                    name.range,
                    format!("{} is a token, so it cannot have a rule", quoted(name.text())),
                );
            }
            return;
        };
        self.core.begin_rule(rule, name.range, head);
        let has_sign = rule.first(Sign).is_some();
        for (marker, alternative) in alternatives(rule) {
            let is_broken = !has_sign || self.core.has_error_in(alternative.range);
            self.alternative(head, marker, alternative, is_broken);
        }
    }

    fn alternative(
        &mut self,
        head: Nonterminal,
        marker: TextRange,
        alternative: Element<'a>,
        is_broken: bool,
    ) {
        let mut body = std::mem::take(&mut self.body);
        let (mut last_action, mut empty_mark, mut precedence_token) = (None, None, None);
        let mut expectations = Vec::new();
        for part in alternative.children() {
            match part.kind {
                Name if is_broken && self.lookup(part).is_none() => {}
                Name | Literal | Action => {
                    if let Some(action) = last_action.take().filter(|_| !is_broken) {
                        body.push(self.mid_rule_action(head, action), action);
                    }
                    match part.kind {
                        Action => last_action = Some(part.range),
                        _ => body.push(self.used(part, Role::Use), part.range),
                    }
                }
                Empty => empty_mark = Some(part.range),
                Modifier => match (keyword(part), part.parts().nth(1)) {
                    ("%prec", Some(token)) => precedence_token = self.precedence_token(token),
                    (keyword, Some(_)) if keyword.starts_with("%expect") => expectations.push(part),
                    _ => {}
                },
                _ => {}
            }
        }
        if let Some(mark) = empty_mark.filter(|_| !body.symbols.is_empty() && !is_broken) {
            self.core.error(mark, "`%empty` stands in an alternative that is not empty");
        }
        let focus =
            body.ranges.first().zip(body.ranges.last()).map(|it| it.0.cover(*it.1)).or(empty_mark);
        if is_broken {
            self.core.seal(&mut body, alternative.range);
        }
        let default = body.last_terminal().filter(|_| self.has_default_precedence);
        let source = self.core.source(alternative.range, marker, focus);
        let production = self.core.production(head, &body, precedence_token.or(default), source);
        expectations.into_iter().for_each(|it| self.core.expect(it, Some(production)));
        body.clear();
        self.body = body;
    }

    fn precedence_token(&mut self, token: Element<'a>) -> Option<Terminal> {
        let terminal = self.used(token, Role::Mention).terminal();
        if terminal.is_none() {
            self.core.error(
                token.range,
                format!("{} has a rule, so it is no token", quoted(token.text())),
            );
        }
        terminal
    }

    /// An action with more after it is an empty rule, numbered before the rule that holds it.
    fn mid_rule_action(&mut self, owner: Nonterminal, action: TextRange) -> Nonterminal {
        self.mid_rule_actions += 1;
        let helper = self.core.builder.helper(
            format_smolstr!("$@{}", self.mid_rule_actions),
            "{…}".into(),
            owner,
        );
        self.core.map.definitions.push(action);
        let brace = TextRange::at(action.start(), 1.into());
        let source = self.core.source(action, brace, Some(action));
        self.core.production(helper, &Body::default(), None, source);
        helper
    }

    /// With several start symbols, Bison chooses between them by a token of its own.
    fn start(&mut self) -> Option<Nonterminal> {
        let rules = &self.core.map.rules;
        let first_rule = *rules.iter().find(|it| !it.is_broken).or(rules.first())?;
        let first_head = rules.first().filter(|it| self.core.parse.text()[it.range].contains(':'));
        let [first, _, ..] = self.starts[..] else {
            return Some(
                self.starts.first().copied().unwrap_or(first_head.unwrap_or(&first_rule).head),
            );
        };
        let choice = self.core.builder.helper("$start".into(), "%start".into(), first);
        self.core.map.definitions.push(self.core.map.definition(first));
        for &start in &self.starts {
            let range = self.core.map.definition(start);
            let name = format_smolstr!("YY_PARSE_{}", self.core.builder.so_far().name(start));
            let mut body = Body::default();
            body.push(self.core.builder.terminal(name), range);
            body.push(start, range);
            self.core.production(choice, &body, None, self.core.source(range, range, None));
        }
        Some(choice)
    }

    /// A literal loses its quotes unless that would make it collide.
    fn name_literals(&mut self) {
        let mut seen = FxHashSet::default();
        let values: Vec<_> = self.literals.iter().map(|it| literal_value(it.1)).collect();
        let repeated: FxHashSet<_> = values.iter().filter(|&value| !seen.insert(value)).collect();
        for (&(terminal, written), value) in self.literals.iter().zip(&values) {
            self.core.builder.set_label(terminal.into(), written.into());
            if !(value == "$"
                || value.is_empty()
                || repeated.contains(value)
                || self.symbols.contains_key(&**value))
            {
                self.core.builder.rename(terminal, (**value).into());
            }
        }
    }

    fn report_undefined(&mut self) {
        let mut undefined: Vec<_> =
            self.undefined.iter().map(|(&name, &range)| (name, range)).collect();
        undefined.sort_by_key(|it| it.1.start());
        // A broken declaration or rule may be what declares the name.
        let text = self.core.parse.text();
        let line =
            |range: TextRange| text[range.start().into()..].lines().next().unwrap_or_default();
        let broken: Vec<_> =
            self.core.parse.errors().iter().take(20).map(|it| line(it.range)).collect();
        undefined.retain(|it| !broken.iter().any(|line| line.contains(it.0)));
        for (index, (name, range)) in undefined.into_iter().enumerate() {
            let known =
                self.symbols.keys().map(|it| &**it).filter(|it| !self.undefined.contains_key(it));
            let meant = (index < 20).then(|| nearest(name, known)).flatten().map(str::to_owned);
            let message = format!("{} is not declared as a token and has no rule", quoted(name));
            self.core.report(match meant {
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

    fn drop_rr_expectation_without_glr(&mut self) {
        let expectations = &mut self.core.options.expectations;
        let found = expectations
            .iter()
            .position(|it| it.code == Code::ReduceReduce && it.production.is_none());
        if let Some(index) = found.filter(|_| !self.is_glr) {
            let range = expectations.remove(index).range;
            self.core.note(range, "Bison ignores `%expect-rr` without `%glr-parser`");
        }
    }
}
