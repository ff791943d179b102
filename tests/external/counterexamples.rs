//! `explain` on the corpus, and against Bison where Bison is quick.

#[path = "../binary/explain/entries.rs"]
mod entries;
mod peer;

use std::time::Duration;

use itertools::Itertools;
use serde_json::Value;

use crate::support::{json, list};
use crate::{corpus, yacc_files};

/// Bison takes from seconds to minutes on these. Each has the fewest proofs that we must find; the
/// benchmark compares them with Bison's.
const SLOW_FOR_BISON: [(&str, usize); 5] = [
    ("ansi-c11.y", 2),
    ("basten-C.4.y", 1),
    ("heirloom-pic.y", 189),
    ("mysql55-sql_yacc.yy", 108),
    ("onetrueawk-awkgram.y", 116),
];

fn explained(file: &std::path::Path) -> (String, Value) {
    let grammar = std::fs::read_to_string(file).unwrap();
    let explained = json("explain", &[], &grammar);
    (grammar, explained)
}

#[test]
#[ignore = "needs the corpus"]
fn every_conflict_has_a_sound_entry_and_a_proof_where_bison_has_one() {
    let expected = std::fs::read_to_string(corpus("yacc/EXPECTED.tsv")).unwrap();
    let mut bisons_proofs = 0;
    for file in yacc_files() {
        let name = file.file_name().unwrap().to_str().unwrap();
        let (grammar, explained) = explained(&file);
        let verdicts = entries::check(&grammar, &explained);

        let conflicts = list(&explained["conflicts"]).iter();
        let shifts = conflicts.clone().filter(|it| it["kind"] == "shift-reduce").count();
        let reductions: usize = conflicts.map(|it| list(&it["reductions"]).len() - 1).sum();
        let row = expected.lines().find(|it| it.split('\t').next() == Some(name)).unwrap();
        assert!(row.ends_with(&format!("\t{shifts}\t{reductions}")), "{row}");

        let proofs = verdicts.iter().filter(|&&it| it == "ambiguous").count();
        if let Some((_, fewest)) = SLOW_FOR_BISON.iter().find(|it| it.0 == name) {
            assert!(proofs >= *fewest, "{name}: {proofs} proofs");
        } else if !verdicts.is_empty() {
            let bison = peer::bison(&file, true, Duration::MAX).unwrap();
            let missed = peer::missed(&file, &explained, &bison);
            assert_eq!(missed, [], "{name}, on which Bison took {:?}", bison.time);
            bisons_proofs += bison.proofs.len();
        }
    }
    assert!(bisons_proofs > 50, "Bison's report was misread");
}

#[test]
#[ignore = "needs the corpus"]
fn all_ten_ambiguous_basten_grammars_are_proved() {
    for (language, number) in ["C", "SQL"].into_iter().cartesian_product(1..=5) {
        let (grammar, explained) =
            explained(&corpus(&format!("yacc/basten-{language}.{number}.y")));
        assert!(entries::check(&grammar, &explained).contains(&"ambiguous"), "{language}.{number}");
    }
}
