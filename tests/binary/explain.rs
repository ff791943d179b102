//! `explain`, and the examples that follow diagnostics in the editor.

mod entries;

use entries::{check, words};
use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::client::Client;
use crate::support::{self, cases, list, run, text};

const DANGLING_ELSE: &str = "%parser lalr1\nS -> if c S | if c S else S | x\n";
const NOT_LALR: &str = "S -> a A d | b B d | a B f | b A f\nA -> c\nB -> c\n";

fn explain(grammar: &str, options: &[&str]) -> Value {
    let explained = support::json("explain", options, grammar);
    check(grammar, &explained);
    explained
}

fn verdicts(grammar: &str, options: &[&str]) -> String {
    check(grammar, &support::json("explain", options, grammar)).join(" ")
}

#[test]
fn textbook_grammars_are_proved_ambiguous_exactly_where_they_are() {
    let cases = cases("textbook").into_iter().filter(|it| it["ambiguous"].is_boolean());
    for case in cases {
        let verdicts = verdicts(text(&case["text"]), &[]);
        assert_eq!(verdicts.contains("ambiguous"), case["ambiguous"], "{}", case["name"]);
    }
}

#[test]
fn the_end_of_input_inside_a_rule_is_shifted_and_not_accepted() {
    for (rules, sentence) in [("s: X END | X;", "X $"), ("s: END X | %empty;", "$ X")] {
        let explained = support::json("explain", &[], format!("%token END 0 X\n%%\n{rules}"));
        let way = &explained["conflicts"][0]["ways"][0];
        assert_eq!(
            (text(&way["action"]), &*words(&way["sentence"]).join(" ")),
            ("shift", sentence)
        );
    }
    let past_the_end =
        support::json("explain", &["--parser", "lr0"], "%token END 0 X\n%%\ns: END X | s s;");
    assert_eq!(list(&past_the_end["conflicts"]).len(), 1);
}

#[test]
fn a_proof_has_a_short_sentence_and_a_whole_input() {
    let explained = explain(DANGLING_ELSE, &[]);
    let [entry] = list(&explained["conflicts"]) else { panic!("{explained}") };
    assert_eq!([&entry["kind"], &entry["token"]], ["shift-reduce", "else"]);
    assert_eq!(words(&entry["sentence"]).join(" "), "if c if c S else S");
    assert_eq!(words(&entry["input"]).join(" "), "if c if c x else x");
    assert_eq!([&entry["point"], &entry["input_point"]], [5, 5]);
    assert_eq!([&entry["ways"][0]["action"], &entry["ways"][1]["action"]], ["shift", "reduce"]);
}

#[test]
fn merged_states_show_both_contexts() {
    let explained = explain(NOT_LALR, &[]);
    let entry = &explained["conflicts"][0];
    assert_eq!([&entry["verdict"], &entry["absent_from"]], ["lalr-merge", "lr1"]);
    let inputs = list(&entry["ways"]).iter().map(|it| words(&it["input"]).join(" "));
    assert_eq!(inputs.collect_vec(), ["a c d", "b c d"]);
    assert_eq!(verdicts(NOT_LALR, &["--parser", "lr1"]), "");
}

#[test]
fn weaker_methods_are_blamed_in_words() {
    let grammar = "S -> L = R | R\nL -> * R | id\nR -> L\n";
    let explained = explain(grammar, &["--parser", "lr0,slr1,lalr1"]);
    let [lr0, slr1] = list(&explained["conflicts"]) else { panic!("{explained}") };
    for (entry, parser) in [(lr0, "LR(0) reduces"), (slr1, "SLR(1) reduces")] {
        assert_eq!([&entry["verdict"], &entry["absent_from"]], ["lalr-merge", "lalr1"]);
        assert!(text(&entry["message"]).contains(parser), "{entry}");
    }
}

#[test]
fn more_lookahead_is_suggested_only_where_it_helps() {
    let lookahead = |rest: &str| {
        let grammar = format!("S -> A {rest} y | B {rest} z\nA -> a\nB -> a\nL -> L x | x\n");
        let explained = explain(&grammar, &[]);
        assert_eq!(explained["conflicts"][0]["verdict"], "undecided");
        explained["conflicts"][0]["lookahead"].as_u64()
    };
    assert_eq!(["x", "x x", "x x x", "L"].map(lookahead), [Some(2), Some(3), None, None]);
}

