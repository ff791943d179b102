//! The rules of a Yacc file, and its start symbol.

use grammar_analysis::{Nonterminal, Symbol};
use grammar_model::wording::quoted;
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::{Element, alternatives};

use super::alternative::Head;
use super::symbols::Lowering;

impl<'a> Lowering<'a> {
    pub fn rule(&mut self, rule: Element<'a>, name: Element<'a>) {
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
        let first_rule = *rules.iter().find(|it| !it.is_broken).or(rules.first())?;
        let first_head = rules.first().filter(|it| self.model.parse.text()[it.range].contains(':'));
        let first = first_head.unwrap_or(&first_rule).head;
        self.model.choose_start(&self.starts).or(Some(first))
    }
}
