//! `cycle`: a rule derives just itself, so its sentences have endlessly many trees.

use super::left_recursion::{spell_loop, steps};
use super::{Checker, Code, Diagnostic, Subject};
use crate::wording;

pub(super) fn check(checker: &mut Checker) {
    let Checker { model, grammar, .. } = *checker;
    let diagnostics = model.analysis().cycles().iter().enumerate().map(|(index, component)| {
        let head = component.members[0];
        let name = wording::rule(grammar, head);
        let diagnostic = if grammar.is_helper(head) {
            let message = format!(
                "{name} repeats something that can be empty, which makes the grammar ambiguous"
            );
            Diagnostic::new(Code::Cycle, model.map.definition(head), message)
        } else {
            let range = model.map.production(component.shortest_loop[0].production).focus;
            let message = format!(
                "{name} can derive just itself, which makes the grammar ambiguous: {}",
                spell_loop(grammar, component)
            );
            Diagnostic::new(Code::Cycle, range, message)
        };
        diagnostic
            .with_all_related(steps(model, component, "can be just"))
            .about(grammar.owner(head), Subject::Cycle(index))
    });
    checker.report(diagnostics);
}

#[cfg(test)]
mod tests {
    use crate::testing::check_only;

    #[test]
    fn through_another_rule() {
        check_only(
            "cycle",
            "
S -> A | a
     ^ cycle: `S` can derive just itself, which makes the grammar ambiguous: `S -> A`, `A -> S`
A -> S
",
        );
    }

    #[test]
    fn a_repeated_option() {
        check_only(
            "cycle",
            "
list -> (item?)* end
        ^^^^^^^^ cycle: `(item?)*` in `list` repeats something that can be empty
",
        );
    }
}
