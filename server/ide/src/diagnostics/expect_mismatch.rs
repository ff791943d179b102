//! `expect-mismatch`: `%expect` or `%expect-rr` gives another number than there are conflicts. As
//! in Bison, stating one of the two expects none of the other kind.

use grammar_analysis::lr::LrTable;
use grammar_analysis::{LrMethod, Production};
use grammar_render::counted;

use super::{Checker, Code, Diagnostic, is_built_by_generator};
use crate::{Edit, Expectation};

/// Returns the kinds of conflict that are as expected, and so are only hints.
pub(super) fn check(
    checker: &mut Checker,
    tables: &[(LrMethod, &LrTable)],
) -> Vec<(LrMethod, Code)> {
    let options = &checker.model.options;
    let table_of = |wanted| tables.iter().find(|&&(method, _)| method == wanted);
    // The numbers are about the generator's table, or else LALR(1)'s, or else the strongest.
    let counted_in = match options.generator_method {
        Some(method) => table_of(method),
        None => table_of(LrMethod::Lalr1).or(tables.first()),
    };
    let Some(&(method, table)) = counted_in else { return Vec::new() };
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
                diagnostics.push(unstated(other, code, found, "the grammar"))
            }
            (None, _) => {}
        }
    }
    diagnostics.extend(of_alternatives(checker, table));
    if is_certain {
        checker.report(diagnostics);
    }
    met
}

/// For the numbers that stand inside an alternative, and count only its conflicts.
fn of_alternatives(checker: &Checker, table: &LrTable) -> Vec<Diagnostic> {
    let Checker { model, grammar, .. } = *checker;
    let usefulness = model.analysis().usefulness();
    let mut diagnostics = Vec::new();
    for group in model.options.expectations.chunk_by(|a, b| a.production == b.production) {
        let Some(production) = group[0].production else { continue };
        let is_useful = usefulness.is_useful(grammar.head(production))
            && grammar.body(production).iter().all(|&it| usefulness.is_productive(it));
        // A generator drops a useless alternative, and its number with it.
        if is_built_by_generator(model) && !is_useful {
            continue;
        }
        for code in [Code::ShiftReduce, Code::ReduceReduce] {
            let found = count_for(table, production, code);
            match group.iter().find(|it| it.code == code) {
                Some(stated) if stated.count != found => {
                    diagnostics.push(mismatch(stated, found, "this alternative"))
                }
                None if is_built_by_generator(model) && found > 0 => {
                    diagnostics.push(unstated(&group[0], code, found, "this alternative"))
                }
                _ => {}
            }
        }
    }
    diagnostics
}

/// There are conflicts of one kind, and only the `other` kind has a number.
fn unstated(other: &Expectation, code: Code, found: usize, subject: &str) -> Diagnostic {
    let diagnostic = mismatch(&Expectation { code, count: 0, ..*other }, found, subject);
    Diagnostic { fixes: Vec::new(), ..diagnostic }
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
