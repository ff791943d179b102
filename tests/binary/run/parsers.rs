//! LL(k), GLR and CYK, through the command line.

use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::{self, codes, list, run, text};

const BY_CONTEXT: &str = "S -> a A a a | b A b a\nA -> b | ε\n";
const SUMS: &str = "E -> E + E | n\n";
const LIST: &str = "list ::= \"[\" item (\",\" item)* \",\"? \"]\"\nitem ::= \"x\"+ | item item\n";

fn parse(grammar: &str, parser: &str, input: &str) -> Value {
    support::json("parse", &["--parser", parser, "--input", input], grammar)
}

fn kinds(run: &Value) -> Vec<&str> {
    list(&run["steps"]).iter().map(|step| text(&step["kind"])).collect()
}

#[test]
fn analyze_tells_full_from_strong() {
    let found = support::json("analyze", &["--parser", "ll1,ll2,ll3"], BY_CONTEXT);
    let expected = json!({
        "ll1": {"member": false},
        "ll2": {"member": true, "strong": false},
        "ll3": {"member": true, "strong": true},
    });
    assert_eq!(found["parsers"], expected);
    let found = support::json("analyze", &["--tables"], format!("%parser ll2\n{BY_CONTEXT}"));
    let ll2 = &found["parsers"]["ll2"];
    assert_eq!(ll2["first"]["A"], json!([[], ["b"]]));
    assert_eq!(ll2["follow"]["A"], json!([["a", "a"], ["b", "a"]]));
    assert_eq!(ll2["table"][2]["context"], json!([["b", "a"]]));
    assert_eq!(ll2["table"][2]["cells"][0], json!({"lookahead": ["b", "a"], "productions": [4]}));
}

#[test]
fn a_search_past_its_limit_says_so() {
    // Each of 40⁴ beginnings has another way to end, and only the ninth token decides.
    let pairs = (0..40).map(|it| format!("w{it} M v{it}")).join(" | ");
    let grammar = format!("S -> A a | A b\nA -> {pairs}\nM -> {}\n", pairs.replace('M', "N"))
        + &format!("N -> {}\nP -> {}\n", pairs.replace('M', "P"), pairs.replace(" M ", " "));
    let ll9 = &support::json("analyze", &["--parser", "ll9"], &grammar)["parsers"]["ll9"];
    assert!(ll9["member"].is_null() && text(&ll9["limit"]).contains("steps of LL(k) lookahead"));
}

#[test]
fn a_conflict_is_reported_and_explained_with_its_tokens() {
    let grammar = "%parser ll2\nS -> x T\nT -> a b c | a b d | a e\n";
    assert_eq!(codes(&support::diagnostics(grammar)), ["first-first"]);
    assert_eq!(support::diagnostics(grammar.replace("ll2", "ll3")), [] as [Value; 0]);
    let conflict = &support::json("explain", &[], grammar)["llk_conflicts"][0];
    assert_eq!((&conflict["parser"], &conflict["tokens"]), (&json!("ll2"), &json!(["a", "b"])));
    let inputs =
        list(&conflict["ways"]).iter().map(|way| list(&way["input"]).iter().map(text).join(" "));
    assert_eq!(inputs.collect_vec(), ["x a b c", "x a b d"]);
}

#[test]
fn an_llk_error_lies_at_the_first_wrong_token() {
    let run = parse("S -> a b c | a b d\n", "ll3", "a b b");
    let error = &run["errors"][0];
    assert_eq!((&error["position"], &error["expected"]), (&json!(2), &json!(["c", "d"])));
    assert_eq!(run["steps"][0]["lookahead"], json!(["a", "b", "b"]));
    assert_eq!(run["finished"], true);
}

#[test]
fn glr_and_cyk_give_the_json_of_earley() {
    let runs = [(SUMS, "n+n+n+n"), (SUMS, "n++n"), (LIST, "[x x, x,]"), ("S -> S S | a | ε\n", "")];
    for ((grammar, input), parser) in runs.into_iter().cartesian_product(["glr", "cyk"]) {
        let (found, earley) = (parse(grammar, parser, input), parse(grammar, "earley", input));
        assert!(earley.as_object().unwrap().keys().all(|key| found.get(key).is_some()));
        for key in ["accepted", "trees", "trees_are", "errors", "repairs", "tokens"] {
            assert_eq!(found[key], earley[key], "{key} of {parser} on {input}");
        }
    }
}

#[test]
fn glr_follows_precedence_and_is_the_default_where_the_file_asks() {
    let rules = "%left '+'\n%%\ne: e '+' e | e '*' e | 'n';\n";
    let run = |directive: &str, input| {
        support::json("parse", &["--input", input], directive.to_owned() + rules)
    };
    let sum = run("%glr-parser\n", "n+n+n");
    assert_eq!((&sum["parser"], &sum["trees"]), (&json!("glr"), &json!(1)));
    assert!(!kinds(&sum).contains(&"split"));
    let product = run("%glr-parser\n", "n*n*n");
    assert!(
        product["trees"] == 2 && ["split", "merge"].iter().all(|it| kinds(&product).contains(it))
    );
    assert_eq!(run("", "n+n+n")["parser"], "earley");
}

#[test]
fn a_glr_trace_shows_only_the_symbols_of_the_file() {
    let run = parse(LIST, "glr", "[x x, x]");
    let on_stacks = list(&run["steps"]).iter().flat_map(|step| list(&step["stack"]));
    let in_graph = list(&run["graph"]["nodes"])[1..].iter().map(|node| &node["symbol"]);
    let symbols = on_stacks.chain(in_graph).map(text).sorted().dedup();
    assert_eq!(symbols.collect_vec(), [",", "[", "]", "item", "list", "x"]);
}

#[test]
fn cyk_uses_the_normal_form_that_the_fix_writes() {
    let yacc = "%token ID\n%%\ns: %empty | s { } e ';' { };\ne: ID | '(' e ')' | e '+' ID;\n";
    for grammar in [SUMS, LIST, yacc, "S -> aSb | SS | ε\n", "<a list> ::= x <a list> y | z\n"] {
        let fixed = run(&["fix", "-", "--apply", "chomsky"], grammar);
        assert_eq!(fixed.status, 0, "{}", fixed.stderr);
        let written = support::json("analyze", &[], &fixed.stdout)["productions"].take();
        assert_eq!(parse(grammar, "cyk", "")["normal_form"], written, "{}", fixed.stdout);
        assert_eq!(run(&["fix", "-", "--apply", "chomsky"], &fixed.stdout).stdout, fixed.stdout);
    }
}

#[test]
fn every_listed_part_exports() {
    let options = ["report", "-", "--parser", "ll2", "--input", "b b a"];
    let listed = run(&[&options[..], &["--list"]].concat(), BY_CONTEXT).stdout;
    let parts = listed.lines().filter_map(|line| line.split(' ').next()).collect_vec();
    for wanted in ["ll2-sets", "ll2-table", "ll2-strong-table", "cyk-table:1", "glr-stacks:1"] {
        assert!(parts.contains(&wanted), "{wanted}");
    }
    for part in parts.into_iter().chain(["ll3-trace:1"]) {
        let exported = run(&[&options[..], &["--export", part]].concat(), BY_CONTEXT);
        assert!(exported.status == 0 && !exported.stdout.is_empty(), "{part}: {}", exported.stderr);
    }
}
