//! The rules of a Yacc file, and its start symbol.

use grammar_analysis::{Nonterminal, Symbol, Terminal};
use grammar_model::wording::quoted;
use grammar_model::{Body, Role};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::TextRange;
use grammar_syntax::ast::{Element, alternatives};
use smol_str::format_smolstr;

use super::declarations::keyword;
use super::symbols::Lowering;
use crate::directives::read_expectation;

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
        let has_sign = rule.first(Sign).is_some();
        for (marker, alternative) in alternatives(rule) {
            let is_broken = !has_sign || self.model.parse.has_error_in(alternative.range);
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
            self.model.error(mark, "`%empty` stands in an alternative that is not empty");
        }
        let focus =
            body.ranges.first().zip(body.ranges.last()).map(|it| it.0.cover(*it.1)).or(empty_mark);
        if is_broken {
            self.model.seal(&mut body, alternative.range);
        }
        let default = body.last_terminal().filter(|_| self.has_default_precedence);
        let source = self.model.source(alternative.range, marker, focus);
        let production = self.model.production(head, &body, precedence_token.or(default), source);
        expectations
            .into_iter()
            .for_each(|it| read_expectation(&mut self.model, it, Some(production)));
        body.clear();
        self.body = body;
    }

    fn precedence_token(&mut self, token: Element<'a>) -> Option<Terminal> {
        let terminal = self.used(token, Role::Mention).terminal();
        if terminal.is_none() {
            self.model.error(
                token.range,
                format!("{} has a rule, so it is no token", quoted(token.text())),
            );
        }
        terminal
    }

    /// An action with more after it is an empty rule, numbered before the rule that holds it.
    fn mid_rule_action(&mut self, owner: Nonterminal, action: TextRange) -> Nonterminal {
        self.mid_rule_actions += 1;
        let name = format_smolstr!("$@{}", self.mid_rule_actions);
        let label = format_smolstr!("{{action {}}}", self.mid_rule_actions);
        let helper = self.model.helper(name, label, owner, action);
        let brace = TextRange::at(action.start(), 1.into());
        let source = self.model.source(action, brace, Some(action));
        self.model.production(helper, &Body::default(), None, source);
        helper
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
