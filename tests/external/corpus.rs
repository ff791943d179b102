//! Other people's grammars, with the answers that came with them.

use serde_json::{Value, json};

use crate::support::{self, codes, list, text};
use crate::{corpus, yacc_files};

fn diagnostics(relative: &str) -> Vec<Value> {
    let found =
        support::run(&["check", corpus(relative).to_str().unwrap(), "--format", "json"], "").json();
    list(&found["files"][0]["diagnostics"]).to_vec()
}

#[test]
#[ignore = "needs the corpus"]
fn yacc_counts_are_bisons() {
    let expected = std::fs::read_to_string(corpus("yacc/EXPECTED.tsv")).unwrap();
    let rows: Vec<Vec<_>> = expected.lines().skip(1).map(|row| row.split('\t').collect()).collect();
    assert_eq!(rows.len(), yacc_files().len());
    for row in rows {
        let file = format!("yacc/{}", row[0]);
        let found = support::run(
            &["analyze", corpus(&file).to_str().unwrap(), "--parser", "lalr1", "--format", "json"],
            "",
        )
        .json();
        let figures = ["states", "shift_reduce", "reduce_reduce"]
            .map(|it| found["parsers"]["lalr1"][it].to_string());
        assert_eq!(figures, row[1..], "{file}");
        let found = diagnostics(&file);
        assert!(found.iter().all(|it| it["severity"] != 1 && it["code"] != "notation"), "{file}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn lr1_is_decided_on_every_yacc_file() {
    for path in yacc_files() {
        let found = support::run(
            &["analyze", path.to_str().unwrap(), "--parser", "lalr1,lr1", "--format", "json"],
            "",
        )
        .json();
        let [lalr, lr1] =
            ["lalr1", "lr1"].map(|it| found["parsers"][it]["member"].as_bool().unwrap());
        assert!(lr1 || !lalr, "{path:?}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn classes_are_grammophones() {
    let cases: Value =
        serde_json::from_slice(&std::fs::read(corpus("classes/grammophone.json")).unwrap())
            .unwrap();
    for case in list(&cases) {
        let found = support::json("analyze", &[], text(&case["text"]));
        for (class, member) in case["member"].as_object().unwrap() {
            assert_eq!(found["parsers"][class]["member"], *member, "{}: {class}", case["name"]);
        }
    }
}

#[test]
#[ignore = "needs the corpus"]
fn foreign_files_get_one_note() {
    for (file, format) in [("date.abnf", "ABNF"), ("sablecc-toti.grammar", "SableCC")] {
        // Through standard input, so that only the content can tell.
        let found = support::diagnostics(std::fs::read(corpus("foreign").join(file)).unwrap());
        assert_eq!(codes(&found), ["unsupported-format"], "{file}");
        assert!(text(&found[0]["message"]).contains(format), "{file}");
    }
}

/// The expectations are model-labelled, from reading each file.
#[test]
#[ignore = "needs the corpus"]
fn typed_files_are_read_as_meant_or_told_why_not() {
    let files: [(&str, &str, &[&str]); 18] = [
        ("actions.txt", "bnf", &["semantic action", "`simple-expr`?", "`term-tail`?"]),
        ("appel.grammar", "bnf", &[]),
        ("basic.bnf", "ebnf", &["a `|` is missing", "Quote the ones"]),
        ("cminus.txt", "bnf", &[]),
        ("convcc.txt", "ebnf", &["Quote the ones"]),
        ("curly.bnf", "bnf", &[]),
        ("dragon.txt", "bnf", &[]),
        ("glued.txt", "compact", &["write `ε`", "`E` has no rule"]),
        ("go.ebnf", "ebnf", &["are read as tokens"]),
        ("iso.ebnf", "ebnf", &[]),
        ("lga.cfg", "bnf", &[]),
        ("lox.ebnf", "ebnf", &["are read as tokens"]),
        ("nltk.grammar", "bnf", &["`NAKK`", "`NDAT`", "`NMFEM`?"]),
        ("pl0.ebnf", "bnf", &[]),
        ("regex.cfg", "bnf", &["leading `|`", "`primary-expression`?", "`expression`?"]),
        ("slr.grammar", "bnf", &[]),
        ("turtle.ebnf", "ebnf", &[]),
        ("upm.txt", "bnf", &["title or a remark"]),
    ];
    for (file, reading, causes) in files {
        let mut found = diagnostics(&format!("typed/{file}"));
        found.retain(|it| {
            it["severity"] == 1 || it["code"] == "notation" || it["code"] == "undefined-symbol"
        });
        let is_named = found.len() == causes.len()
            && found.iter().zip(causes).all(|(it, cause)| text(&it["message"]).contains(cause));
        assert!(is_named, "{file}: {found:#?}");
        let source = std::fs::read(corpus("typed").join(file)).unwrap();
        assert_eq!(
            support::json("analyze", &["--parser", "ll1"], source)["notation"],
            json!(reading),
            "{file}"
        );
    }
}

#[test]
#[ignore = "needs the corpus"]
fn formatting_keeps_every_grammar_and_is_idempotent() {
    let typed = std::fs::read_dir(corpus("typed")).unwrap().map(|it| it.unwrap().path());
    for path in typed.chain(yacc_files()) {
        let source = std::fs::read(&path).unwrap();
        let once = support::run(&["fmt", "-"], &source);
        assert_eq!(once.status, 0, "{path:?}: {}", once.stderr);
        assert_eq!(support::run(&["fmt", "-", "--check"], &once.stdout).status, 0, "{path:?}");
        assert_eq!(support::productions(&once.stdout), support::productions(&source), "{path:?}");
    }
}
