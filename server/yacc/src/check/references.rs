//! A `$` or `@` in an action must mean exactly one symbol that the action can see.

use grammar_model::wording::{joined, quoted};
use grammar_model::{Diagnostic, Edit};
use grammar_syntax::ast::Element;

use super::actions::within;
use super::{Findings, refusal, warning};
use crate::references::{Reference, Target, stem};
use crate::scope::{Candidate, Obstacle, Scope, spelt_in_action};
use grammar_seam::nearest;

/// How many symbols an ambiguous name is offered to be changed to.
const MOST_CHOICES: usize = 4;

/// The reference means nothing that is known.
pub(super) struct Unresolved;

/// One reference in its action.
struct Place<'a> {
    scope: &'a Scope<'a>,
    action: usize,
    reference: &'a Reference<'a>,
}

/// Returns the slot that is meant, or `None` for a value below the rule's start.
pub(super) fn check(
    findings: &mut Findings,
    scope: &Scope,
    action: usize,
    reference: &Reference,
) -> Result<Option<usize>, Unresolved> {
    let place = Place { scope, action, reference };
    // Bison's own bound: the distance down its stack must fit in an `int`.
    let lowest = i64::from(i32::MIN) + 1 + action as i64;
    let fault = match reference.target {
        Target::Own => return Ok(Some(scope.own(action))),
        Target::Position(number) if (lowest..action as i64).contains(&number) => {
            return Ok(scope.resolve(reference.target, action));
        }
        _ if findings.is_full() => return Err(Unresolved),
        Target::Position(_) => place.out_of_range(),
        Target::AfterNestedTag => place
            .refusal("has a `>` in its type, which ends it for Bison; give the type another name"),
        _ if !scope.looks_up_names() => return Err(Unresolved),
        Target::Name(name) | Target::Bracketed(name) => {
            let candidates = scope.candidates(reference.target, action);
            let (valid, others): (Vec<_>, Vec<_>) =
                candidates.into_iter().partition(|it| it.obstacle.is_none());
            match (&valid[..], others.first()) {
                ([only], other) => {
                    if let Some(other) = other {
                        findings.add(place.misleading(only, other));
                    }
                    return Ok(Some(only.slot));
                }
                ([], Some(other)) => place.obstructed(other),
                ([], None) => place.unknown(name),
                _ => place.ambiguous(&valid),
            }
        }
    };
    findings.add(fault);
    Err(Unresolved)
}

