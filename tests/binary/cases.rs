//! The worked examples in `tests/cases`: how texts are read, and their sets and tables.

use std::collections::BTreeSet;

use grammar_analysis::testing::language;
use grammar_ide::{Document, FileKind};
use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::{self, cases, codes, diagnostics, list, productions, text};

fn sentences(source: &str, longest: usize) -> BTreeSet<String> {
    let document = Document::new(source, FileKind::default());
    let grammar = document.model().unwrap().grammar();
    language(grammar, longest)
        .iter()
        .map(|it| it.iter().map(|&it| grammar.name(it)).join(" "))
        .collect()
}

#[test]
fn every_notation_is_read_as_meant() {
    for case in cases("notation") {
        let (name, source) = (text(&case["name"]), text(&case["text"]));
        if let Some(expected) = case.get("productions") {
            assert_eq!(json!(productions(source)), *expected, "{name}");
        }
        if let Some(longest) = case["longest"].as_u64() {
            assert_eq!(json!(sentences(source, longest as usize)), case["sentences"], "{name}");
        }
        let found = diagnostics(source);
        let about_reading = codes(&found)
            .into_iter()
            .filter(|it| ["syntax", "notation", "undefined-symbol"].contains(it));
        match case.get("says") {
            Some(says) => assert!(
                list(says).iter().all(|it| codes(&found).contains(&text(it))),
                "{name}: {found:?}"
            ),
            None => assert_eq!(about_reading.count(), 0, "{name}: {found:?}"),
        }
    }
}

#[test]
fn textbook_sets_tables_and_counts() {
    for case in cases("textbook") {
        let name = text(&case["name"]);
        let found = support::json("analyze", &["--tables"], text(&case["text"]));
        let parsers = &found["parsers"];
        for key in ["nullable", "first", "follow", "left_recursive"] {
            assert_eq!(found[key], case[key], "{name}: {key}");
        }
        assert_eq!(parsers["ll1"]["table"], case["ll1_table"], "{name}");
        assert_eq!(
            [&parsers["ll1"]["member"], &parsers["slr1"]["member"]],
            [&case["ll1"], &case["slr1"]],
            "{name}"
        );
        for (parser, figure) in
            itertools::iproduct!(["lalr1", "lr1"], ["states", "shift_reduce", "reduce_reduce"])
        {
            assert_eq!(parsers[parser][figure], case[parser][figure], "{name}: {parser} {figure}");
        }
    }
}

#[test]
fn textbook_diagnostics_agree_with_the_tables() {
    for case in cases("textbook") {
        let found = diagnostics(text(&case["text"]));
        let has = |wanted: &[&str]| codes(&found).iter().any(|it| wanted.contains(it));
        assert_eq!(has(&["left-recursion"]), !list(&case["left_recursive"]).is_empty(), "{case}");
        assert_eq!(!has(&["left-recursion", "first-first", "first-follow"]), case["ll1"], "{case}");
        assert_eq!(has(&["shift-reduce"]), case["lalr1"]["shift_reduce"] != 0, "{case}");
        assert_eq!(has(&["reduce-reduce"]), case["lalr1"]["reduce_reduce"] != 0, "{case}");
        assert!(!has(&["syntax", "notation", "undefined-symbol"]), "{found:?}");
    }
}

fn reported(name: &str) -> String {
    text(&cases("reported").iter().find(|it| it["name"] == name).unwrap()["text"]).to_owned()
}

#[test]
fn sets_that_other_tools_got_wrong() {
    let analyze = |name| -> Value { support::json("analyze", &[], reported(name)) };
    let follow = &analyze("FOLLOW through mutual recursion")["follow"];
    assert_eq!([&follow["list"], &follow["more"]], [&json!([";"]); 2]);
    assert_eq!(
        analyze("FIRST behind a nullable self-reference")["first"]["items"],
        json!(["word"])
    );
    assert_eq!(analyze("LALR lookahead is not FOLLOW")["parsers"]["lalr1"]["member"], true);
}

#[test]
fn diagnostics_that_other_tools_got_wrong() {
    for (name, expected) in [
        ("a rule that only derives itself", &["unproductive"][..]),
        ("common prefix beside an empty alternative", &["first-first"]),
        ("the same alternative twice", &["left-recursion", "duplicate-alternative"]),
        ("half-typed group", &["syntax", "unreachable"]),
    ] {
        assert_eq!(codes(&diagnostics(reported(name))), expected, "{name}");
    }
}
