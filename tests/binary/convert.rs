//! `convert`, on the command line and in the server.

use fastrand::Rng;
use serde_json::{Value, json};

use crate::support::client::{Client, full_capabilities, range};
use crate::support::ebnf::Ebnf;
use crate::support::{self, list, text};

fn convert(source: &str, to: &str) -> String {
    let run = support::run(&["convert", "-", "--to", to], source);
    assert_eq!(run.status, 0, "{source}\n{}", run.stderr);
    run.stdout
}

/// All of them up to four tokens, by the names of the tokens.
fn sentences(source: &str) -> Vec<String> {
    let run = support::json("generate", &["--max-length", "4", "--count", "400"], source);
    let mut sentences: Vec<_> = list(&run["sentences"]).iter().map(Value::to_string).collect();
    sentences.sort();
    sentences
}

#[test]
fn every_round_trip_keeps_the_language() {
    let mut random = Rng::with_seed(5);
    for _ in 0..20 {
        let original = Ebnf::random(&mut random).with_precedence(&mut random);
        let (expected, mut source) = (sentences(&original), original.clone());
        for to in ["ebnf", "yacc", "ebnf", "bnf", "yacc", "bnf"] {
            source = convert(&source, to);
            assert_eq!(sentences(&source), expected, "{original}\n{source}");
        }
    }
}

#[test]
fn what_is_lost_is_named_on_standard_error() {
    let run = support::run(&["convert", "grammars/calc.y", "--to", "bnf"], "");
    assert_eq!(run.status, 0);
    assert!(run.stderr.contains("actions are left out") && !run.stdout.contains("note"));
    assert_eq!(support::run(&["convert", "-", "--to", "yacc"], "S -> a S | b\n").stderr, "");
    assert_eq!(support::run(&["convert", "-", "--to", "yacc"], "S -> 'a\n").status, 1);
    assert_eq!(support::run(&["convert", "-", "--to", "antlr"], "S -> a\n").status, 2);
}

#[test]
fn the_code_action_has_the_result_opened() {
    let mut capabilities = full_capabilities();
    capabilities["window"]["showDocument"] = json!({"support": true});
    let (mut client, uri) =
        (Client::with(json!({"capabilities": capabilities})), "file:///a.grammar");
    client.open(uri, "list ::= 'x'+\n");
    let mut offered = |context: Value| {
        let params =
            json!({"textDocument": {"uri": uri}, "range": range([0; 4]), "context": context});
        let actions = client.request("textDocument/codeAction", params);
        list(&actions)
            .iter()
            .filter(|it| it["kind"] == "source.convert")
            .cloned()
            .collect::<Vec<_>>()
    };
    assert_eq!(offered(json!({"diagnostics": [], "triggerKind": 2})), [Value::Null; 0]);
    let actions = offered(json!({"diagnostics": [], "only": ["source"]}));
    assert!(actions.iter().map(|it| &it["title"]).eq(["Convert to Yacc", "Convert to BNF"]));

    let command = &actions[0]["command"];
    let result = client.command(text(&command["command"]), command["arguments"][0].clone());
    assert_eq!(result["text"], convert("list ::= 'x'+\n", "yacc"));
    let shown = client.wait_for(|it| it["method"] == "window/showDocument");
    assert!(shown["params"]["uri"] == result["uri"] && text(&result["uri"]).ends_with(".y"));
}
