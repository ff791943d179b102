//! A note on LL(1) warnings in a grammar that may never have been meant for LL(1).

use grammar_analysis::{LrMethod, Method};

use super::{Checker, Code};
use crate::Settings;

const NOTE: &str = "\nnote: the grammar is LALR(1); the quick fix \"Check as LALR(1) only\" \
                    (`%parser lalr1`) silences this";

pub(super) fn point_out(checker: &mut Checker, settings: &Settings) {
    let model = checker.model;
    let analysis = model.analysis();
    let is_chosen = !model.options.parsers.is_empty() || !settings.forced_parsers.is_empty();
    if is_chosen || !checker.methods.contains(&Method::LALR1) {
        return;
    }
    let is_for_ll =
        |code| matches!(code, Code::LeftRecursion | Code::FirstFirst | Code::FirstFollow);
    let format = checker.document.format();
    let parse = checker.document.parse();
    if checker.found.iter().any(|it| is_for_ll(it.code))
        && analysis.usefulness().is_productive(model.grammar().start())
        && analysis.lr(LrMethod::Lalr1, checker.cancel).is_ok_and(|it| it.conflicts().is_empty())
        && format.printing().is_some_and(|it| it.choose_parser(parse, Method::LALR1).is_some())
    {
        checker.found.iter_mut().filter(|it| is_for_ll(it.code)).for_each(|it| it.message += NOTE);
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::diagnostics;

    #[test]
    fn only_where_lalr_would_do_and_no_parser_is_chosen() {
        let is_noted = |text| diagnostics(text).iter().any(|it| it.message.contains("is LALR(1)"));
        assert!(is_noted("E -> E + n | n\n"));
        assert!(is_noted("S -> a b | a c\n"));
        assert!(!is_noted("%parser ll1 lalr1\nE -> E + n | n\n"));
        assert!(!is_noted("E -> E + E | n\n"));
    }
}
