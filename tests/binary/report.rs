//! `report` and its server commands. tests/editors has the page in a browser.

use std::fs;

use itertools::Itertools;
use serde_json::json;

use crate::support::client::{Client, full_capabilities};
use crate::support::{self, list, project_path, run, text};

const EXPRESSIONS: &str = "E -> E + T | T\nT -> T * F | F\nF -> ( E ) | id\n";
const URI: &str = "file:///course/my%20sums.grammar";

#[track_caller]
fn export(grammar: &str, part: &str, format: &str) -> String {
    let run = run(&["report", "-", "--export", part, "--format", format], grammar);
    assert_eq!(run.status, 0, "{part}: {}", run.stderr);
    run.stdout
}

/// The text of each `text` element inside one of this class.
fn drawn(svg: &str, class: &str) -> Vec<String> {
    let document = roxmltree::Document::parse(svg).unwrap();
    let is_wanted = |it: roxmltree::Node| {
        it.attribute("class").is_some_and(|it| it.split(' ').contains(&class))
    };
    let texts = document
        .descendants()
        .filter(|it| it.has_tag_name("text") && it.ancestors().any(is_wanted));
    texts.map(|it| it.text().unwrap_or_default().trim().to_owned()).collect()
}

#[test]
fn the_page_goes_to_standard_output_or_a_file_and_is_repeatable() {
    let folder = tempfile::tempdir().unwrap();
    fs::copy(project_path("grammars/json.grammar"), folder.path().join("a.grammar")).unwrap();
    let report = |more: &[&str]| {
        support::run_in(folder.path(), &[&["report", "a.grammar"], more].concat(), "")
    };
    let page = report(&[]).stdout;
    assert!(page.starts_with("<!DOCTYPE html>") && page.contains("Minimal DFA: 9 states"));
    assert_eq!(report(&["-o", "a.html"]).stdout, "");
    assert!(fs::read_to_string(folder.path().join("a.html")).unwrap() == page);

    report(&["--export", "sets", "-o", "sets.tex"]);
    assert!(
        fs::read_to_string(folder.path().join("sets.tex")).unwrap().starts_with("\\begin{tabular}")
    );
    assert_eq!(report(&["-o", "./a.grammar"]).status, 2);
    assert!(fs::read_to_string(folder.path().join("a.grammar")).unwrap().starts_with("// JSON"));
}

#[test]
fn mistakes_are_named() {
    let broken = run(&["report", "-"], "S -> a %prec\n");
    assert_eq!((broken.status, &*broken.stdout), (1, ""));
    for (options, message) in [
        (&["--export", "rule:X"][..], "there is no rule `X`"),
        (&["--export", "lr0-state:12"], "LR(0) has no state 12"),
        (&["--export", "tree:0"], "or `--input` example 0"),
        (&["--export", "nfa:X"], "there is no token"),
        (&["--export", "ll1-items"], "`--list` names them"),
        (&["--export", "sets", "--format", "svg"], "markdown or csv or latex"),
        (&["--format", "csv"], "the page is html"),
    ] {
        let run = run(&[&["report", "-"], options].concat(), EXPRESSIONS);
        assert!(run.status == 2 && run.stderr.contains(message), "{run:?}");
    }
}

#[test]
fn the_table_and_the_automaton_are_the_textbooks() {
    let table = export(EXPRESSIONS, "slr1-table", "csv");
    let rows = table.lines().collect_vec();
    assert_eq!(rows.len(), 13);
    assert_eq!(
        rows[..4],
        ["State,'+,*,(,),id,$,E,T,F", "0,,,s4,,s5,,1,2,3", "1,s6,,,,,acc,,,", "2,r2,s7,,r2,,r2,,,"]
    );
    let svg = export(EXPRESSIONS, "lr0-automaton", "svg");
    assert_eq!((drawn(&svg, "name").len(), drawn(&svg, "label").len()), (12, 22));
    assert_eq!(drawn(&svg, "accepting"), ["1", "accept", "E' → E •", "E → E • + T"]);
    assert_eq!(drawn(&export(EXPRESSIONS, "lr0-state:8", "svg"), "name"), ["4", "8", "6", "11"]);
}

#[test]
fn railroads_show_ebnf_as_it_was_written() {
    let grammar = "list ::= \"[\" (item (\",\" item)*)? \"]\" word+ (\"a\" | \"b\")*\n";
    assert_eq!(
        drawn(&export(grammar, "rule:list", "svg"), "railroad").into_iter().sorted().join(" "),
        ", [ ] a b item word"
    );
}

