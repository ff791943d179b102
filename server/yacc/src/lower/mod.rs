//! Lowers a Yacc file to the grammar that Bison builds from it, with the same rule numbers, and runs
//! each of the [`check`]s where its facts are at hand.

mod alternative;
mod declarations;
mod rules;
mod symbols;
mod values;

use std::sync::Arc;

use grammar_model::{History, Lowered};
use grammar_syntax::Parse;
use grammar_syntax::SyntaxKind::*;
use grammar_syntax::ast::Element;

use super::check::defines::Defines;
use super::check::{self, Findings};
use super::outline::Outline;
use super::setup::Setup;
use grammar_seam::sort_diagnostics;
use symbols::Lowering;

/// `with_strays` are the top-level items that may hold one of the [`check::strays`].
pub(super) fn lower<'a>(
    parse: &'a Parse,
    with_strays: impl Iterator<Item = Element<'a>>,
    history: &History,
) -> Lowered {
    let outline = Outline::of(parse);
    let setup = Setup::of(&outline);
    let mut lowering = Lowering::new(parse, &setup);
    // A declaration holds for the whole file, wherever it stands, so all come before any rule.
    lowering.declare_symbols(&outline);
    for &declaration in &outline.declarations {
        lowering.declaration(declaration);
    }
    lowering.apply_setup(&setup);
    lowering.describe_values(&outline, &setup);
    for &rule in &outline.rules {
        lowering.rule(rule);
    }
    // Rules add the literals and the undefined names, so only here are all symbols known.
    lowering.check_symbols(&outline, &setup);
    let start = lowering.start();
    lowering.name_literals();

    let Lowering { mut model, mut findings, mut values, declarer, copies_values, .. } = lowering;
    check_text(&mut findings, parse, &outline, with_strays);
    check::skeleton::check(&mut findings, &outline, &setup);
    Defines {
        parse,
        outline: &outline,
        setup: &setup,
        declarer: &declarer,
        copies_values,
        values: &mut values,
        findings: &mut findings,
    }
    .check();

    model.options.values = Arc::new(values);
    model.diagnostics.append(&mut findings.into_vec());
    sort_diagnostics(&mut model.diagnostics);
    model.finish(start, history)
}

fn check_text<'a>(
    findings: &mut Findings,
    parse: &Parse,
    outline: &Outline,
    with_strays: impl Iterator<Item = Element<'a>>,
) {
    check::strays::check(findings, with_strays);
    check::placement::check(findings, parse, outline);
    for &code in outline.others.iter().filter(|it| it.kind == Code) {
        check::quotes::check(findings, code);
    }
}
