//! The rules of a Yacc file, and its start symbol.

use grammar_analysis::{Nonterminal, Symbol};
use grammar_model::wording::quoted;
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::alternatives;

use super::alternative::Head;
use super::symbols::Lowering;
use crate::outline::NamedRule;

impl<'a> Lowering<'a> {
    pub fn rule(&mut self, NamedRule { node: rule, name }: NamedRule<'a>) {
        let Some(Symbol::Nonterminal(head)) = self.lookup(name) else {
            if rule.first(Sign).is_some() {
                self.model.error(
                    name.range,
                    format!("{} is a token, so it cannot have a rule", quoted(name.text())),
                );
            }
            return;
        };
        self.model.begin_rule(rule, name.range, head);
        let after_name = rule.parts().find(|it| matches!(it.kind, Sign | Reference));
        let has_label = after_name.is_some_and(|it| it.kind == Reference);
        let has_sign = after_name.is_some() && (!has_label || rule.first(Sign).is_some());
        let head = Head { symbol: head, rule, has_label };
        for (marker, alternative) in alternatives(rule) {
            let is_broken = !has_sign || self.model.parse.has_error_in(alternative.range);
            self.alternative(head, marker, alternative, is_broken);
        }
    }

    /// With several start symbols, Bison chooses between them by a token of its own.
    pub fn start(&mut self) -> Option<Nonterminal> {
        let rules = &self.model.map.rules;
        let first = rules.first()?;
        // Stray words above the first rule parse as a broken one, but have no colon.
        let default = if self.model.parse.text()[first.range].contains(':') {
            first.head
        } else {
            rules.iter().find(|it| !it.is_broken).unwrap_or(first).head
        };
        self.model.choose_start(&self.starts).or(Some(default))
    }
}