impl Place<'_> {
    fn code(&self) -> Element<'_> {
        self.scope.slots[self.action].written
    }

    fn quoted(&self) -> String {
        quoted(&self.code().text()[self.reference.range.clone()])
    }

    fn refusal(&self, predicate: &str) -> Diagnostic {
        let range = within(self.code(), self.reference.range.clone());
        refusal(range, format!("{} {predicate}", self.quoted()))
    }

    /// The reference with another target.
    fn with_target(&self, target: &str) -> String {
        let before = &self.code().text()[self.reference.range.start..self.reference.target_start];
        format!("{before}{target}")
    }

    /// Offers to write `target` in place of `name`, keeping any `.field` after it.
    fn offer(&self, diagnostic: Diagnostic, name: &str, target: &str) -> Diagnostic {
        let start = self.reference.target_start;
        let end = match self.reference.target {
            Target::Name(_) => start + name.len(),
            _ => self.reference.range.end,
        };
        let edit = Edit::replace(within(self.code(), start..end), target);
        diagnostic.with_fix(format!("Change to `{}`", self.with_target(target)), vec![edit])
    }

    fn out_of_range(&self) -> Diagnostic {
        let symbols = match self.action - 1 {
            0 => "no symbol".to_owned(),
            1 => "only 1 symbol".to_owned(),
            count => format!("only {count} symbols"),
        };
        if self.action > self.scope.length {
            self.refusal(&format!("is out of range: this alternative has {symbols}"))
        } else {
            self.refusal(&format!("is out of range: this mid-rule action has {symbols} before it"))
        }
    }

    fn unknown(&self, written: &str) -> Diagnostic {
        let name =
            if self.reference.target == Target::Name(written) { stem(written) } else { written };
        let slots = self.scope.slots.iter().enumerate();
        let visible = slots.filter(|&(index, _)| self.scope.is_visible(index, self.action));
        let mut diagnostic = self.refusal("names no symbol or label of this alternative");
        let mut names = visible.filter_map(|(_, slot)| slot.name());
        // Among so few names, one that is merely longer or shorter is a fair guess too.
        let is_similar =
            |it: &&str| !name.is_empty() && (it.starts_with(name) || name.starts_with(it));
        let Some(meant) = nearest(name, names.clone()).or_else(|| names.find(is_similar)) else {
            return diagnostic;
        };
        let target = spelt_in_action(meant);
        diagnostic.message += &format!("; did you mean `{}`?", self.with_target(&target));
        self.offer(diagnostic, name, &target)
    }

    fn obstructed(&self, candidate: &Candidate) -> Diagnostic {
        let slot = self.scope.slots[candidate.slot];
        let target = spelt_in_action(slot.name().unwrap_or_default());
        let cure = self.with_target(&target);
        let diagnostic = self.refusal(&match candidate.obstacle {
            Some(Obstacle::HiddenByLabel) => {
                format!("is hidden by the symbol's label; write `{cure}`")
            }
            Some(Obstacle::NeedsBrackets) => format!("needs brackets around this name: `{cure}`"),
            _ if candidate.slot == 0 => {
                "is the rule's value, which a mid-rule action cannot use".into()
            }
            _ => "comes after this mid-rule action, so it has no value yet".into(),
        });
        let diagnostic = diagnostic.with_related(slot.written.range, "the symbol is here");
        match candidate.obstacle {
            Some(Obstacle::OutOfSight) => diagnostic,
            _ => self.offer(diagnostic, candidate.name, &target),
        }
    }

    fn numbered(&self, candidate: &Candidate) -> String {
        self.with_target(&self.scope.position(candidate.slot, self.action))
    }

    fn or_number(&self, diagnostic: Diagnostic, candidate: &Candidate) -> Diagnostic {
        let range = self.scope.slots[candidate.slot].written.range;
        let related =
            diagnostic.with_related(range, format!("this is `{}`", self.numbered(candidate)));
        self.offer(related, candidate.name, &self.scope.position(candidate.slot, self.action))
    }

    fn ambiguous(&self, valid: &[Candidate]) -> Diagnostic {
        let choices = valid.iter().map(|it| quoted(&self.numbered(it)));
        let choices = joined(choices, "or");
        let diagnostic = self.refusal(&format!("could be {choices}; give one a `[label]`"));
        valid.iter().take(MOST_CHOICES).fold(diagnostic, |it, choice| self.or_number(it, choice))
    }

    fn misleading(&self, meant: &Candidate, other: &Candidate) -> Diagnostic {
        let message = format!(
            "{} means `{}`, though another symbol here is called {} too",
            self.quoted(),
            self.numbered(meant),
            quoted(other.name)
        );
        let diagnostic = warning(within(self.code(), self.reference.range.clone()), message)
            .with_related(self.scope.slots[other.slot].written.range, "this one is not meant");
        self.or_number(diagnostic, meant)
    }
}

pub(super) fn stray(findings: &mut Findings, code: Element, at: usize) {
    let sign = &code.text()[at..=at];
    findings.warn(
        within(code, at..at + 1),
        format!("this `{sign}` refers to nothing: `$`, a number or a name must follow it"),
    );
}

pub(super) fn check_labels(findings: &mut Findings, scope: &Scope) {
    for slot in &scope.slots {
        let Some(label) = slot.label else { continue };
        if slot.label_name().is_some() {
            continue;
        }
        let name = quoted(slot.written.text());
        let message = format!("the label {name} only repeats the symbol's name");
        let removal = vec![Edit::delete(label.range)];
        findings.add(warning(label.range, message).with_fix("Remove the label", removal));
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{check_fix, check_only};

    #[test]
    fn each_fault_names_its_cause() {
        check_only(
            "invalid",
            "
%%
sum: sum '+' term { $$ = $4; }
                         ^^ invalid-declaration: this alternative has only 3 symbols
   | term { f(@2, $sum); } '!'
              ^^ invalid-declaration: this mid-rule action has only 1 symbol before it
                  ^^^^ invalid-declaration: is the rule's value
   | term term { $term; }
                 ^^^^^ invalid-declaration: could be `$1` or `$2`
   | '-' term[t] { $term; $0; \"$9\"; };
                   ^^^^^ invalid-declaration: write `$t`
term: 'n';
",
        );
    }

    #[test]
    fn a_fix_keeps_the_tag_and_the_field() {
        let rule = |reference| format!("%%\ns: term a.b {{ {reference}; }}; term: 'n'; a.b: 'm';");
        check_fix(&rule("$<i>trem.x"), "Change to `$<i>term`", &rule("$<i>term.x"));
        check_fix(&rule("$ter"), "Change to", &rule("$term"));
        check_fix(&rule("@a.b.first"), "Change to", &rule("@[a.b].first"));
    }
}
