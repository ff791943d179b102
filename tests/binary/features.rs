//! Navigation and the other language features, through the protocol.

use serde_json::{Value, json};

use crate::support::client::{Client, apply_edits, full_capabilities, position, range};
use crate::support::{list, text};

const URI: &str = "file:///project/list.grammar";
const SOURCE: &str =
    "list -> \"[\" item* \"]\" // item\nitem -> \"😀\" name\n      | list\nname->ID\n";

fn opened() -> (Client, Value) {
    let mut client = Client::with(
        json!({"capabilities": full_capabilities(), "initializationOptions": {"inlayHints": true}}),
    );
    client.open(URI, SOURCE);
    (client, json!({"textDocument": {"uri": URI}}))
}

fn each(items: &Value, pointer: &str) -> Value {
    list(items).iter().map(|it| it.pointer(pointer).unwrap().clone()).collect()
}

#[test]
fn definition_references_and_highlights() {
    let (mut client, _) = opened();
    assert_eq!(
        client.at("definition", URI, 1, 14),
        json!([{"uri": URI, "range": range([3, 0, 3, 4])}])
    );
    assert_eq!(
        each(&client.at("references", URI, 1, 0), "/range"),
        json!([range([0, 12, 0, 16]), range([1, 0, 1, 4])])
    );
    assert_eq!(each(&client.at("documentHighlight", URI, 0, 0), "/kind"), json!([3, 2]));
}

#[test]
fn rename_edits_names_and_refuses_a_clash() {
    let (mut client, _) = opened();
    assert_eq!(client.at("prepareRename", URI, 0, 13), range([0, 12, 0, 16]));
    let to =
        |name| json!({"textDocument": {"uri": URI}, "position": position(1, 0), "newName": name});
    let edit = client.request("textDocument/rename", to("entry"));
    assert_eq!(
        apply_edits(SOURCE, &edit["changes"][URI]),
        SOURCE.replace("item*", "entry*").replace("item ->", "entry ->")
    );
    assert!(
        text(&client.refusal("textDocument/rename", to("name"))["message"]).contains("already")
    );
}

#[test]
fn symbols_and_the_call_hierarchy() {
    let (mut client, document) = opened();
    assert_eq!(
        each(&client.request("textDocument/documentSymbol", document), "/name"),
        json!(["list", "item", "name"])
    );
    let item = json!({"item": client.at("prepareCallHierarchy", URI, 1, 0)[0]});
    assert_eq!(
        each(&client.request("callHierarchy/incomingCalls", item.clone()), "/from/name"),
        json!(["list"])
    );
    assert_eq!(
        each(&client.request("callHierarchy/outgoingCalls", item), "/to/name"),
        json!(["name", "list"])
    );
}

#[test]
fn workspace_symbols_come_from_open_and_closed_files() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("closed.y"), "%%\nitem_list: ;").unwrap();
    let mut client =
        Client::with(json!({"capabilities": {}, "rootUri": grammar_lsp::file_uri(folder.path())}));
    client.open(URI, SOURCE);
    assert_eq!(
        each(&client.request("workspace/symbol", json!({"query": "LST"})), "/name"),
        json!(["list", "item_list"])
    );
}

#[test]
fn completion_offers_epsilon_for_eps() {
    let (mut client, _) = opened();
    client.change(URI, 2, [3, 8, 3, 8], " | eps");
    let items = client.at("completion", URI, 3, 14);
    let empty = list(&items).iter().find(|it| it["label"] == "ε").unwrap();
    assert_eq!(empty["textEdit"], json!({"range": range([3, 11, 3, 14]), "newText": "ε"}));
    assert!(text(&empty["filterText"]).starts_with("eps"));
}

#[test]
fn semantic_tokens_tell_symbols_and_operators_apart() {
    let (mut client, mut params) = opened();
    let legend =
        client.server["capabilities"]["semanticTokensProvider"]["legend"]["tokenTypes"].clone();
    let decode = |tokens: Value| -> Vec<String> {
        let describe = |it: &[Value]| {
            format!(
                "{} {} {} {}",
                it[0],
                it[1],
                it[2],
                text(&legend[it[3].as_u64().unwrap() as usize])
            )
        };
        list(&tokens["data"]).chunks(5).map(describe).collect()
    };
    let all = decode(client.request("textDocument/semanticTokens/full", params.clone()));
    assert_eq!(
        all[..5],
        ["0 0 4 function", "0 5 2 keyword", "0 3 3 string", "0 4 4 function", "0 4 1 operator"]
    );
    params["range"] = range([1, 8, 2, 0]);
    assert_eq!(
        decode(client.request("textDocument/semanticTokens/range", params)),
        ["1 8 4 string", "0 5 4 function"]
    );
}

#[test]
fn folds_selections_and_formatting() {
    let (mut client, mut params) = opened();
    assert_eq!(
        client.request("textDocument/foldingRange", params.clone()),
        json!([{"startLine": 1, "endLine": 2}])
    );
    params["positions"] = json!([position(0, 13)]);
    assert_eq!(
        client.request("textDocument/selectionRange", params.clone())[0]["parent"]["range"],
        range([0, 12, 0, 17])
    );
    params["options"] = json!({"tabSize": 4, "insertSpaces": true});
    assert_eq!(
        apply_edits(SOURCE, &client.request("textDocument/formatting", params)),
        SOURCE.replace("name->", "name -> ")
    );
}

#[test]
fn the_lens_and_the_hints() {
    let (mut client, mut params) = opened();
    let lens = &client.request("textDocument/codeLens", params.clone())[0]["command"];
    assert_eq!(lens["title"], "ebnf · LL(1): ok · LALR(1): ok, 12 states");
    assert_eq!(lens["command"], "grammar-ls.openReport");
    params["range"] = range([3, 0, 4, 0]);
    assert_eq!(
        client.request("textDocument/inlayHint", params.clone())[0]["label"],
        "FIRST { ID }  FOLLOW { [ ] 😀 }"
    );
    client.notify("workspace/didChangeConfiguration", json!({"settings": {"inlayHints": false}}));
    assert_eq!(client.request("textDocument/inlayHint", params), json!([]));
}

#[test]
fn commands_return_the_analysis_and_the_tables() {
    let (mut client, _) = opened();
    assert_eq!(
        client.command("grammar-ls.analyze", json!({"uri": URI})),
        crate::support::json("analyze", &[], SOURCE)
    );
    let tables = client.command("grammar-ls.tables", json!({"uri": URI, "parsers": ["slr1"]}));
    assert!(text(&tables["text"]).contains("SLR(1) table: ACTION and GOTO"));
}

#[test]
fn a_half_typed_rule_leaves_the_others_working() {
    let mut client = Client::start();
    client.open(URI, "%notation ebnf\nstmt -> ( | \"a\" next\nnext -> \"b\"\n");
    assert!(client.hover_text(URI, 2, 0).contains("`b`"));
    assert_eq!(client.at("definition", URI, 1, 17)[0]["range"], range([2, 0, 2, 4]));
}
