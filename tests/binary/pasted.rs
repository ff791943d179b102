//! Grammars as people paste them: `tests/cases/pasted.json`, and the commands on each layout.

use grammar_analysis::testing::language;
use grammar_ide::{Document, FileKind, apply_edits, rename};
use grammar_syntax::TextSize;
use itertools::Itertools;
use serde_json::{Value, json};

use crate::support::{self, cases, codes, list, productions, text};

const ABOUT_READING: [&str; 4] = ["syntax", "notation", "undefined-symbol", "unsupported-format"];

fn sentences(source: &str, longest: usize) -> Vec<String> {
    let document = Document::new(source, FileKind::default());
    let grammar = document.sound_model().unwrap().grammar();
    let spelled = |sentence: &Vec<_>| sentence.iter().map(|&it| grammar.name(it)).join(" ");
    language(grammar, longest).iter().map(spelled).sorted().collect()
}

#[test]
fn each_case_is_read_as_meant_or_names_its_cause() {
    let folder = tempfile::tempdir().unwrap();
    for case in cases("pasted") {
        let (name, source) = (text(&case["name"]), text(&case["text"]));
        let label = case["encoding"].as_str().unwrap_or("utf-8");
        let bytes = encoding_rs::Encoding::for_label(label.as_bytes()).unwrap().encode(source).0;
        let file = case["file"].as_str().unwrap_or("pasted.grammar");
        std::fs::write(folder.path().join(file), &bytes).unwrap();
        let checked =
            support::run_in(folder.path(), &["check", file, "--format", "json"], "").json();
        let mut found = list(&checked["files"][0]["diagnostics"]).to_vec();
        let is_loud =
            |it: &Value| it["severity"].as_u64() <= Some(2) || it["code"] == "unsupported-format";
        found.retain(|it| ABOUT_READING.contains(&text(&it["code"])) && is_loud(it));
        if !found.is_empty() {
            let causes = case.get("or_says").map_or(&[][..], list);
            let names_cause = codes(&found).iter().any(|&code| causes.contains(&json!(code)));
            assert!(found.len() <= 2 && names_cause, "{name}: {found:?}");
        } else if let Some(expected) = case.get("productions") {
            assert_eq!(json!(productions(&bytes)), *expected, "{name}");
        } else if let Some(longest) = case["longest"].as_u64() {
            assert_eq!(json!(sentences(source, longest as usize)), case["sentences"], "{name}");
        } else {
            assert_eq!(case["quiet"], true, "{name}");
        }
    }
}

/// One left-recursive grammar in each layout.
const LAYOUTS: [&str; 9] = [
    "sum \\to sum + item \\mid item\nitem \\to x\n",
    "$$\n\\begin{align}\n[\\text{sum}] &\\to [\\text{sum}] + [\\text{item}] \\mid [\\text{item}] \\\\\n[\\text{item}] &\\to x\n\\end{align}\n$$\n",
    "sum:\n    sum + item\n    item\nitem: one of\n    x\n",
    "Rule 0 S' -> sum\nRule 1 sum -> sum + item\nRule 2 sum -> item\nRule 3 item -> x\n",
    "    0 $accept: sum $end\n    1 sum: sum '+' item\n    2    | item\n    3 item: x\n",
    "sum > sum + item | item\nitem > x\n",
    "sum sum + item\nsum item\nitem x\n",
    "**sum** &rarr; **sum** + **item** \\| **item**<br>\n**item** &rarr; x<br>\n",
    "[sum] ::= [sum] + [item] | [item] # a list of them\n[item] ::= x\n# end\n\nThese notes are no rules at all.\n",
];

#[test]
fn a_rewrite_keeps_the_language_or_is_refused() {
    let mut rewritten = 0;
    for source in LAYOUTS {
        assert_eq!(sentences(source, 3), ["x", "x + x"], "{source}");
        let fixed = support::run(&["fix", "-", "--apply", "left-recursion"], source);
        if fixed.stdout.is_empty() || fixed.stdout == source {
            assert!(fixed.stderr.contains("plain notation"), "{source}: {fixed:?}");
        } else {
            assert_eq!(sentences(&fixed.stdout, 7), sentences(source, 7), "{fixed:?}");
            assert!(!codes(&support::diagnostics(&fixed.stdout)).contains(&"left-recursion"));
            rewritten += 1;
        }
    }
    assert!(rewritten >= 4);
}

#[test]
fn renaming_and_formatting_keep_the_layout() {
    for source in LAYOUTS {
        let document = Document::new(source, FileKind::default());
        let offset = TextSize::new(source.find("item").unwrap() as u32);
        let edits = rename::rename(&document, offset, "atom").unwrap().edits;
        assert_eq!(apply_edits(source, &edits), source.replace("item", "atom"));
        assert_eq!(support::run(&["fmt", "-"], source).stdout, source);
    }
}

#[test]
fn a_guessed_encoding_is_named_and_kept() {
    let folder = tempfile::tempdir().unwrap();
    let (path, before, after) = (
        folder.path().join("sum.grammar"),
        "式->式 + 項|項\n項->数字\n",
        "式 -> 式 + 項 | 項\n項 -> 数字\n",
    );
    for (encoding, name) in
        [(encoding_rs::SHIFT_JIS, "read as Shift_JIS"), (encoding_rs::EUC_JP, "read as EUC-JP")]
    {
        let comment = "// これは足し算の文法です\n";
        std::fs::write(&path, encoding.encode(&format!("{comment}{before}")).0).unwrap();
        let run = support::run_in(folder.path(), &["fmt", "sum.grammar"], "");
        assert!(run.stderr.contains(name), "{run:?}");
        assert_eq!(
            std::fs::read(&path).unwrap(),
            &*encoding.encode(&format!("{comment}{after}")).0
        );
    }
}
