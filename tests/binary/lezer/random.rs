//! What must hold for any Lezer file, on random ones.

use grammar_analysis::Cancel;
use grammar_ide::{Severity, Subject, explain};
use grammar_syntax::text_range;

use crate::support::lezer::{check, document, fixes, with_severity};
use crate::support::lezer_random;

#[test]
fn any_series_of_edits_gives_the_tree_and_diagnostics_of_a_fresh_parse() {
    const TYPED: [&str; 12] = [
        "",
        "{",
        "}",
        "\n}\n",
        "\"",
        "/*",
        "*/",
        "\n",
        " A ",
        "\n@tokens {\n",
        "[",
        "\n@skip {} {",
    ];
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut edited = document(&lezer_random::grammar(&mut random));
        for _ in 0..8 {
            let text = edited.text();
            let start = text.floor_char_boundary(random.usize(..=text.len()));
            let range = text_range(start, text.floor_char_boundary(start + random.usize(..3)));
            edited = edited.edited(range, TYPED[random.usize(..TYPED.len())]);
            let fresh = document(edited.text());
            assert_eq!(edited.parse().syntax().to_string(), edited.text());
            assert!(
                edited.parse().syntax().green() == fresh.parse().syntax().green(),
                "{}",
                fresh.text()
            );
            assert_eq!(check(&edited), check(&fresh), "{}", fresh.text());
        }
    }
}

#[test]
fn conflicts_get_examples_that_are_derivations_and_fixes_that_add_no_error() {
    let (mut conflicts, mut examples, mut fixed) = (0, 0, 0);
    for seed in 0..50 {
        let document = document(&lezer_random::grammar(&mut fastrand::Rng::with_seed(seed)));
        let (found, model) = (check(&document), document.model().unwrap());
        let Some(conflict) =
            found.iter().find(|it| matches!(it.subject, Subject::LrConflict { .. }))
        else {
            continue;
        };
        conflicts += 1;
        if let Some(example) = explain::example_for(model, conflict, &Cancel::default()).unwrap() {
            assert!(
                example.derivations.iter().all(|it| it.tree.derives_from(model.grammar())),
                "{seed}"
            );
            examples += 1;
        }
        let offered = fixes(&document, conflict);
        fixed += usize::from(!offered.is_empty());
        for (title, text) in offered {
            let after = check(&crate::support::lezer::document(&text));
            let is_known =
                |new: &&grammar_ide::Diagnostic| found.iter().any(|old| old.code == new.code);
            assert!(with_severity(&after, Severity::Error).iter().all(is_known), "{title}\n{text}");
        }
    }
    assert!(
        examples * 10 >= conflicts * 8 && fixed * 10 >= conflicts * 6,
        "{conflicts} {examples} {fixed}"
    );
}
