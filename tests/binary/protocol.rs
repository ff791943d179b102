//! The corners of LSP 3.17.

use serde_json::{Value, json};

use crate::support::client::{Client, position, range};
use crate::support::codes;

const URI: &str = "file:///g.grammar";

fn at_start(uri: &str) -> Value {
    json!({"textDocument": {"uri": uri}, "position": position(0, 0)})
}

#[test]
fn the_life_cycle() {
    let mut client = Client::spawn();
    assert_eq!(client.refusal("textDocument/hover", at_start(URI))["code"], -32002);
    client.notify(
        "textDocument/didOpen",
        json!({"textDocument": {"uri": URI, "languageId": "", "version": 1, "text": "s -> a"}}),
    );
    client.request("initialize", json!({"capabilities": {}, "processId": null, "rootUri": null}));
    assert_eq!(client.refusal("initialize", json!({"capabilities": {}}))["code"], -32600);
    assert_eq!(client.request("textDocument/hover", at_start(URI)), Value::Null);
    assert_eq!(client.request("shutdown", Value::Null), Value::Null);
    assert_eq!(client.refusal("textDocument/hover", at_start(URI))["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_status(), Some(0));
}

#[test]
fn an_exit_without_shutdown_is_status_1() {
    let mut client = Client::start();
    client.notify("exit", Value::Null);
    assert_eq!(client.exit_status(), Some(1));

    let mut orphan = Client::start();
    orphan.stdin = None;
    assert_eq!(orphan.exit_status(), Some(1));
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_its_editor() {
    let mut editor = Client::spawn();
    let mut client = Client::with(json!({"capabilities": {}, "processId": editor.process.id()}));
    client.open(URI, "s -> a");
    editor.stdin = None;
    editor.exit_status();
    assert_eq!(client.exit_status(), Some(1));
}

#[test]
fn every_bad_request_gets_its_error() {
    let mut client = Client::start();
    for (body, code) in [
        ("{not json", -32700),
        ("[]", -32600),
        (r#"{"jsonrpc": "2.0", "id": 1.5}"#, -32600),
        ("\u{0}", -32700),
    ] {
        client.send_bytes(body.as_bytes());
        assert_eq!(
            client.wait_for(|it| it.get("error").is_some())["error"]["code"],
            code,
            "{body}"
        );
    }
    for (method, code) in [
        ("no/such", -32601),
        ("$/noSuch", -32601),
        ("textDocument/hover", -32602),
        ("workspace/executeCommand", -32602),
    ] {
        assert_eq!(client.refusal(method, json!({"command": "none"}))["code"], code, "{method}");
    }
    client.notify("$/noSuch", json!({}));
    client.notify("textDocument/didChange", json!({"textDocument": 7}));
    assert_eq!(codes(&client.open(URI, "s -> s")), ["unproductive"]);
}

#[test]
fn unknown_values_of_enumerations_are_passed_over() {
    let capabilities =
        json!({"textDocument": {"hover": {"contentFormat": ["markdown", "hologram"]}}});
    let mut client = Client::with(json!({"capabilities": capabilities, "trace": "compact"}));
    client.open(URI, "s -> a");
    assert_eq!(client.at("hover", URI, 0, 0)["contents"]["kind"], "markdown");
}

#[test]
fn unknown_documents_have_no_answers() {
    let mut client = Client::start();
    client.change(URI, 2, [0, 0, 0, 0], "s -> s");
    client.notify("textDocument/didClose", json!({"textDocument": {"uri": URI}}));
    assert_eq!(client.request("textDocument/definition", at_start(URI)), Value::Null);
    assert!(client.unread.is_empty());
}

#[test]
fn a_uri_comes_back_as_the_client_wrote_it() {
    let mut client = Client::start();
    for uri in [
        "untitled:Untitled-1",
        "file:///a b/[é].grammar",
        "file:///c%3A/%c3%a9.grammar",
        "FILE://localhost/./x",
        "not a uri",
    ] {
        let found = client.open(uri, "s -> a | a b\n");
        assert_eq!(found[0]["relatedInformation"][0]["location"]["uri"], uri);
        let mut rename = at_start(uri);
        rename["newName"] = "t".into();
        assert!(client.request("textDocument/rename", rename)["changes"][uri].is_array(), "{uri}");
    }
}

#[test]
fn odd_positions_and_several_changes_keep_the_text_in_step() {
    let mut client = Client::start();
    client.open(URI, "junk");
    let far = json!({"line": 9_007_199_254_740_991_u64, "character": -1});
    let changes = json!([
        {"text": "s -> '😀'\r\nt -> b"},
        {"range": range([0, 7, 0, 7]), "text": "x"},
        {"range": range([0, 99, 0, 99]), "text": " t"},
        {"range": {"start": far, "end": far}, "text": " c"},
    ]);
    client.notify(
        "textDocument/didChange",
        json!({"textDocument": {"uri": URI, "version": 2}, "contentChanges": changes}),
    );
    let productions = &client.command("grammar-ls.analyze", json!({"uri": URI}))["productions"];
    assert_eq!(
        *productions,
        json!([{"head": "s", "body": ["x😀", "t"]}, {"head": "t", "body": ["b", "c"]}])
    );
    assert_eq!(client.at("hover", URI, 500, 500)["range"], range([1, 7, 1, 8]));
}

#[test]
fn a_cancelled_request_is_answered_once() {
    let mut client = Client::start();
    let item = json!({"uri": URI, "languageId": "grammar", "version": 1, "text": crate::limits::exponential_states(20)});
    client.notify("textDocument/didOpen", json!({"textDocument": item}));
    let lens = client.ask("textDocument/codeLens", json!({"textDocument": {"uri": URI}}));
    client.notify("$/cancelRequest", json!({"id": lens}));
    client.notify("$/cancelRequest", json!({"id": 999}));
    assert_eq!(client.response(lens)["error"]["code"], -32800);
    // The analysis is still running, and hover does not wait for it.
    assert!(client.hover_text(URI, 1, 0).contains("FIRST"));
    assert!(client.unread.is_empty(), "{:?}", client.unread);
}
