//! `expect-mismatch`: `%expect` or `%expect-rr` gives another number than there are conflicts. As
//! in Bison, stating one of the two expects none of the other kind.

use grammar_analysis::lr::LrTable;
use grammar_analysis::{LrMethod, Production};
use grammar_render::counted;

use super::{Checker, Code, Diagnostic};
use crate::{Edit, Expectation};

/// Returns the kinds of conflict that are as expected, and so are only hints.
pub(super) fn check(
    checker: &mut Checker,
    tables: &[(LrMethod, &LrTable)],
) -> Vec<(LrMethod, Code)> {
    let options = &checker.model.options;
    let own = tables.iter().find(|it| it.0 == options.generator_method.unwrap_or(LrMethod::Lalr1));
    let Some(&(method, table)) =
        own.or(tables.first().filter(|_| options.generator_method.is_none()))
    else {
        return Vec::new();
    };
    // A half-typed rule may add or hide conflicts.
    let is_certain = checker.document.parse().errors().is_empty();
    let totals = || options.expectations.iter().filter(|it| it.production.is_none());
    let mut met = Vec::new();
    let mut diagnostics = Vec::new();
    for (code, found) in [
        (Code::ShiftReduce, table.counts().shift_reduce),
        (Code::ReduceReduce, table.counts().reduce_reduce),
    ] {
        match (totals().find(|it| it.code == code), totals().next()) {
            (Some(stated), _) if stated.count == found || !is_certain && stated.count > found => {
                met.push((method, code))
            }
            (Some(stated), _) => diagnostics.push(mismatch(stated, found, "the grammar")),
            (None, Some(other)) if found > 0 => {
                let mut diagnostic =
                    mismatch(&Expectation { code, count: 0, ..*other }, found, "the grammar");
                diagnostic.fixes.clear();
                diagnostics.push(diagnostic);
            }
            (None, _) => {}
        }
    }
    for stated in &options.expectations {
        let found = stated.production.map(|it| count_for(table, it, stated.code));
        diagnostics.extend(
            found
                .filter(|&it| it != stated.count)
                .map(|it| mismatch(stated, it, "this alternative")),
        );
    }
    checker.report(diagnostics.into_iter().filter(|_| is_certain));
    met
}

fn count_for(table: &LrTable, production: Production, code: Code) -> usize {
    let conflicts = table.conflicts().iter().filter(|it| it.reductions.contains(&production));
    conflicts
        .map(|it| {
            if code == Code::ShiftReduce { usize::from(it.shifts) } else { it.reductions.len() - 1 }
        })
        .sum()
}

fn mismatch(stated: &Expectation, found: usize, subject: &str) -> Diagnostic {
    let kind = if stated.code == Code::ShiftReduce {
        "shift/reduce conflict"
    } else {
        "reduce/reduce conflict"
    };
    let message = format!("{subject} has {}, but expects {}", counted(found, kind), stated.count);
    Diagnostic::new(Code::ExpectMismatch, stated.range, message).with_fix(
        format!("Expect {}", counted(found, kind)),
        vec![Edit::replace(stated.range, found.to_string())],
    )
}

#[cfg(test)]
mod tests {
    use crate::Severity;
    use crate::testing::{check_only, diagnostics};

    #[test]
    fn expected_conflicts_are_hints() {
        let found = diagnostics("%expect 1\n%%\ne: e '+' e | 'n';");
        assert_eq!(found.iter().map(|it| it.severity).collect::<Vec<_>>(), [Severity::Hint]);
    }

    #[test]
    fn stating_one_kind_expects_none_of_the_other() {
        check_only(
            "expect-mismatch",
            "
%expect 2
        ^ expect-mismatch: has 0 shift/reduce conflicts, but expects 2
        ^ expect-mismatch: has 1 reduce/reduce conflict, but expects 0
S -> A | b
A -> b
",
        );
    }

    #[test]
    fn one_alternative_can_have_its_own_number() {
        check_only(
            "expect-mismatch",
            "
%%
e: e '+' e %expect 2 | 'n';
                   ^ expect-mismatch: this alternative has 1 shift/reduce conflict
",
        );
    }
}
