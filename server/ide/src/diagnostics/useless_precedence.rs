//! `useless-precedence`: a token's precedence settles no conflict. Bison's `-Wprecedence` also
//! reports an associativity that is never needed; that is a matter of style, and is left alone.

use grammar_analysis::lr::{LrTable, State};
use grammar_analysis::{LrMethod, TokenSet};

use super::{Checker, Code, Diagnostic, Severity, is_built_by_generator};
use crate::wording;

pub(super) fn check(checker: &mut Checker, tables: &[(LrMethod, &LrTable)]) {
    let Checker { model, grammar, .. } = *checker;
    let options = &model.options;
    if tables.is_empty()
        || options.precedences.is_empty()
        || !checker.document.parse().errors().is_empty()
    {
        return;
    }
    let mut used = TokenSet::new();
    for (_, table) in tables {
        for resolution in
            (0..table.automaton().state_bound()).flat_map(|it| table.resolutions(State::new(it)))
        {
            used.insert(resolution.token);
            used.extend(grammar.precedence_token(resolution.production));
        }
    }
    // A generator says nothing of it unless asked, and real files are full of such declarations.
    let severity = if is_built_by_generator(model) { Severity::Hint } else { Severity::Warning };
    let useless = options.precedences.iter().filter(|&&(token, _)| !used.contains(token));
    checker.report(useless.map(|&(token, range)| {
        let message =
            format!("the precedence of {} settles no conflict", wording::symbol(grammar, token));
        Diagnostic::new(Code::UselessPrecedence, range, message).with_severity(severity)
    }));
}

#[cfg(test)]
mod tests {
    use crate::Severity;
    use crate::testing::{check_diagnostics, diagnostics};

    #[test]
    fn it_is_only_a_hint_in_a_yacc_file() {
        assert_eq!(diagnostics("%left '+'\n%%\ns: 'n' '+';")[0].severity, Severity::Hint);
        assert_eq!(diagnostics("%left +\nS -> n +\n")[0].severity, Severity::Warning);
    }

    #[test]
    fn a_token_that_only_lends_its_precedence_is_useful() {
        check_diagnostics(
            "
%left '+' '!'
          ^^^ useless-precedence: the precedence of `'!'` settles no conflict
%precedence NEG
%%
e: e '+' e | '-' e %prec NEG | '!';
",
        );
    }
}
