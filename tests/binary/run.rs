//! `parse`, `generate`, `automata` and `grammar-ls.parse`.

mod parsers;

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::client::Client;
use crate::support::{self, cases, list, run, text};

const EXPRESSIONS: &str =
    "E -> T E'\nE' -> + T E' | ε\nT -> F T'\nT' -> * F T' | ε\nF -> ( E ) | id\n";

fn parse(grammar: &str, input: &str, options: &[&str]) -> Value {
    support::json("parse", &[&["--input", input], options].concat(), grammar)
}

fn column<'a>(rows: &'a Value, key: &str) -> Vec<&'a Value> {
    list(rows).iter().map(|it| &it[key]).collect()
}

#[test]
fn the_textbook_runs_hold() {
    let mut count = 0;
    for case in cases("textbook") {
        for wanted in case["runs"].as_array().into_iter().flatten() {
            let found = parse(
                text(&case["text"]),
                text(&wanted["input"]),
                &["--parser", text(&wanted["parser"])],
            );
            for key in
                ["accepted", "productions", "trees"].into_iter().filter(|&it| !wanted[it].is_null())
            {
                assert_eq!(found[key], wanted[key], "{key} of {wanted}");
            }
            if let Some(most) = wanted["repair_cost_at_most"].as_u64() {
                assert!(
                    found["finished"] == true
                        && (1..=most as usize).contains(&list(&found["repairs"]).len())
                );
            }
            count += 1;
        }
    }
    assert!(count >= 14);
}

#[test]
fn the_automata_have_the_textbook_sizes() {
    for case in cases("regex") {
        let found =
            run(&["automata", "--regex", text(&case["regex"]), "--format", "json"], "").json();
        for key in ["nfa", "dfa", "minimal"] {
            assert_eq!(found[key]["states"], case[key], "{key} of {case}");
        }
    }
    let found = support::json("automata", &[], "%token T /(a|b)*abb/\nS -> T");
    assert_eq!(found["dfa"]["closures"][1], json!([1, 2, 3, 4, 6, 7, 8]));
    assert_eq!(found["minimal"]["groups"], json!([[0, 2], [1], [3], [4]]));
}

#[test]
fn steps_give_the_stack_the_action_and_the_cell() {
    let top_down = parse("S -> a", "a", &["--parser", "ll1"]);
    assert_eq!(
        top_down["steps"][0],
        json!({"stack": ["$", "S"], "position": 0, "action": "expand S -> a", "kind": "expand", "cell": {"row": "S", "column": "a"}, "production": 1})
    );
    let bottom_up = parse("S -> a", "a", &["--parser", "slr1"]);
    assert_eq!(column(&bottom_up["steps"], "kind"), ["shift", "reduce", "accept"]);
    let (shift, reduce) = (&bottom_up["steps"][0], &bottom_up["steps"][1]);
    assert_eq!(reduce["states"], json!([0, shift["target"]]));
    assert_eq!(reduce["cell"], json!({"row": shift["target"], "column": "$"}));
    let retreats = parse("S -> a b | a", "a", &["--parser", "backtrack"]);
    assert_eq!(
        column(&retreats["steps"], "kind"),
        ["expand", "match", "retreat", "expand", "match", "accept"]
    );
}

#[test]
fn the_default_is_the_files_own_parser_or_earley() {
    let files = [
        "S -> a",
        "S -> S a | a",
        "%parser lr1\nS -> a",
        "S -> S S | a",
        "%parser ll1\nS -> S a | a",
    ];
    assert_eq!(
        files.map(|it| parse(it, "a", &[])["parser"].clone()),
        ["ll1", "lalr1", "lr1", "earley", "earley"]
    );
    assert_eq!(parse("S -> S | a", "a", &[])["trees_are"], "infinite");
}

