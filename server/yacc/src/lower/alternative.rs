//! One alternative of a Yacc rule: its production, and those of its mid-rule actions.

use grammar_analysis::{Nonterminal, Production, Terminal};
use grammar_model::wording::quoted;
use grammar_model::{Body, Role};
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::TextRange;
use grammar_syntax::ast::Element;
use smol_str::format_smolstr;

use super::symbols::Lowering;
use crate::check::actions::CodeCheck;
use crate::check::destructors::Bearer;
use crate::check::spellings;
use crate::check::undefined::Need;
use crate::keywords::modifier;
use crate::outline::inside;
use crate::references::may_have_marks;
use crate::scope::Scope;

/// The rule that an alternative is in.
#[derive(Clone, Copy)]
pub(super) struct Head<'a> {
    pub symbol: Nonterminal,
    pub rule: Element<'a>,
    pub has_label: bool,
}

/// What is noted on the way through an alternative.
#[derive(Default)]
struct Notes<'a> {
    /// It becomes a mid-rule action if more follows.
    last_action: Option<TextRange>,
    empty_mark: Option<TextRange>,
    precedence_token: Option<Terminal>,
    /// The latest `%expect` and `%expect-rr` that no production has taken yet.
    expect: Option<Element<'a>>,
    expect_rr: Option<Element<'a>>,
    /// It has a modifier, or a `%empty` that is repeated or misspelt.
    has_modifiers: bool,
    /// It has a label, a tag, or code with more than plain text.
    has_code_to_check: bool,
}

impl<'a> Lowering<'a> {
    pub fn alternative(
        &mut self,
        head: Head<'a>,
        marker: TextRange,
        node: Element<'a>,
        is_broken: bool,
    ) {
        let mut body = std::mem::take(&mut self.body);
        let mut notes = Notes { has_code_to_check: head.has_label, ..Notes::default() };
        for part in node.children() {
            match part.kind {
                Whitespace => {}
                // After a syntax error an unknown word may be anything, so it is not called
                // undefined.
                Name if is_broken && self.lookup(part).is_none() => {}
                Name | Literal | Action => {
                    if let Some(action) = notes.last_action.take()
                        && !is_broken
                    {
                        let (helper, production) = self.mid_rule_action(head.symbol, action);
                        body.push(helper, action);
                        self.take_expectations(&mut notes, production);
                    }
                    if part.kind == Action {
                        notes.last_action = Some(part.range);
                        notes.has_code_to_check |= may_have_marks(part.text());
                    } else {
                        body.push(self.used(part, Role::Use, Need::Used), part.range);
                    }
                }
                _ => self.note(&mut notes, part),
            }
        }
        let written = body.ranges.first().zip(body.ranges.last());
        let focus = written.map(|(first, last)| first.cover(*last)).or(notes.empty_mark);
        if is_broken {
            self.model.seal(&mut body, node.range);
        } else {
            self.check_alternative(head, marker, node, &body, &notes);
        }
        let default = if self.has_default_precedence { body.last_terminal() } else { None };
        let source = self.model.source(node.range, marker, focus);
        let production =
            self.model.production(head.symbol, &body, notes.precedence_token.or(default), source);
        self.take_expectations(&mut notes, production);
        body.clear();
        self.body = body;
    }

    fn note(&mut self, notes: &mut Notes<'a>, part: Element<'a>) {
        match part.kind {
            Empty => {
                notes.has_modifiers |= notes.empty_mark.is_some() || part.text() != "%empty";
                notes.empty_mark = Some(part.range);
            }
            Modifier => {
                notes.has_modifiers = true;
                let name = part.first(Keyword).and_then(|it| modifier(it.text()));
                match (name, part.parts().nth(1)) {
                    (Some("%prec"), Some(token)) => {
                        notes.precedence_token = self.precedence_token(token)
                    }
                    (Some("%expect"), _) => notes.expect = Some(part),
                    (Some("%expect-rr"), _) if self.modifiers.is_glr => {
                        notes.expect_rr = Some(part)
                    }
                    _ => {}
                }
            }
            Tag => {
                notes.has_code_to_check = true;
                let type_name = Some(inside(part.text()));
                self.other_bearers.push(Bearer { type_name, has_own: false, takes_default: false });
            }
            Reference => notes.has_code_to_check = true,
            Separator => spellings::old_action(&mut self.findings, self.model.parse, part.range),
            _ => {}
        }
    }

    fn check_alternative(
        &mut self,
        head: Head<'a>,
        marker: TextRange,
        node: Element<'a>,
        body: &Body,
        notes: &Notes,
    ) {
        if let Some(mark) = notes.empty_mark
            && !body.symbols.is_empty()
        {
            self.model.error(mark, "`%empty` stands in an alternative that is not empty");
        }
        let values = &self.values;
        let head_type = values.type_of(head.symbol.into());
        if notes.has_modifiers {
            self.modifiers.check(&mut self.findings, node, head_type);
        }
        // Without an action, `$$` is a copy of `$1`.
        let has_default_action = notes.last_action.is_none() && head_type.is_some();
        let may_change_type = has_default_action
            && head_type != body.symbols.first().and_then(|&it| values.type_of(it));
        self.copies_values |= has_default_action && !may_change_type;
        // Most alternatives of a large grammar have nothing that the checks could find.
        if notes.has_code_to_check || may_change_type || values.has_destructors {
            let scope = Scope::new(head.rule, marker, node, |number, _| match number {
                0 => Some(head.symbol.into()),
                _ => body.symbols.get(number - 1).copied(),
            });
            CodeCheck { values, declarer: &self.declarer, findings: &mut self.findings }
                .alternative(&scope);
        }
    }

    /// Each belongs to the next production to be completed, which may be a mid-rule action's.
    fn take_expectations(&mut self, notes: &mut Notes, production: Production) {
        for expectation in [notes.expect.take(), notes.expect_rr.take()].into_iter().flatten() {
            self.expectation(expectation, Some(production));
        }
    }

    fn precedence_token(&mut self, token: Element<'a>) -> Option<Terminal> {
        let terminal = self.used(token, Role::Mention, Need::Precedence).terminal();
        if terminal.is_none() {
            let message = format!("{} has a rule, so it is no token", quoted(token.text()));
            self.model.error(token.range, message);
        } else if self.undefined.contains(token.text()) {
            self.undefined.add(token.text(), token.range, Need::Precedence);
        }
        terminal
    }

    /// An action with more after it is an empty rule, numbered before the rule that holds it.
    fn mid_rule_action(
        &mut self,
        owner: Nonterminal,
        action: TextRange,
    ) -> (Nonterminal, Production) {
        self.mid_rule_actions += 1;
        let name = format_smolstr!("$@{}", self.mid_rule_actions);
        let label = format_smolstr!("{{action {}}}", self.mid_rule_actions);
        let helper = self.model.helper(name, label, owner, action);
        let brace = TextRange::at(action.start(), 1.into());
        let source = self.model.source(action, brace, Some(action));
        (helper, self.model.production(helper, &Body::default(), None, source))
    }
}