#[test]
fn every_listed_part_exports_and_the_users_text_stays_text() {
    let grammar = r#"%token N /[<&"]\\/
S -> S "=A1" S | "</svg>&" | "\\end{x}" | '"' | "->" | N
%accept "</svg>& =A1 ->"
"#;
    let parts = support::json("report", &["--list", "--parser", "ll1,lr1"], grammar);
    assert_eq!(list(&parts["parts"]).len(), 21);
    for part in list(&parts["parts"]) {
        for format in list(&part["formats"]).iter().map(text) {
            let file = export(grammar, text(&part["name"]), format);
            let is_sound = match format {
                "svg" => !drawn(&file, "picture").is_empty(),
                "csv" => file
                    .split([',', '\n'])
                    .all(|it| !it.trim_start_matches('"').starts_with(['=', '-'])),
                "latex" => file.matches("\\end{").count() == 1,
                "dot" => file.lines().all(|it| {
                    it.replace("\\\\", "").replace("\\\"", "").matches('"').count() % 2 == 0
                }),
                _ => file.lines().map(|it| it.matches(" | ").count()).all_equal(),
            };
            assert!(is_sound, "{part} as {format}:\n{file}");
        }
    }
    assert_eq!(drawn(&export(grammar, "tree:1", "svg"), "terminal"), ["</svg>&", "=A1", "->"]);
}

#[test]
fn random_grammars_are_drawn_without_a_fault() {
    let mut random = fastrand::Rng::with_seed(6);
    for _ in 0..12 {
        let mut rule = |head| {
            let length = random.usize(0..4);
            let body = (0..length).map(|_| random.choice(["S", "A", "a", "b"]).unwrap()).join(" ");
            format!("{head} -> {}\n", if body.is_empty() { "ε" } else { &body })
        };
        let grammar: String = ["S", "S", "A", "A"].map(&mut rule).concat();
        let run = run(&["report", "-", "--parser", "ll1,lalr1"], &grammar);
        let body = run.stdout.split("<script").next().unwrap();
        assert!(
            run.status == 0 && body.contains("part-lalr1-automaton") && !body.contains("NaN"),
            "{grammar}{}",
            run.stderr
        );
    }
}

#[test]
fn a_large_grammar_gets_a_compact_page_and_a_limit_for_its_picture() {
    let chain: String = (0..3000).map(|it| format!("r{it} -> t{it} r{}\n", it + 1)).collect();
    let chain = chain + "r3000 -> end\n";
    let page = run(&["report", "-", "--parser", "lalr1"], &chain).stdout;
    assert!(page.contains("data-browse=\"lalr1-table\"") && !page.contains("<table"));
    let picture = run(&["report", "-", "--export", "lalr1-automaton"], &chain);
    assert!(picture.status == 1 && picture.stderr.contains("limit"), "{picture:?}");
    assert_eq!(export(&chain, "lalr1-automaton", "dot").matches("shape=box").count(), 6003);
}

#[test]
fn the_server_sends_the_page_or_has_it_opened() {
    let mut capabilities = full_capabilities();
    capabilities["window"]["showDocument"] = json!({"support": true});
    let mut client = Client::with(json!({"capabilities": capabilities}));
    client.open(URI, EXPRESSIONS);
    let sent = client.command("grammar-ls.report", json!({"uri": URI, "parsers": ["slr1"]}));
    let page = text(&sent["html"]);
    assert!(page.contains("<h1>my sums.grammar</h1>") && page.contains("SLR(1) table"));
    assert!(!page.contains("part-lalr1-table"));

    let written = client.command("grammar-ls.openReport", json!({"uri": URI}));
    let shown = client.wait_for(|it| it["method"] == "window/showDocument");
    assert_eq!(shown["params"], json!({"uri": written["uri"], "external": true}));
}

#[test]
fn a_client_that_cannot_open_the_page_is_told_where_it_is() {
    let mut client = Client::with(json!({"capabilities": {}}));
    client.open("untitled:Untitled-1", EXPRESSIONS);
    let written = client.command("grammar-ls.openReport", json!({"uri": "untitled:Untitled-1"}));
    let told = client.wait_for(|it| it["method"] == "window/showMessage");
    assert!(text(&told["params"]["message"]).ends_with(text(&written["uri"])));
}

#[test]
fn the_page_opens_at_a_problem_even_past_the_last_that_it_would_show() {
    let rules: String = (0..120).map(|number| format!("unused{number} -> a\n")).collect();
    let mut client = Client::start();
    client.open("file:///a.grammar", &format!("%parser lalr1\nS -> id\n{rules}"));
    let place =
        json!({"uri": "file:///a.grammar", "section": "conflicts", "line": 115, "character": 0});
    let report = client.command("grammar-ls.report", place);
    let html = text(&report["html"]);
    assert!(html.contains("data-opens-at=\"problem-100\""));
    let (_, problem) = html.split_once("id=\"problem-100\"").unwrap();
    assert!(problem[..problem.find("</h3>").unwrap()].contains("unused113"));
}
