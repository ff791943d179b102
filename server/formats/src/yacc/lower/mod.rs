//! Lowers a Yacc file to the grammar that Bison builds from it, with the same rule numbers.

mod declarations;
mod rules;
mod symbols;

use grammar_analysis::LrMethod;
use grammar_model::{History, Lowered};
use grammar_syntax::Parse;
use grammar_syntax::SyntaxKind::*;

use declarations::{declares_tokens, keyword};
use symbols::Lowering;

pub(super) fn lower(parse: &Parse, history: &History) -> Lowered {
    let (root, mut lowering) = (parse.root(), Lowering::new(parse));
    lowering.model.options.generator_method = Some(LrMethod::Lalr1);
    let directives: Vec<_> = root.all(Directive).collect();
    let rules: Vec<_> = root.all(Rule).filter_map(|rule| Some((rule, rule.first(Name)?))).collect();
    for &directive in directives.iter().filter(|&&it| declares_tokens(it)) {
        lowering.declare_tokens(directive);
    }
    let heads = rules.iter().map(|&(_, name)| name);
    let declared =
        directives.iter().filter(|&&it| keyword(it) == "%nterm").flat_map(|it| it.all(Name));
    for name in heads.chain(declared).filter(|it| it.text() != "error") {
        lowering.declare_nonterminal(name);
    }
    directives.iter().for_each(|&directive| lowering.declaration(directive));
    rules.iter().for_each(|&(rule, name)| lowering.rule(rule, name));
    let start = lowering.start();
    lowering.name_literals();
    lowering.report_undefined();
    lowering.drop_rr_expectation_without_glr();
    lowering.model.finish(start, history)
}
