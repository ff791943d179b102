//! What is an error in a Lezer file, and what is said about it.

use expect_test::expect;
use grammar_ide::{Code, Severity};
use serde_json::json;

use crate::support::lezer::{agrees, check, document, with_severity};
use crate::support::{self, cases, text};

#[test]
fn each_case_gets_the_generators_verdict() {
    for case in cases("lezer") {
        let (name, found) = (text(&case["name"]), check(&document(text(&case["text"]))));
        // The generator loses a `~name` here, for the order of the alternatives alone.
        let verdict = if name == "bug-ambig-order-b" { "ok" } else { text(&case["verdict"]) };
        assert!(agrees(verdict, &found), "{name}: {found:?}");
        if verdict == "ok" {
            assert_eq!(
                !with_severity(&found, Severity::Warning).is_empty(),
                case["warns"],
                "{name}"
            );
        }
    }
}

/// Each diagnostic with the text that it underlines, and then its related places.
fn said(source: &str) -> String {
    let lines = check(&document(source)).into_iter().flat_map(|found| {
        let head =
            format!("{} at «{}»: {}\n", found.code.key(), &source[found.range], found.message);
        let related = found
            .related
            .into_iter()
            .map(|it| format!("  «{}»: {}\n", &source[it.range], it.message));
        [head].into_iter().chain(related)
    });
    lines.collect()
}

