//! Navigation, rename, completion, colours and hover in a Lezer file.

use expect_test::expect;
use grammar_analysis::Cancel;
use grammar_ide::{Edit, apply_edits, completion, highlight, navigation, rename, run, structure};
use grammar_syntax::{TextRange, TextSize};
use itertools::Itertools;

use crate::support;
use crate::support::client::Client;
use crate::support::lezer::document;

const SOURCE: &str = r#"@precedence { sum @left }
@top Program { list<value> }
list<item> { item ("," item)* }
value { Sum { value !sum "+" value } | Name | pair }
pair { kw<"let"> Name }
kw<word> { @specialize[@name={word}]<Name, word> }
@skip { " " }
@tokens {
  Name { letter Name? }
  letter { $[a-z] }
}
@external propSource colours from "./colours"
"#;

/// The offset just inside the first `needle`.
fn at(needle: &str) -> TextSize {
    TextSize::new(SOURCE.find(needle).unwrap() as u32 + 1)
}

/// The lines that change.
fn changed(edits: &[Edit]) -> String {
    apply_edits(SOURCE, edits).lines().filter(|line| !SOURCE.contains(line)).join("\n")
}

#[test]
fn names_are_found_and_renamed_through_templates() {
    let document = document(SOURCE);
    let renamed =
        |needle, name| rename::rename(&document, at(needle), name).map(|it| changed(&it.edits));
    assert_eq!(renamed("item (", "x").unwrap(), r#"list<x> { x ("," x)* }"#);
    assert_eq!(renamed("word}", "w").unwrap(), "kw<w> { @specialize[@name={w}]<Name, w> }");
    expect![[r#"
        @top Program { list<term> }
        term { Sum { term !sum "+" term } | Name | pair }"#]]
    .assert_eq(&renamed("value>", "term").unwrap());
    expect![[r#"
        @precedence { plus @left }
        value { Sum { value !plus "+" value } | Name | pair }"#]]
    .assert_eq(&renamed("sum \"", "plus").unwrap());
    assert!(renamed("pair", "value").unwrap_err().contains("already a name"));
    assert!(renamed("word>", "Name").unwrap_err().contains("already a name"));
    assert!(renamed("pair", "a b").unwrap_err().contains("not a valid name"));
    assert_eq!(
        navigation::definitions(&document, at("list<value")),
        [TextRange::at(at("\nlist<"), 4.into())]
    );
    assert!(
        navigation::users(&document, "value")
            .iter()
            .map(|it| &it.rule.name)
            .eq(["Program", "value"])
    );
    let outline = navigation::outline(&document)
        .into_iter()
        .map(|it| format!("{}: {}\n", it.name, it.detail));
    expect![[r#"
        Program: top rule
        list: rule template <item>
        value: rule
        pair: rule
        kw: rule template <word>
        Name: token
        letter: token
    "#]]
    .assert_eq(&outline.collect::<String>());
    assert!(
        structure::folds(&document).iter().any(|fold| (fold.first_line, fold.last_line) == (7, 10))
    );
}

#[test]
fn completion_fits_the_place_even_in_a_half_typed_rule() {
    let offered = |typed: &str| {
        let text = format!("{SOURCE}{typed}");
        let (_, candidates) = completion::complete(&document(&text), TextSize::of(&text));
        candidates.into_iter().map(|it| it.text).join(" ")
    };
    assert_eq!(offered("new<p> { value !"), "sum");
    assert_eq!(offered("new<p> { va"), "p list value pair kw new Name letter @specialize @extend");
    assert!(offered("@local tokens { t { ").starts_with("Name letter t @asciiLetter"));
    assert!(offered("new[@").starts_with("@name") && offered("@to").starts_with("@top @tokens"));
    assert_eq!(offered("new { \"va"), "");
}

#[test]
fn each_kind_of_name_has_its_colour() {
    let all = highlight::highlights(&document(SOURCE), TextRange::up_to(TextSize::of(SOURCE)));
    let class = |needle| {
        format!("{:?}", all.iter().find(|it| it.range.contains(at(needle))).unwrap().class)
    };
    let needles = ["@top", "list", "item", "sum", "Name", "\"let", "$[", "from"];
    assert_eq!(
        needles.map(class),
        ["Keyword", "Nonterminal", "Type", "Label", "Terminal", "Terminal", "Pattern", "Keyword"]
    );
}

#[test]
fn hover_has_the_sets_of_inlined_rules_and_the_automata_of_tokens() {
    let (mut client, uri) = (Client::start(), "file:///list.grammar");
    assert_eq!(client.open(uri, SOURCE), [] as [serde_json::Value; 0]);
    expect![[r#"
        | `pair`     | rule      |
        | -------- | --------- |
        | Nullable | no        |
        | FIRST    | `"let"`     |
        | FOLLOW   | `"+"` `","` `$` |

        | Shortest sentences |
        | ------------------ |
        | `"let" Name`         |
    "#]]
    .assert_eq(&client.hover_text(uri, 4, 1));
    expect![[r#"
        `item`: parameter of list, which is given value
    "#]]
    .assert_eq(&client.hover_text(uri, 2, 14));
    expect![[r#"
        | `Name`       | token                         |
        | ---------- | ----------------------------- |
        | Can start  | `Program` `list<value>` `value` `Sum` |
        | Can follow | `kw<"let">`                     |

        | States  | NFA 6, DFA 2, minimal DFA 2 |
        | ------- | --------------------------- |
        | Matches | `a` `ab` `abc` `abcd` `abcde`         |

        | State | `[a-z]` | Accepts |
        | ----- | ----- | ------- |
        | A     | B     |         |
        | B     | B     | yes     |
    "#]]
    .assert_eq(&client.hover_text(uri, 8, 3));
    expect![[r#"
        `sum`: precedence 1 of 1, left-associative; earlier ones win
    "#]]
    .assert_eq(&client.hover_text(uri, 3, 22));
}

#[test]
fn a_token_that_calls_itself_is_drawn_as_a_loop() {
    let document = document(
        r#"@top T { Comment } @tokens {
             Comment { "/*" rest } rest { ![*] rest | "*" star } star { "/" | "*" star | ![/*] rest } }"#,
    );
    let named =
        run::automata(&document, document.model().unwrap(), Some("Comment"), &Cancel::default());
    let automata = named.unwrap().automata;
    let matches = |text| automata.rules_matching(text).next().is_some();
    assert!(["/**/", "/* ε **/", "/*/ * /*/"].into_iter().all(matches));
    assert!(!["/*/", "/**/*/"].into_iter().any(matches));
}

#[test]
fn the_report_draws_rules_as_written() {
    let run = support::run(&["report", "-", "--export", "rule:pair"], SOURCE);
    assert!(run.stdout.contains("kw&lt;"), "{run:?}");
    let page = support::run(&["report", "-"], SOURCE).stdout;
    assert!(page.contains("part-rule:list&lt;value&gt;") && page.contains("letter Name?"));
}
