//! Reads each alternative into an EBNF tree, and hands that to the expander.

use grammar_analysis::{Nonterminal, Symbol, Terminal};
use grammar_model::ebnf::{self, Construct, Part, PartKind, Repetition};
use grammar_model::{
    Body, Code as DiagnosticCode, Diagnostic, ProductionSource, Role, Spelling, wording,
};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::{Element, alternatives};
use grammar_syntax::{TextRange, cover, fold, name_value};

use super::classes;
use super::names::Lowering;
use crate::parse::Counts;

const EMPTY_WORDS: [&str; 7] = ["epsilon", "eps", "lambda", "empty", "ξ", "épsilon", "ε"];
/// What an ε turns into when it is typed on another keyboard or copied from a PDF.
const EMPTY_LOOKALIKES: [&str; 7] = ["Λ", "Ɛ", "∈", "є", "Є", "€", "∊"];

fn mark(token: Element) -> Option<char> {
    token.text().chars().next().map(fold)
}

impl<'a> Lowering<'a> {
    pub fn rule(&mut self, rule: Element<'a>) {
        let Some(name) = rule.first(Name) else { return };
        let Some(head) = self.head_named(name) else { return };
        self.model.begin_rule(rule, name.range, head);
        let has_sign = rule.first(Sign).is_some();
        let skipped = usize::from(self.doubts.bars_are_decoration);
        for (marker, node) in alternatives(rule).skip(skipped) {
            let focus = cover(node.parts().filter(|it| it.kind != Action).map(|it| it.range));
            let source = self.model.source(node.range, marker, focus);
            if !has_sign || self.model.parse.has_error_in(node.range) {
                self.broken_alternative(head, node, source);
                continue;
            }
            let is_start = self.start == Some(head) || self.entries.contains(&head);
            let alternative = self.alternative(node, is_start, source);
            if let Some(trial) = &mut self.trial {
                trial.alternatives.push((head, alternative));
                continue;
            }
            let is_taken =
                |name: &str| self.heads.contains_key(name) || self.terminals.contains_key(name);
            self.expander.add(&mut self.model, head, alternative, &is_taken);
        }
    }

    fn broken_alternative(
        &mut self,
        head: Nonterminal,
        node: Element<'a>,
        source: ProductionSource,
    ) {
        let mut body = Body::default();
        for token in node.tokens() {
            if let Some(used) = self.head_named(token) {
                self.model.occurs(used, token.range, Role::Use);
                body.push(used, token.range);
            } else if let Some(used) = self.lexical_token(token.range) {
                self.model.occurs(used, token.range, Role::Use);
            }
        }
        self.model.seal(&mut body, node.range);
        self.model.production(head, &body, body.last_terminal(), source);
    }

