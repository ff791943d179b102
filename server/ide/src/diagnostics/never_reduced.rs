//! An alternative that the generated parser never reduces by, since precedence or an expected
//! conflict always goes against it. Bison calls it "useless in parser due to conflicts".

use std::sync::{Mutex, PoisonError};

use grammar_analysis::lr::{Action, LrTable};
use grammar_analysis::{LrMethod, Production};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Checker, Code, Diagnostic, Severity, Subject};
use crate::wording;

/// By method and whether the parser is GLR. It lives as long as the tables do.
#[derive(Default)]
struct Known(Mutex<FxHashMap<(LrMethod, bool), Vec<Production>>>);

pub(super) fn check(checker: &mut Checker, tables: &[(LrMethod, &LrTable)]) {
    let Checker { model, grammar, .. } = *checker;
    if !checker.document.parse().errors().is_empty() {
        return;
    }
    let own = tables.iter().find(|&&(method, _)| Some(method) == model.options.generator_method);
    let Some(&(method, table)) = own else { return };
    let is_glr = model.options.is_glr;
    let known = model.cache().get::<Known>();
    let mut known = known.0.lock().unwrap_or_else(PoisonError::into_inner);
    let idle = known.entry((method, is_glr)).or_insert_with(|| {
        let is_reduced = reduced(table, grammar.production_bound(), is_glr);
        let useful = model.analysis().usefulness().productions().iter().copied();
        useful.filter(|&it| it != Production::ACCEPT && !is_reduced[it.index()]).collect()
    });
    if idle.is_empty() {
        return;
    }
    // A warning about its conflict says enough.
    let warnings = checker.found.iter().filter(|it| it.severity == Severity::Warning);
    let blamed: FxHashSet<_> = warnings
        .flat_map(|it| match &it.subject {
            Subject::LrConflict { reductions, .. } => &reductions[..],
            _ => &[],
        })
        .copied()
        .collect();
    checker.report(idle.iter().filter(|it| !blamed.contains(it)).map(|&production| {
        let message = format!(
            "the parser never uses {}: precedence or a conflict always decides against it",
            wording::production(grammar, production)
        );
        Diagnostic::new(Code::DoubtfulDeclaration, model.map.production(production).focus, message)
    }));
}

/// By production: whether some cell of the table reduces by it.
fn reduced(table: &LrTable, productions: usize, is_glr: bool) -> Vec<bool> {
    let conflicted: FxHashSet<_> = table.conflicts().iter().map(|it| it.state).collect();
    // A cell lists its winner first. A GLR parser follows the others too.
    let followed = if is_glr { usize::MAX } else { 1 };
    let mut is_reduced = vec![false; productions];
    for &state in table.states() {
        for (production, tokens) in table.reductions(state) {
            let wins = |token| {
                table
                    .actions(state, token)
                    .take(followed)
                    .any(|it| it == Action::Reduce(production))
            };
            let is_unopposed =
                || table.resolutions(state).is_empty() && !conflicted.contains(&state);
            let known = &mut is_reduced[production.index()];
            *known = *known || is_unopposed() || tokens.iter().any(wins);
        }
    }
    is_reduced
}

#[cfg(test)]
mod tests {
    use crate::testing::check_only;

    #[test]
    fn precedence_can_rule_an_alternative_out() {
        check_only(
            "doubtful",
            "
%right 'a'
%%
s: t 'a' | 'a' 'a' 'b';
t: 'a';
   ^^^ doubtful-declaration: the parser never uses `t -> 'a'`
",
        );
    }
}