#[test]
fn each_recovery_repairs_in_its_own_way() {
    let repaired = |input, options: &[&str]| parse(EXPRESSIONS, input, options)["repaired"].clone();
    assert_eq!(repaired("id + * id", &[]), "id + id * id");
    assert_eq!(repaired(") id * + id", &["--recovery", "panic"]), "id * F + id");
    assert_eq!(
        repaired("( id + ) * id", &["--recovery", "panic", "--parser", "lalr1"]),
        "( id + T ) * id"
    );
    assert_eq!(
        list(&parse(EXPRESSIONS, "id ) ) ) + id", &["--recovery", "global"])["repairs"]).len(),
        3
    );
    assert_eq!(repaired("id + * id", &["--recovery", "none"]), Value::Null);
    let yacc = "%%\nlines: %empty | lines 'a' ';' | lines error ';';";
    let found = parse(yacc, "; a ; a a a ; a ;", &["--recovery", "error"]);
    assert_eq!(found["repaired"], "error ; a ; error ; a ;");
    assert_eq!(column(&found["errors"], "position"), [0, 4]);
}

#[test]
fn statuses_tell_a_rejection_from_a_refusal() {
    let status = |grammar, options: &[&str]| {
        let found = run(&[&["parse", "-"], options].concat(), grammar);
        (found.status, found.stderr)
    };
    assert_eq!(status("S -> - a | ε", &["--input", "-a"]).0, 0);
    assert_eq!(status("S -> - a | ε", &["--input", ""]).0, 0);
    assert_eq!(status("S -> a", &["--input", "?"]), (1, String::new()));
    for parser in ["backtrack", "ll1"] {
        let (code, message) = status("sum -> sum + n | n", &["--input", "n", "--parser", parser]);
        assert!(code == 2 && message.contains("`sum`"), "{message}");
    }
    let error = &parse("S -> a a", "a\n ?! a", &[])["errors"][0];
    assert_eq!(
        [&error["line"], &error["column"], &error["found"], &error["expected"]],
        [&json!(2), &json!(2), &json!(null), &json!(["a"])]
    );
}

#[test]
fn a_deep_tree_is_written_whole() {
    let input = "[".repeat(20_000) + &"]".repeat(20_000);
    let found =
        run(&["parse", "grammars/json.grammar", "--input-file", "-", "--format", "json"], &input);
    assert_eq!((found.status, found.stdout.matches(r#"{"symbol":"array""#).count()), (0, 20_000));
    assert!(found.stdout.ends_with("\"cut\":[\"steps\",\"leftmost\",\"rightmost\"]}\n"));
}

#[test]
fn an_exploding_dfa_is_a_limit_at_its_pattern() {
    let found = support::diagnostics("%token A /x/\n%token B /((a{1000}){1000}){2}/\nS -> A B");
    assert_eq!(
        (support::codes(&found), &found[0]["range"]["start"]["line"]),
        (vec!["limit"], &json!(1))
    );
}

#[test]
fn generated_sentences_parse_and_a_seed_repeats_them() {
    let generate = |options| support::json("generate", options, EXPRESSIONS)["sentences"].clone();
    assert_eq!(generate(&["--count", "2"]), json!([["id"], ["(", "id", ")"]]));
    let drawn = generate(&["--seed", "7"]);
    assert!(drawn == generate(&["--seed", "7"]) && drawn != generate(&["--seed", "8"]));
    for sentence in list(&drawn) {
        assert_eq!(
            parse(EXPRESSIONS, &list(sentence).iter().map(text).join(" "), &[])["accepted"],
            true
        );
    }
    assert_eq!(support::json("generate", &[], "top -> loop\nloop -> loop")["sentences"], json!([]));
}

#[test]
fn the_editor_gets_what_the_command_line_prints() {
    let (mut client, uri) = (Client::start(), "file:///run.grammar");
    client.open(uri, EXPRESSIONS);
    let mut found = client.command(
        "grammar-ls.parse",
        json!({"uri": uri, "input": "id + * id", "parser": "lr1", "recovery": "panic"}),
    );
    let options = ["--parser", "lr1", "--recovery", "panic"];
    let plain = run(&[&["parse", "-", "--input", "id + * id"], &options[..]].concat(), EXPRESSIONS);
    assert_eq!(found.as_object_mut().unwrap().remove("text").unwrap(), plain.stdout);
    assert_eq!(found, parse(EXPRESSIONS, "id + * id", &options));

    let deep = "(".repeat(100) + "id" + &")".repeat(100);
    let found = client.command("grammar-ls.parse", json!({"uri": uri, "input": deep}));
    assert_eq!(
        (&found["accepted"], &found["tree"], &found["cut"]),
        (&json!(true), &Value::Null, &json!(["tree"]))
    );
}