    fn alternative(
        &mut self,
        node: Element<'a>,
        may_end_input: bool,
        source: ProductionSource,
    ) -> ebnf::Alternative {
        let mut precedence_token = None;
        let mut parts = Vec::new();
        for part in node.parts() {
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
        // A `$` alone may be this author's word for empty, in the other rules too.
        let is_end_alone = node.parts().map(Element::text).eq(["$"]);
        self.doubts.has_empty |= !is_end_alone && parts.iter().all(|part| part.kind == Empty);
        let parts = parts.into_iter().filter_map(|part| self.part(part)).collect();
        ebnf::Alternative { parts, precedence_token, source }
    }

    /// `None` for what stands for nothing, such as `ε`.
    fn part(&mut self, part: Element<'a>) -> Option<Part> {
        let mut inner = part.parts();
        let kind = match part.kind {
            kind if kind.is_symbol() => {
                let symbol = self.resolve(part);
                self.used(symbol, part.range)
            }
            Range => {
                let (name, pattern) = classes::range(inner.next()?.text(), inner.nth(1)?.text());
                let terminal = self.terminal(name.into(), || pattern.map(Spelling::Class));
                self.used(terminal.into(), part.range)
            }
            Group => {
                let bracket = inner.next()?;
                let repetition = match mark(bracket) {
                    Some('[') => Repetition::Optional,
                    Some('{') => Repetition::AnyNumber,
                    _ => Repetition::Once,
                };
                self.construct(part, repetition, bracket.range)
            }
            Repeat => {
                let operand = inner.next()?;
                let operator = inner.next()?;
                if let Some((counts, _)) = Counts::read(operator.text()) {
                    let operand = self.part(operand)?;
                    return Some(Part {
                        kind: self.counted(operand, counts, operator.range),
                        range: part.range,
                    });
                }
                let repetition = match mark(operator) {
                    Some('?') => Repetition::Optional,
                    Some('+' | '-') => Repetition::OneOrMore,
                    _ => Repetition::AnyNumber,
                };
                // In `{a}+` the braces only group.
                let bracket = if operand.kind == Group {
                    operand.parts().next().and_then(mark)
                } else {
                    None
                };
                let is_grouped = bracket == Some('(')
                    || bracket == Some('{') && repetition != Repetition::Optional;
                self.construct(if is_grouped { operand } else { part }, repetition, operator.range)
            }
            Times => {
                let count = inner.next()?;
                let operand = self.part(inner.nth(1)?)?;
                PartKind::Times {
                    count: count.text().parse().unwrap_or(usize::MAX),
                    count_range: count.range,
                    operand: operand.into(),
                }
            }
            Except => {
                let operand = self.part(inner.next()?);
                self.doubts.exceptions.push(part.range);
                if self.trial.is_some()
                    && let Some(excepted) = inner.nth(1).and_then(|it| self.part(it))
                    && let Some(trial) = &mut self.trial
                {
                    trial.excepted.insert(part.range, excepted);
                }
                for name in inner.flat_map(Element::tokens) {
                    self.lexical.excuse(name.range);
                    if let Some(excepted) = self.head_named(name) {
                        self.model.occurs(excepted, name.range, Role::Mention);
                    }
                }
                PartKind::Except(operand?.into())
            }
            _ => return None,
        };
        Some(Part { kind, range: part.range })
    }

    fn used(&mut self, symbol: Symbol, range: TextRange) -> PartKind {
        self.model.occurs(symbol, range, Role::Use);
        PartKind::Symbol(symbol)
    }

    /// The choices are the alternatives of a `Group`, or the operand of a `Repeat`.
    fn construct(
        &mut self,
        node: Element<'a>,
        repetition: Repetition,
        marker: TextRange,
    ) -> PartKind {
        let operand =
            if node.kind == Repeat { node.parts().next().map(|it| (marker, it)) } else { None };
        let choice = |(marker, element): (TextRange, Element<'a>)| {
            let focus = Some(element.range).filter(|it| !it.is_empty());
            let source = self.model.source(element.range, marker, focus);
            if element.kind == Alternative {
                return self.alternative(element, false, source);
            }
            let parts = Vec::from_iter(self.part(element));
            ebnf::Alternative { parts, precedence_token: None, source }
        };
        let choices = alternatives(node).chain(operand).map(choice).collect();
        PartKind::Construct(Construct { choices, repetition, inner: node.range, marker })
    }

    fn means_empty(&self, token: Element<'a>) -> bool {
        let name = name_value(token.text());
        matches!(token.kind, Name | Punctuation)
            && (EMPTY_WORDS.contains(&&*name.to_lowercase()) || EMPTY_LOOKALIKES.contains(&&*name))
            && !self.heads.contains_key(&name)
            && !self.lexical.has_rule(&name)
            && !self.terminals.get(&name).is_some_and(|it| self.declared.contains(it))
    }

    fn precedence_token(&mut self, token: Element<'a>) -> Option<Terminal> {
        let terminal = self.token_operand(token, Role::Mention)?;
        if self.model.grammar.so_far().precedence(terminal).is_none() {
            let message = format!(
                "{} has no precedence to lend; declare it with `%left`, `%right`, `%nonassoc` or `%precedence`",
                wording::quoted(token.text())
            );
            self.model.report(Diagnostic::new(
                DiagnosticCode::UndefinedSymbol,
                token.range,
                message,
            ));
        }
        Some(terminal)
    }
}
