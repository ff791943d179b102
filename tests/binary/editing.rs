//! The main job: diagnostics that follow the typing, hover and fixes.

use serde_json::{Value, json};

use crate::support::client::{Client, apply_edits, full_capabilities, range};
use crate::support::{codes, list, text};

const URI: &str = "file:///project/sums.grammar";

#[test]
fn a_conflict_appears_and_vanishes_as_it_is_typed() {
    let mut client = Client::start();
    assert_eq!(client.open(URI, "sum -> n\n"), [Value::Null; 0]);
    client.change(URI, 2, [0, 8, 0, 8], " | n + sum");
    let found = client.diagnostics(URI, 2);
    assert_eq!(codes(&found), ["first-first"]);
    assert_eq!(
        found[0]["relatedInformation"][0]["location"],
        json!({"uri": URI, "range": range([0, 11, 0, 18])})
    );
    client.change(URI, 3, [0, 11, 0, 12], "m");
    assert_eq!(client.diagnostics(URI, 3), [Value::Null; 0]);
}

#[test]
fn closing_clears_the_diagnostics() {
    let mut client = Client::start();
    assert_eq!(codes(&client.open(URI, "sum -> sum + n | n\n")), ["left-recursion"]);
    client.notify("textDocument/didClose", json!({"textDocument": {"uri": URI}}));
    let cleared = client.wait_for(|it| it["method"] == "textDocument/publishDiagnostics");
    assert_eq!(cleared["params"], json!({"uri": URI, "diagnostics": []}));
}

#[test]
fn versions_are_published_in_order_and_the_last_one_always() {
    let mut client = Client::start();
    client.open(URI, "s -> a\n");
    (2..=200).for_each(|version| client.change(URI, version, [0, 6, 0, 6], " | b"));
    client.diagnostics(URI, 200);
    let versions: Vec<_> =
        client.unread.iter().filter_map(|it| it["params"]["version"].as_i64()).collect();
    assert!(versions.is_sorted(), "{versions:?}");
}

#[test]
fn choosing_a_parser_removes_the_other_ones_warning() {
    let (mut client, before) = (Client::start(), "sum -> sum + n | n\n");
    let found = client.open(URI, before);
    let actions = client.actions(URI, &found[0]["range"]);
    let choice = actions.iter().find(|it| it["title"] == "Check as LALR(1) only").unwrap();
    assert_eq!(choice["diagnostics"], json!(found));
    let after = client.applied(URI, before, choice);
    assert_eq!(client.open("untitled:after", &after), [Value::Null; 0]);
}

#[test]
fn hover_is_markdown_only_for_a_client_that_takes_it() {
    let source = "s -> t '|'\nt -> * | ε\n";
    let mut client = Client::start();
    client.open(URI, source);
    assert!(
        client
            .hover_text(URI, 1, 0)
            .lines()
            .any(|it| it.starts_with("| FOLLOW") && it.contains("`\\|`"))
    );

    let mut plain = Client::with(json!({"capabilities": {}}));
    plain.open(URI, source);
    let contents = &plain.at("hover", URI, 1, 0)["contents"];
    assert_eq!(contents["kind"], "plaintext");
    assert!(
        text(&contents["value"]).lines().any(|it| it.split_whitespace().eq(["FOLLOW", "|"])),
        "{contents}"
    );
}

#[test]
fn columns_are_in_the_negotiated_encoding() {
    for (encoding, start) in [("utf-8", 15), ("utf-16", 12), ("utf-32", 11)] {
        let mut capabilities = full_capabilities();
        capabilities["general"] = json!({"positionEncodings": [encoding]});
        let mut client = Client::with(json!({"capabilities": capabilities}));
        assert_eq!(client.server["capabilities"]["positionEncoding"], encoding);
        client.open(URI, "é -> '😀' | x\n");
        client.change(URI, 2, [0, start, 0, start + 1], "é x");
        assert_eq!(
            client.diagnostics(URI, 2)[0]["range"]["start"]["character"],
            start,
            "{encoding}"
        );
    }
}

#[test]
fn settings_apply_without_a_restart() {
    let mut capabilities = full_capabilities();
    capabilities["workspace"] = json!({"configuration": true});
    let mut client = Client::with(
        json!({"capabilities": capabilities, "initializationOptions": {"parsers": ["lalr1"]}}),
    );
    assert_eq!(client.open(URI, "s -> s a | ε | s b\n"), [Value::Null; 0]);
    client.notify(
        "workspace/didChangeConfiguration",
        json!({"settings": {"grammar-ls": {"parsers": ["ll1"]}}}),
    );
    assert_eq!(codes(&client.diagnostics(URI, 1)), ["left-recursion"]);
    client.settings = json!({"parsers": ["slr1"]});
    client.notify("workspace/didChangeConfiguration", json!({"settings": null}));
    assert_eq!(client.diagnostics(URI, 1), [Value::Null; 0]);
}

#[test]
fn a_yacc_file_is_checked_for_what_it_asks_of_bison() {
    let rules = "%%\ns: 'a' x 'd' | 'b' y 'd' | 'a' y 'e' | 'b' x 'e' | s ';';\nx: 'c';\ny: 'c';\n";
    let mut client = Client::start();
    assert_eq!(codes(&client.open("file:///g.y", rules)), ["reduce-reduce"]);
    assert!(client.hover_text("file:///g.y", 2, 4).contains("`x -> 'c' •`"));
    client.change("file:///g.y", 2, [0, 0, 0, 0], "%define lr.type ielr\n");
    assert_eq!(client.diagnostics("file:///g.y", 2), [Value::Null; 0]);
}

#[test]
fn a_client_without_action_literals_gets_commands() {
    let (mut client, before) = (Client::with(json!({"capabilities": {}})), "s -> a | b | a\n");
    let found = client.open(URI, before);
    assert!(
        found[0].get("relatedInformation").is_none()
            && text(&found[0]["message"]).contains("\nline 1: ")
    );
    let actions = client.actions(URI, &found[0]["range"]);
    client.command(text(&actions[0]["command"]), list(&actions[0]["arguments"])[0].clone());
    let request = client.wait_for(|it| it["method"] == "workspace/applyEdit");
    assert_eq!(apply_edits(before, &request["params"]["edit"]["changes"][URI]), "s -> a | b\n");
}

#[test]
fn a_diagnostic_links_to_its_page() {
    let mut client = Client::with(
        json!({"capabilities": {"textDocument": {"publishDiagnostics": {"codeDescriptionSupport": true}}}}),
    );
    let found = client.open(URI, "s -> s a | a\n");
    let link = text(&found[0]["codeDescription"]["href"]).strip_prefix("file://").unwrap();
    let page =
        std::fs::read_to_string(&*percent_encoding::percent_decode_str(link).decode_utf8_lossy())
            .unwrap();
    assert!(page.starts_with("# left-recursion"));
}