#[test]
fn a_parse_that_precedence_rules_out_proves_nothing() {
    let grammar = "E -> E < E | E < A | A\nA -> a\n";
    let on_less = |declarations: &str| {
        let explained = explain(&format!("{declarations}{grammar}"), &[]);
        let mut conflicts = list(&explained["conflicts"]).iter();
        conflicts.find(|it| it["kind"] == "reduce-reduce" && it["token"] == "<").unwrap().clone()
    };
    assert_eq!(on_less("")["verdict"], "ambiguous");
    let entry = on_less("%nonassoc <\n");
    assert_eq!(entry["verdict"], "undecided");
    assert!(text(&entry["message"]).contains("precedence"), "{entry}");
}

#[test]
fn cycles_duplicates_ebnf_and_expected_conflicts_are_explained() {
    for grammar in
        ["S -> S | a\n", "S -> S S | ε\n", "S -> a | a\n", "%expect 1\n%%\ne: e '+' e | 'n';\n"]
    {
        let verdicts = verdicts(grammar, &[]);
        assert_eq!(verdicts.split(' ').dedup().collect_vec(), ["ambiguous"], "{grammar}");
    }
    // These trees have only the user's rules, so they are not checked against plain productions.
    let ebnf = support::json("explain", &[], "S -> A \"a\"?\nA -> \"a\"*\n");
    let verdicts = list(&ebnf["conflicts"]).iter().map(|it| text(&it["verdict"]));
    assert_eq!(verdicts.collect_vec(), ["ambiguous"; 3]);
}

#[test]
fn an_ll1_conflict_gets_the_shortest_input_that_reaches_it() {
    let grammar = "S -> p p p A x | q A y | r r A x\nA -> x | ε\n";
    let explained = explain(grammar, &["--parser", "ll1"]);
    assert_eq!(explained["conflicts"], json!([]));
    let [entry] = list(&explained["ll1_conflicts"]) else { panic!("{explained}") };
    assert_eq!([&entry["nonterminal"], &entry["token"]], ["A", "x"]);
    let inputs = list(&entry["ways"]).iter().map(|it| words(&it["input"]).join(" "));
    assert_eq!(inputs.collect_vec(), ["r r x x", "r r x"]);
}

#[test]
fn a_sentence_of_astronomical_length_is_left_out() {
    let doubling = (0..40).map(|it| format!("n{it} -> n{0} n{0}\n", it + 1)).join("");
    let explained = explain(&format!("S -> S + S | n0 | n0 !\n{doubling}n40 -> z\n"), &[]);
    assert_eq!(explained["conflicts"][0]["verdict"], "ambiguous");
    assert_eq!(explained["conflicts"][0]["input"], Value::Null);
    assert_eq!(explained["ll1_conflicts"][0]["input"], Value::Null);
}

#[test]
fn past_the_limit_the_first_conflicts_are_still_explained() {
    let tokens = (0..10_001).map(|it| format!("t{it}")).join(" | ");
    let grammar = format!("%parser ll1\nS -> T | T !\nT -> {tokens}\n");
    let run = run(&["explain", "-"], grammar);
    assert_eq!(run.status, 1);
    assert!(run.stderr.contains("limit: not every LL(1) conflict"), "{}", run.stderr);
    assert!(run.stdout.ends_with("LL(1): 10000 conflicts explained before a limit\n"));
}

#[test]
fn exit_status_is_zero_with_conflicts_and_one_for_a_broken_file() {
    assert_eq!(run(&["explain", "-"], DANGLING_ELSE).status, 0);
    assert_eq!(run(&["explain", "-"], "%%\ns: 'a' {").status, 1);
}

#[test]
fn the_editor_gets_the_warning_first_and_then_its_example() {
    let (mut client, uri) = (Client::start(), "file:///else.grammar");
    let first = client.open(uri, DANGLING_ELSE);
    let mut second = client.diagnostics(uri, 1);
    let example = second[0]["relatedInformation"].as_array_mut().unwrap().pop().unwrap();
    assert_eq!(example["message"], "ambiguous: `if c if c S • else S` has two parse trees");
    assert_eq!(first, second);
    assert!(client.hover_text(uri, 1, 6).contains("├─ • else"));
}
