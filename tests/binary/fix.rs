//! Refactorings, through `fix` and as code actions.

use itertools::Itertools;
use serde_json::json;

use crate::support::client::Client;
use crate::support::{self, cases, codes, diagnostics, list, productions, run, text};

const URI: &str = "file:///g.grammar";

fn sorted_productions(grammar: &str) -> Vec<Vec<String>> {
    productions(grammar).into_iter().sorted().collect()
}

#[test]
fn the_textbook_answers_on_the_command_line_and_as_preferred_fixes() {
    for case in cases("textbook") {
        for (kind, expected) in case["after"].as_object().into_iter().flatten() {
            let (expected, mut source) =
                (sorted_productions(text(expected)), text(&case["text"]).to_owned());
            assert_eq!(
                sorted_productions(&run(&["fix", "-", "--apply", kind], &source).stdout),
                expected,
                "{case}"
            );

            let code = if kind == "left-factor" { "first-first" } else { kind };
            loop {
                let mut client = Client::start();
                let Some(found) =
                    client.open(URI, &source).into_iter().find(|it| it["code"] == code)
                else {
                    break;
                };
                let answers = |it: &&serde_json::Value| {
                    it["isPreferred"] == true && it["diagnostics"][0]["code"] == code
                };
                let actions = client.actions(URI, &found["range"]);
                source = client.applied(URI, &source, actions.iter().find(answers).unwrap());
            }
            assert_eq!(sorted_productions(&source), expected, "{case}");
        }
    }
}

#[test]
fn cases_that_broke_other_tools() {
    let reported = |name: &str| {
        text(&cases("reported").iter().find(|it| it["name"] == name).unwrap()["text"]).to_owned()
    };
    for name in [
        "a rule that only derives itself",
        "recursion without a way out",
        "a long chain with no left recursion",
    ] {
        assert_eq!(
            run(&["fix", "-", "--apply", "left-recursion"], reported(name)).stdout,
            reported(name)
        );
    }
    for kind in grammar_ide::refactor::Kind::ALL.iter().filter(|it| it.key() != "extract") {
        let after =
            run(&["fix", "-", "--apply", kind.key()], reported("recursion without a way out"))
                .stdout;
        assert!(
            !after.contains("stuck") || codes(&diagnostics(&after)).contains(&"unproductive"),
            "{kind:?}: {after}"
        );
    }
    let fresh =
        run(&["fix", "-", "--apply", "left-recursion"], reported("the new name is taken")).stdout;
    assert!(fresh.contains("sum'' ->") && fresh.ends_with("\nsum' -> !\n"), "{fresh}");
}

#[test]
fn a_fix_that_cannot_be_made_says_why() {
    let refused = run(&["fix", "-", "--apply", "ll1"], "s -> if c s | if c s else s | x\n");
    assert!(
        refused.status == 1 && refused.stdout.is_empty() && refused.stderr.contains("on `else`"),
        "{refused:?}"
    );
    assert_eq!(run(&["fix", "-", "--apply", "inline", "--rule", "nope"], "s -> a\n").status, 2);
}

#[test]
fn extract_and_inline_undo_each_other() {
    let before = "s -> a b c | d a b\n";
    let extracted = support::json("fix", &["--apply", "extract", "--symbols", "a b"], before);
    assert_eq!(extracted, json!({"changed": true, "text": "s -> s' c | d s'\ns' -> a b\n"}));
    assert_eq!(
        run(&["fix", "-", "--apply", "inline", "--rule", "s'"], text(&extracted["text"])).stdout,
        before
    );
}

#[test]
fn a_large_grammar_defers_its_edits_and_shows_what_is_disabled() {
    let filler = (0..100).map(|it| format!("'f' \"t{it}\"")).join(" | ");
    let source =
        format!("%%\ns: l | m | {filler};\nl: l 'a' | 'b';\nm: m 'a' {{ $$ = $1; }} | 'c';\n");
    let (mut client, uri) = (Client::start(), "file:///g.y");
    client.open(uri, &source);
    let [plain, valued] = [2, 3].map(|line| {
        let actions = client.actions(uri, &support::client::range([line, 0, line, 0]));
        actions.into_iter().find(|it| text(&it["title"]).contains("left recursion")).unwrap()
    });
    assert!(plain["edit"].is_null() && text(&valued["disabled"]["reason"]).contains("`$$`"));
    assert!(
        client
            .applied(uri, &source, &plain)
            .contains("l: 'b' l_tail;\nl_tail: 'a' l_tail | %empty;\n")
    );
    client.change(uri, 2, [0, 0, 0, 0], "\n");
    assert_eq!(client.refusal("codeAction/resolve", plain)["code"], -32801);
    assert!(list(&json!(client.diagnostics(uri, 2))).is_empty());
}
