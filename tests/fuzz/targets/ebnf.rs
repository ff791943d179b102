//! The right-linear form keeps the language, and so do the plain rules that are made from it.
#![no_main]

use grammar_analysis::testing::language;
use grammar_analysis::{Cancel, LrMethod, Method};
use grammar_ide::explain::explain_all;
use grammar_ide::{Document, FileKind};
use grammar_model::Recursion;

libfuzzer_sys::fuzz_target!(|rules: &str| {
    let text = format!("%notation ebnf\n{rules}");
    grammar_fuzz::exercise(&text, FileKind::default());
    let (document, cancel) = (Document::new(text, FileKind::default()), Cancel::default());
    let Ok(model) = document.sound_model() else { return };
    let (analysis, grammar) = (model.analysis(), model.grammar());
    let Ok(conflicts) = analysis.conflict_count(Method::LALR1, &cancel) else { return };
    let expected = language(grammar, 2);
    assert_eq!(language(analysis.for_lr().grammar(), 2), expected);

    let recursion = if rules.len().is_multiple_of(2) { Recursion::Left } else { Recursion::Right };
    if let Ok(plain) = model.plain_rules(recursion, LrMethod::Lalr1, None, &cancel) {
        assert_eq!(language(plain.grammar(), 2), expected);
        let after = plain.analysis.conflict_count(Method::LALR1, &cancel);
        assert!(conflicts > 0 || !matches!(after, Ok(1..)));
    }

    // More would only slow the search down.
    if (1..=4).contains(&conflicts) {
        let explained = explain_all(analysis, &[Method::LALR1], &cancel, &mut |_, _, _| {});
        for derivation in explained.unwrap().examples.iter().flat_map(|it| &it.derivations) {
            let tree = &derivation.tree;
            assert!(tree.preorder().all(|(node, _)| !grammar.is_rest(tree.symbol(node))));
        }
    }
});
