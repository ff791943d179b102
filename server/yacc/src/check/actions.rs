//! Runs the checks on the code of one alternative or declaration. They depend on nothing else but
//! the model's [`Values`], so after a keystroke in an action only these run again.

use std::ops::Range;

use grammar_model::Values;
use grammar_model::wording::quoted;
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;
use grammar_syntax::{TextRange, text_range};

use super::fixes::Declarer;
use super::{Findings, quotes, references, types, unused_values};
use crate::habits::has_own_value;
use crate::references::{Mark, Reference, Target, marks};
use crate::scope::Scope;

pub(crate) struct CodeCheck<'a> {
    pub values: &'a Values,
    pub declarer: &'a Declarer<'a>,
    pub findings: &'a mut Findings,
}

/// A valid reference to a value.
pub(super) struct Use<'a> {
    pub reference: Reference<'a>,
    /// The slot of the action that it is in.
    pub action: usize,
    /// `None` for `$0` and less.
    pub slot: Option<usize>,
}

/// The place in the file of a range in a token.
pub(super) fn within(token: Element, range: Range<usize>) -> TextRange {
    text_range(range.start, range.end) + token.range.start()
}

impl Use<'_> {
    pub fn range(&self, scope: &Scope) -> TextRange {
        within(scope.slots[self.action].written, self.reference.range.clone())
    }

    pub fn quoted(&self, scope: &Scope) -> String {
        quoted(&scope.slots[self.action].written.text()[self.reference.range.clone()])
    }
}

impl CodeCheck<'_> {
    pub fn alternative(&mut self, scope: &Scope) {
        let mut uses = Vec::new();
        // Where a reference is lost, a value could seem unused that is not.
        let mut is_sound = true;
        references::check_labels(self.findings, scope);
        for action in scope.actions() {
            let code = scope.slots[action].written;
            if !quotes::check_action(self.findings, code) {
                is_sound = false;
                continue;
            }
            for mark in marks(code.text()) {
                match mark {
                    Mark::Reference(reference) => {
                        match references::check(self.findings, scope, action, &reference) {
                            Ok(_) if reference.is_location => {}
                            Ok(slot) => uses.push(Use { reference, action, slot }),
                            Err(references::Unresolved) => is_sound = false,
                        }
                    }
                    Mark::Stray(at) => references::stray(self.findings, code, at),
                }
            }
        }
        types::check(self, scope, &uses);
        if is_sound {
            unused_values::check(self, scope, &uses);
        }
    }
}

/// The blocks of code in a directive.
pub(crate) fn check_directive(findings: &mut Findings, name: &str, directive: Element) {
    for code in directive.all(Action) {
        let is_readable = quotes::check_action(findings, code);
        if !is_readable || !has_own_value(name) {
            continue;
        }
        for mark in marks(code.text()) {
            match mark {
                Mark::Reference(reference) if reference.target != Target::Own => {
                    let written = quoted(&code.text()[reference.range.clone()]);
                    findings.warn(
                        within(code, reference.range),
                        format!(
                            "{written} means nothing in `{name}`, which has only `$$` and `@$`"
                        ),
                    );
                }
                Mark::Stray(at) => references::stray(findings, code, at),
                Mark::Reference(_) => {}
            }
        }
    }
}
