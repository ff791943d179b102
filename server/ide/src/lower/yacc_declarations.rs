//! The declarations of a Yacc file.

use grammar_analysis::{LrMethod, Symbol, Terminal};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;

use super::core::{associativity, number};
use super::yacc::Lowering;
use crate::wording::quoted;
use crate::{Role, YACC_DIRECTIVES};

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
                    return self.core.error(part.range, message);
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
        if let Some(precedence) = self.core.precedence_level(&name) {
            for part in symbols {
                if let Some(Symbol::Terminal(terminal)) = self.mention(part, Role::Declaration) {
                    self.core.set_precedence(terminal, part.range, precedence);
                }
            }
            return;
        }
        match &*name {
            "%token" | "%term" => symbols.for_each(|it| _ = self.mention(it, Role::Declaration)),
            "%type" | "%nterm" | "%destructor" | "%printer" => {
                symbols.for_each(|it| _ = self.mention(it, Role::Mention));
            }
            "%start" => symbols.for_each(|it| self.add_start(it)),
            "%expect" | "%expect-rr" => self.core.expect(directive, None),
            "%define" => self.define(directive),
            "%glr-parser" => self.is_glr = true,
            "%skeleton" => self.is_glr |= symbols.clone().any(|it| it.text().contains("glr")),
            "%no-default-prec" => self.has_default_precedence = false,
            "%default-prec" => self.has_default_precedence = true,
            "%prec" | "%dprec" | "%merge" => {
                self.core.error(directive.range, format!("`{name}` belongs inside an alternative"));
            }
            known
                if OLD_DIRECTIVES.contains(&known)
                    || YACC_DIRECTIVES.iter().any(|it| it.keyword == known) => {}
            _ => {
                let range = directive.first(Keyword).map_or(directive.range, |it| it.range);
                self.core.note(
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
                self.core.error(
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
            ("lr.type", "lalr") => self.core.options.bison_method = Some(LrMethod::Lalr1),
            ("lr.type", "ielr") => self.core.options.bison_method = Some(LrMethod::Ielr1),
            ("lr.type", "canonical-lr") => self.core.options.bison_method = Some(LrMethod::Lr1),
            ("lr.type", _) => self.core.error(
                directive.range,
                "expected `lalr`, `ielr` or `canonical-lr` after `lr.type`",
            ),
            ("lr.keep-unreachable-state" | "lr.keep-unreachable-states", "" | "true") => {
                self.core.builder.keep_unreachable_states();
            }
            _ => {}
        }
    }
}

pub(super) fn is_string(part: Element) -> bool {
    part.kind == Literal && !part.text().starts_with('\'')
}
