//! The declarations of a Yacc file.

use grammar_analysis::{LrMethod, Symbol, Terminal};
use grammar_model::wording::quoted;
use grammar_model::{Code, Role};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;

use super::symbols::{Lowering, is_string};
use crate::directives::{associativity, number, read_expectation};
use crate::yacc::directives::DIRECTIVES;

/// Old spellings that Bison still reads, and that say nothing about the grammar.
const OLD_DIRECTIVES: [&str; 6] = [
    "%defines",
    "%name-prefix",
    "%pure-parser",
    "%error-verbose",
    "%fixed-output-files",
    "%nondeterministic-parser",
];

pub(super) fn keyword(directive: Element<'_>) -> &str {
    directive.first(Keyword).map_or("", Element::text)
}

pub(super) fn declares_tokens(directive: Element) -> bool {
    matches!(keyword(directive), "%token" | "%term") || associativity(keyword(directive)).is_some()
}

impl<'a> Lowering<'a> {
    /// `%token`, and the names in precedence declarations. These are read before all else, since
    /// an alias may be used above its declaration.
    pub fn declare_tokens(&mut self, directive: Element<'a>) {
        let takes_aliases = associativity(keyword(directive)).is_none();
        let mut parts = directive.parts().skip(1).peekable();
        while let Some(part) = parts.next() {
            match part.kind {
                Name | Literal => {}
                Tag | Terminator | Separator | Unknown => continue,
                _ => {
                    let message =
                        format!("unexpected {} in `{}`", quoted(part.text()), keyword(directive));
                    return self.model.error(part.range, message);
                }
            }
            let is_end = parts
                .next_if(|it| it.kind == Number)
                .is_some_and(|it| number(it.text()) == Some(0));
            if is_string(part) {
                continue;
            }
            let terminal = self.declare_token(part, is_end.then_some(Terminal::END));
            if let Some(alias) = parts.next_if(|&it| takes_aliases && is_string(it)) {
                self.declare_alias(alias, terminal);
            }
        }
    }

    pub fn declaration(&mut self, directive: Element<'a>) {
        let name = keyword(directive).replace('_', "-");
        let symbols = directive.parts().filter(|it| matches!(it.kind, Name | Literal));
        if let Some(associativity) = associativity(&name) {
            let precedence = self.model.next_precedence(associativity);
            for part in symbols {
                if let Some(Symbol::Terminal(terminal)) = self.mention(part, Role::Declaration) {
                    self.model.set_precedence(terminal, part.range, precedence);
                }
            }
            return;
        }
        self.model.options.declares_types |= matches!(&*name, "%type" | "%nterm");
        match &*name {
            "%token" | "%term" => symbols.for_each(|it| _ = self.mention(it, Role::Declaration)),
            "%type" | "%nterm" | "%destructor" | "%printer" => {
                symbols.for_each(|it| _ = self.mention(it, Role::Mention));
            }
            "%start" => symbols.for_each(|it| self.add_start(it)),
            "%expect" | "%expect-rr" => read_expectation(&mut self.model, directive, None),
            "%define" => self.define(directive),
            "%glr-parser" => self.model.options.is_glr = true,
            "%skeleton" => {
                self.model.options.is_glr |= symbols.clone().any(|it| it.text().contains("glr"))
            }
            "%no-default-prec" => self.has_default_precedence = false,
            "%default-prec" => self.has_default_precedence = true,
            "%prec" | "%dprec" | "%merge" => {
                self.model
                    .error(directive.range, format!("`{name}` belongs inside an alternative"));
            }
            known
                if OLD_DIRECTIVES.contains(&known)
                    || DIRECTIVES.iter().any(|it| it.keyword == known) => {}
            _ => {
                let range = directive.first(Keyword).map_or(directive.range, |it| it.range);
                self.model.note(
                    range,
                    format!(
                        "{} is not a Bison directive, so it is skipped",
                        quoted(keyword(directive))
                    ),
                );
            }
        }
    }

    fn add_start(&mut self, name: Element<'a>) {
        match self.mention(name, Role::Mention) {
            Some(Symbol::Nonterminal(start)) if !self.starts.contains(&start) => {
                self.starts.push(start)
            }
            Some(Symbol::Terminal(_)) => {
                self.model.error(
                    name.range,
                    format!("the start symbol {} is a token", quoted(name.text())),
                );
            }
            _ => {}
        }
    }

    fn define(&mut self, directive: Element) {
        let mut parts = directive.parts().skip(1).filter(|it| it.kind != Terminator);
        let mut next =
            || parts.next().map_or("", |it| it.text().trim_matches(['"', '{', '}', ' ']));
        match (&*next().replace('_', "-"), next()) {
            ("lr.type", "lalr") => self.model.options.generator_method = Some(LrMethod::Lalr1),
            ("lr.type", "ielr") => self.model.options.generator_method = Some(LrMethod::Ielr1),
            ("lr.type", "canonical-lr") => {
                self.model.options.generator_method = Some(LrMethod::Lr1)
            }
            ("lr.type", _) => self.model.error(
                directive.range,
                "expected `lalr`, `ielr` or `canonical-lr` after `lr.type`",
            ),
            ("lr.keep-unreachable-state" | "lr.keep-unreachable-states", "" | "true") => {
                self.model.grammar.keep_unreachable_states();
            }
            _ => {}
        }
    }

    pub fn drop_rr_expectation_without_glr(&mut self) {
        let expectations = &mut self.model.options.expectations;
        let found = expectations
            .iter()
            .position(|it| it.code == Code::ReduceReduce && it.production.is_none());
        if let Some(index) = found.filter(|_| !self.model.options.is_glr) {
            let range = expectations.remove(index).range;
            self.model.note(range, "Bison ignores `%expect-rr` without `%glr-parser`");
        }
    }
}
