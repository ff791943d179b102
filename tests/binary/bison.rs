//! A Yacc file has an error exactly when Bison refuses it. The verdicts in `tests/cases` are those
//! of Bison 3.8.2, and the external tests run it on them again.

use itertools::Itertools;
use serde_json::json;

use crate::support::client::{Client, apply_edits, position, range};
use crate::support::verdict::disagreement;
use crate::support::{self, cases, list, text};

#[test]
fn check_fails_on_what_bison_refuses() {
    let folder = tempfile::tempdir().unwrap();
    for case in cases("bison") {
        std::fs::write(folder.path().join("grammar.y"), text(&case["text"])).unwrap();
        let run = support::run_in(folder.path(), &["check", "grammar.y"], "");
        let verdict = text(&case["bison"]);
        assert_eq!(run.status, i32::from(verdict == "refuses"), "{case}: {}", run.stdout);
        assert!(verdict != "warns" || run.stdout.contains("warning["), "{case}: {}", run.stdout);
    }
}

#[test]
fn errors_and_warnings_are_bisons() {
    let probes = cases("bison-probes");
    let mut wrong = probes.iter().filter_map(|case| {
        let source = text(&case["text"]);
        disagreement(source, text(&case["bison"])).map(|it| format!("{source:?}: {it}"))
    });
    let wrong = wrong.join("\n");
    assert!(wrong.is_empty(), "{wrong}");
}

#[test]
fn a_refused_file_is_still_analysed() {
    let source = "%TOKEN N\n%define api.puer\n%%\ne: e '+' e = { $$ = $4; } | N | ghost;";
    assert_eq!(support::json("analyze", &[], source)["parsers"]["lalr1"]["shift_reduce"], 1);
    let found = support::diagnostics(source);
    assert!(support::codes(&found).contains(&"shift-reduce"), "{found:?}");
}

const URI: &str = "file:///sums.y";
const SUMS: &str = "%token <n> NUM\n%%\nsum: sum '+' NUM { $$ = $3; f(NUM); } | NUM { };\n";

#[test]
fn references_in_an_action_over_the_protocol() {
    let mut client = Client::start();
    let found = client.open(URI, SUMS);
    assert!(client.hover_text(URI, 2, 25).contains("`<n>`"));
    assert_eq!(client.at("definition", URI, 2, 25)[0]["range"], range([2, 13, 2, 16]));
    let offered = client.at("completion", URI, 2, 25);
    let labels = list(&offered).iter().map(|it| text(&it["label"])).join(" ");
    assert_eq!(labels, "$$ $1 $2 $3 $NUM");

    let actions = client.actions(URI, &found[0]["range"]);
    let fixed = client.applied(URI, SUMS, &actions[0]);
    assert_eq!(fixed, SUMS.replace("%%", "%type <n> sum\n%%"));
    assert_eq!(disagreement(&fixed, "accepts"), None);
}

#[test]
fn renaming_a_token_says_what_may_remain() {
    let mut client = Client::start();
    client.open(URI, SUMS);
    let request =
        json!({"textDocument": {"uri": URI}, "position": position(0, 12), "newName": "INT"});
    let edit = client.request("textDocument/rename", request);
    assert_eq!(apply_edits(SUMS, &edit["changes"][URI]), SUMS.replace("NUM", "INT"));
    let shown = client.wait_for(|it| it["method"] == "window/showMessage");
    assert!(text(&shown["params"]["message"]).contains("such as the lexer, may still use `NUM`"));
}
