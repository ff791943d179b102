//! The declarations of a Yacc file.

use grammar_analysis::{LrMethod, Production, Symbol, Terminal};
use grammar_model::wording::quoted;
use grammar_model::{Code, Diagnostic, Role};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;

use super::symbols::Lowering;
use crate::check::redeclarations::Property;
use crate::check::token_numbers::Numbered;
use crate::check::undefined::Need;
use crate::check::{actions, operands, spellings};
use crate::is_built_in;
use crate::outline::{Declaration, Entry, Outline, is_string};
use crate::setup::Setup;
use grammar_seam::directives::{associativity, number, read_expectation};

/// A token numbered 0 frees the name `YYEOF`.
fn is_reserved(name: &str) -> bool {
    is_built_in(name) && name != "YYEOF"
}

impl<'a> Lowering<'a> {
    /// Tokens come before all else, since an alias may be used above its declaration.
    pub fn declare_symbols(&mut self, outline: &Outline<'a>) {
        for declaration in outline.declarations.iter().filter(|it| it.declares_tokens()) {
            for entry in declaration.entries().filter(|it| !is_string(it.written)) {
                self.token(entry);
            }
        }
        let heads = outline.rules.iter().map(|rule| rule.name);
        let declared = outline.named("%nterm").flat_map(|it| it.node.all(Name));
        for name in heads.chain(declared).filter(|it| !is_reserved(it.text())) {
            self.declare_nonterminal(name);
        }
    }

    fn token(&mut self, entry: Entry<'a>) {
        let token = entry.written;
        self.numbered.extend(entry.number.map(|number| Numbered { token, number }));
        let is_end = entry.number.is_some_and(|it| number(it.text()) == Some(0));
        let terminal = if is_end { self.declare_end(token) } else { self.declare_token(token) };
        if let Some(alias) = entry.alias {
            let has_own_alias = is_reserved(token.text());
            self.declare_alias(alias, terminal, has_own_alias);
        }
    }

    pub fn declaration(&mut self, declaration: Declaration<'a>) {
        let Declaration { node, name, .. } = declaration;
        let parse = self.model.parse;
        spellings::check(&mut self.findings, parse, declaration);
        if !operands::check(&mut self.findings, parse, declaration) {
            self.undefined.excused.extend(node.all(Name).map(Element::text));
        }
        self.model.options.declares_types |= matches!(name, "%type" | "%nterm");
        match name {
            "%type" | "%nterm" | "%start" => self.entries(declaration),
            _ if declaration.declares_tokens() => self.entries(declaration),
            "%expect-rr" if !self.modifiers.is_glr => {
                let message = "Bison ignores `%expect-rr` without `%glr-parser`";
                self.findings.add(Diagnostic::new(
                    Code::Notation,
                    declaration.keyword.range,
                    message,
                ));
            }
            "%expect" | "%expect-rr" => self.expectation(node, None),
            "%glr-parser" | "%nondeterministic-parser" => self.model.options.is_glr = true,
            "%skeleton" => {
                let is_glr = declaration.string().is_some_and(|(_, file)| file.contains("glr"));
                self.model.options.is_glr |= is_glr;
            }
            "%no-default-prec" => self.has_default_precedence = false,
            "%default-prec" => self.has_default_precedence = true,
            "%prec" | "%dprec" | "%merge" | "%empty" => {
                self.model.error(node.range, format!("`{name}` belongs inside an alternative"));
            }
            // Bison has no such directive, which `spellings` has reported.
            "" => {}
            _ => {
                actions::check_directive(&mut self.findings, name, node);
                if matches!(name, "%destructor" | "%printer") {
                    self.entries(declaration);
                }
            }
        }
    }

    /// What is wrong with the number is reported elsewhere.
    pub fn expectation(&mut self, node: Element, production: Option<Production>) {
        let count = node.parts().nth(1).and_then(|it| number(it.text()));
        if count.is_some_and(|it| i32::try_from(it).is_ok()) {
            read_expectation(&mut self.model, node, production);
        }
    }

    fn entries(&mut self, declaration: Declaration<'a>) {
        let name = declaration.name;
        let role = if declaration.declares_tokens() { Role::Declaration } else { Role::Mention };
        let need = if name == "%start" { Need::Start } else { Need::Mentioned };
        let precedence = associativity(name).map(|it| self.model.next_precedence(it));
        for entry in declaration.entries() {
            let symbol = self.mention(entry.written, role, need);
            if let Some(alias) = entry.alias {
                self.mention(alias, role, need);
            }
            if let Some(type_name) = entry.value_type {
                self.give_type(symbol, type_name);
            }
            let Some(symbol) = symbol else { continue };
            self.redeclarations.entry(&mut self.findings, name, &entry, symbol);
            match (name, symbol, precedence) {
                (_, Symbol::Terminal(terminal), Some(precedence)) => {
                    self.model.set_precedence(terminal, entry.written.range, precedence)
                }
                ("%start", ..) => self.add_start(entry.written, symbol),
                ("%destructor", ..) => self.values.of_mut(symbol).has_destructor = true,
                _ => {}
            }
        }
    }

    fn add_start(&mut self, name: Element, symbol: Symbol) {
        match symbol {
            Symbol::Nonterminal(start) if !self.starts.contains(&start) => self.starts.push(start),
            Symbol::Nonterminal(_) => {}
            Symbol::Terminal(_) => {
                let message = format!("the start symbol {} is a token", quoted(name.text()));
                self.model.error(name.range, message);
            }
        }
    }

    pub fn apply_setup(&mut self, setup: &Setup) {
        let method = match setup.get("lr.type").map(|it| it.value) {
            Some("ielr") => LrMethod::Ielr1,
            Some("canonical-lr") => LrMethod::Lr1,
            _ => LrMethod::Lalr1,
        };
        self.model.options.generator_method = Some(method);
        if setup.is_on("lr.keep-unreachable-state") {
            self.model.grammar.keep_unreachable_states();
        }
    }

    /// The first string that a token is given, and that no other has, is another name for it.
    fn declare_alias(&mut self, alias: Element<'a>, terminal: Terminal, has_own_alias: bool) {
        let name = || quoted(alias.text());
        match self.known(alias) {
            Some(owner) if owner == terminal.into() => {}
            Some(_) => self
                .findings
                .warn(alias.range, format!("{} stays the alias of an earlier token", name())),
            None if has_own_alias => self.findings.warn(
                alias.range,
                format!("{} is a token of its own, since a built-in one takes no alias", name()),
            ),
            None => {
                let symbol = terminal.into();
                if self.redeclarations.give(&mut self.findings, alias, symbol, Property::Alias) {
                    self.add_alias(alias, terminal);
                }
            }
        }
    }
}
