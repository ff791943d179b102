//! LR verdicts on random EBNF grammars, against Bison on an independent right-linear form.

use fastrand::Rng;
use grammar_analysis::Cancel;
use grammar_ide::{Code, Document, FileKind, Settings};

use crate::bison_tables::run_bison;
use crate::support::ebnf::Ebnf;

#[test]
fn an_ebnf_grammar_has_a_conflict_exactly_when_bison_finds_one() {
    let (mut random, mut verdicts) = (Rng::with_seed(11), [0; 2]);
    let count = std::env::var("GRAMMAR_RANDOM_COUNT").map_or(1000, |it| it.parse().unwrap());
    for ebnf in (0..count).map(|_| Ebnf::random(&mut random)) {
        // Bison refuses a grammar without a sentence.
        let Some(report) = run_bison(&ebnf.right_linear()) else { continue };
        let document = Document::new(ebnf.text(), FileKind::default());
        let found = document.diagnostics(&Settings::default(), &Cancel::default()).unwrap();
        let warns =
            found.iter().any(|it| matches!(it.code, Code::ShiftReduce | Code::ReduceReduce));
        assert_eq!(warns, report.warnings.contains("reduce conflict"), "{}", ebnf.text());
        verdicts[usize::from(warns)] += 1;
    }
    assert!(verdicts.iter().all(|&it| it > count / 5), "{verdicts:?}");
}