#[test]
fn a_conflict_is_shown_where_it_was_written_through_templates_and_inlining() {
    expect![[r#"
        shift-reduce at «item ("," item)*»: `list<Item> -> Item` can end before `","`, or `("," Item)+` in `list<Item>` can go on
        after: Item • ","
        help: rank one with a `!` marker, or let the parser try both with `~` markers
          «list<Item>»: `list<Item>` is used here
          «","»: `("," Item)+` in `list<Item>` can go on with `","` here
    "#]].assert_eq(&said(
        r#"@top T { list<Item> end } list<item> { item ("," item)* } end { "," ";" } Item { "x" }"#,
    ));
    expect![[r#"
        shift-reduce at «E op E»: `E -> E op E` can end before `"+"` or `"*"`, or `op` can go on
        after: E op E • "+"
        help: rank one with a `!` marker, or let the parser try both with `~` markers
          «"+"»: `op` can go on with `"+"` here
          «"*"»: `op` can go on with `"*"` here
    "#]]
    .assert_eq(&said(r#"@top T { E } E { E op E | "n" } op { "+" | "*" }"#));
    expect![[r#"
        reduce-reduce at «"q"»: `A -> "q"` and `B` can both end before `"x"`
        after: "q" • "x"
        help: rank one with a `!` marker, or let the parser try both with `~` markers
          «"q"»: `B` can end here
    "#]]
    .assert_eq(&said(r#"@top T { (A | B) "x" } A { "q" } B { "q" }"#));
}

#[test]
fn an_overlap_shows_a_text_and_an_input() {
    expect![[r#"
        token-overlap at «"in"»: `Name` and `"in"` both match `"in"`, and both may come here
        input: ( 1 : •
        after: "(" Number ":" •
        help: order them with `@precedence` in `@tokens`, or `@specialize` a keyword
          «Name»: `Name` is used here
          «Name»: `Name` is defined here
    "#]]
    .assert_eq(&said(
        r#"@top T { "(" Number ":" (Name | "in") } @skip { " " }
           @tokens { Name { @asciiLetter+ } Number { @digit+ } }"#,
    ));
    expect![[r#"
        token-overlap at «Float»: `Float` matches `"1."`, `Int` matches its start `"1"`, and both may come here
        input: the start of `T`
        help: order them with `@precedence` in `@tokens`, or `@specialize` a keyword
          «Float»: `Float` is used here
          «Int»: `Int` is used here
          «Int»: `Int` is defined here
    "#]].assert_eq(&said(
        r#"@top T { Int | Float } @tokens { Int { @digit+ } Float { Int "." } }"#,
    ));
}

#[test]
fn a_skip_conflict_names_both_rules() {
    expect![[r#"
        skip-conflict at «"a" "b"?»: `Pair` skips `" "` and `Path` skips nothing where `Path` may have ended
        after: "a" •
        help: a rule with its own `@skip` needs a definite end, such as a closing token
          «";"»: `Pair` skips `" "` here
          «"b"»: `Path` skips nothing here
    "#]].assert_eq(&said(
        r#"@top T { Pair } Pair { wrap ";" } wrap { Path | "x" } @skip { " " } @skip {} { Path { "a" "b"? } }"#,
    ));
}

#[test]
fn mistakes_of_every_stage_are_reported_at_once() {
    let source = r#"
        @top T { E | Word | "if" | Missing | list<E, E> | Broken }
        E { E "+" E | "1" }
        list<x> { x+ }
        Broken { "b" ( }
        Unused[nope] { "u" }
        @tokens { Word[colour=red] { @asciiLetter+ } }"#;
    expect![[r#"
        token-overlap at «"if"»: `Word` and `"if"` both match `"if"`, and both may come here
        input: the start of `T`
        help: order them with `@precedence` in `@tokens`, or `@specialize` a keyword
          «Word»: `Word` is used here
          «Word»: `Word` is defined here
        undefined-symbol at «Missing»: no rule or token is named `Missing`
        invalid-declaration at «list<E, E>»: `list` takes 1 argument, not 2
        shift-reduce at «E "+" E»: `E -> E "+" E` can end before `"+"`, or `E` can go on
        after: E "+" E • "+"
        help: rank one with a `!` marker, or let the parser try both with `~` markers
          «"+"»: `E` can go on with `"+"` here
        syntax at «}»: expected `)`, but found `}`
        undefined-symbol at «colour»: no prop is named `colour`; `@external prop` can import one
    "#]]
    .assert_eq(&said(source));
}

#[test]
fn a_missing_brace_or_quote_costs_one_error_in_its_own_rule() {
    let whole = "@top T { A B }\nA {\n  \"a\" Name\n}\nB { \"b\" }\n@tokens {\n  Name { \"n\" }\n  Last { \"l\" }\n}\nC { Last }\n";
    for (before, after, line) in [
        ("Name\n}", "Name\n", 1),
        ("\"a\"", "\"a", 2),
        ("\"n\" }", "\"n\"", 6),
        ("\"l\" }", "\"l\"", 7),
    ] {
        let source = whole.replace(before, after);
        let lines = check(&document(&source))
            .into_iter()
            .map(|it| source[..it.range.start().into()].matches('\n').count());
        assert_eq!(lines.collect::<Vec<_>>(), [line], "{}", said(&source));
    }
}

#[test]
fn growth_without_end_gets_a_limit() {
    let options = "'a'? ".repeat(40);
    let nested = format!("{}'a'{}", "(".repeat(5000), ")".repeat(5000));
    for rules in [
        "@top T { t<'a'> } t<x> { x | t<(x 'a')> }".to_owned(),
        "@top T { t<'a'> } t<x> { x t<x x>? }".to_owned(),
        "@top T { t<'a'> } @tokens { t<x> { x t<x 'b'>? } }".to_owned(),
        format!("@top T {{ {options} }}"),
        format!("@top T {{ {nested} }}"),
    ] {
        assert!(check(&document(&rules)).iter().any(|it| it.code == Code::Limit), "{rules}");
    }
}

#[test]
fn a_long_chain_of_rules_needs_no_call_stack() {
    let chain: String = (0..5000).map(|it| format!("R{it} {{ 'a' R{} }}\n", it + 1)).collect();
    assert_eq!(said(&format!("@top T {{ R0 }}\n{chain}R5000 {{ 'b' }}")), "");
}

#[test]
fn commands_give_the_generators_figures_or_say_why_not() {
    let source = r#"@top T { E } E { E "+" E | Name } @external tokens words from "./w" { Name }"#;
    let analysis = support::json("analyze", &[], source);
    assert_eq!(analysis["notation"], "lezer");
    assert_eq!(
        analysis["parsers"],
        json!({"lr1": {"member": false, "states": 5, "shift_reduce": 1, "reduce_reduce": 0}})
    );
    assert_eq!(support::json("explain", &[], source)["conflicts"][0]["verdict"], "ambiguous");
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("sum.grammar"), source).unwrap();
    for (arguments, reason) in [
        (&["parse", "sum.grammar", "--input", "a"][..], "`words` is JavaScript"),
        (&["fix", "sum.grammar", "--apply", "left-recursion"], "no refactorings"),
        (&["fmt", "sum.grammar"], "no set layout"),
    ] {
        let run = support::run_in(folder.path(), arguments, "a");
        assert!(run.stderr.contains(reason) && run.stderr.lines().count() == 1, "{run:?}");
    }
}
