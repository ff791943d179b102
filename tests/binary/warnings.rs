//! What a user reads: short messages, what a conflict costs, and text that stays text.

use serde_json::json;

use crate::support::{diagnostics, json, list, project_path, run, run_in, text};

/// A dangling else, and after it in the table a choice that loses `x a b`.
const MIXED: &str = "%parser lalr1\nS -> if S | if S else S | x y y y T\nT -> A a b\nA -> a | ε\n";

#[test]
fn every_message_of_the_samples_can_be_read_at_a_glance() {
    let mut conflicts = 0;
    for entry in std::fs::read_dir(project_path("grammars")).unwrap() {
        let path = entry.unwrap().path();
        let options =
            ["check", path.to_str().unwrap(), "--parser", "ll1,lr0,lalr1", "--format", "json"];
        for found in list(&run(&options, "").json()["files"][0]["diagnostics"]) {
            let headline = text(&found["message"]).lines().next().unwrap();
            assert!(headline.chars().count() <= 160, "{headline}");
            assert!(found["relatedInformation"].as_array().map_or(0, Vec::len) <= 4, "{found}");
            let parser = match text(&found["code"]) {
                "left-recursion" | "first-first" | "first-follow" => "LL(1)",
                "shift-reduce" | "reduce-reduce" => "LR(",
                _ => continue,
            };
            assert!(headline.starts_with('`') && headline.contains(parser), "{headline}");
            assert!(
                headline.ends_with("conflict)") || headline.ends_with("conflicts)"),
                "{headline}"
            );
            conflicts += 1;
        }
    }
    assert!(conflicts > 20);
}

#[test]
fn a_long_message_of_any_kind_has_a_short_headline() {
    let name = "n".repeat(300);
    let found = diagnostics(format!("S -> a | {name}\n{name} -> {name} x\n"));
    assert!(!found.is_empty());
    for found in found {
        assert!(text(&found["message"]).lines().next().unwrap().chars().count() <= 160, "{found}");
    }
}

#[test]
fn explain_starts_with_the_conflict_that_loses_a_sentence() {
    let explained = json("explain", &[], MIXED);
    let [losing, dangling] = list(&explained["conflicts"]) else { panic!("{explained}") };
    assert_eq!(losing["lost"], json!(["x", "y", "y", "y", "a", "b"]));
    assert_eq!(losing["lost_point"], 4);
    assert_eq!(losing["lost_unless"], json!({"reduce": 6, "when": "always"}));
    assert_eq!((&dangling["token"], dangling.get("lost")), (&json!("else"), Some(&json!(null))));

    let words = run(&["explain", "-"], MIXED).stdout;
    let places = ["Lost sentence: x y y y a b is rejected", "Lost sentence: none found"];
    let [lost, none] = places.map(|it| words.find(it).expect(it));
    assert!(lost < none && !words.contains("harmless"));
}

#[test]
fn so_does_the_report() {
    let page = run(&["report", "-"], MIXED).stdout;
    let [lost, none] =
        ["<code>x y y y a b</code> is rejected", "none found"].map(|it| page.find(it).expect(it));
    assert!(lost < none);
}

#[test]
fn a_sentence_with_the_error_token_is_no_loss() {
    let explained = json("explain", &[], "%%\ns: a 'x' error | b 'x' error 'y'; a: 'a'; b: 'a';");
    assert_eq!(explained["conflicts"][0].get("lost"), Some(&json!(null)));
}

#[test]
fn analyze_names_the_rules_that_it_left_out() {
    let left_out = |grammar| json("analyze", &[], grammar).get("left_out").cloned();
    assert_eq!(left_out("S -> a\n"), None);
    assert_eq!(
        left_out("L -> L x | L y\n"),
        Some(json!({"unproductive": ["L"], "unreachable": []}))
    );
    assert_eq!(
        left_out("D -> 0\nS -> D D\n"),
        Some(json!({"unproductive": [], "unreachable": ["S"]}))
    );
}

#[test]
#[cfg(unix)]
fn control_characters_never_reach_the_terminal() {
    const NAME: &str = "a\u{1b}]0;x\u{7}\u{9b}\nb.grammar";
    const TOKEN: &str = "\u{1b}[2J\u{7}\u{9b}\u{7f}\u{202e}";
    let folder = tempfile::tempdir().unwrap();
    let grammar = format!("%token t /\u{1b}+/\nE  -> E \"{TOKEN}\" E | n | t\nU -> \"{TOKEN}\"\n");
    // Without enough plain text, the file would be refused as binary.
    let grammar = grammar + &"// a remark\n".repeat(30);
    std::fs::write(folder.path().join(NAME), &grammar).unwrap();
    let input = format!("n {TOKEN} n \u{8}");
    let commands: [&[&str]; 14] = [
        &["check", NAME],
        &["check", "."],
        &["check", "missing\u{1b}[2J"],
        &["analyze", NAME, "--tables"],
        &["analyze", NAME, TOKEN],
        &["explain", NAME],
        &["parse", NAME, "--input", &input],
        &["generate", NAME],
        &["automata", NAME],
        &["fmt", NAME, "--check"],
        &["fix", NAME, "--apply", TOKEN],
        &["report", NAME, "--list"],
        &["report", NAME, "--export", "productions"],
        &["report", NAME, "-o", "missing/\u{1b}[2J"],
    ];
    for command in commands {
        for format in [&[][..], &["--format", "json"]] {
            let run = run_in(folder.path(), &[command, format].concat(), "");
            let shown = run.stdout + &run.stderr;
            let is_raw = |c: char| c != '\n' && (c.is_control() || c == '\u{202e}');
            assert!(!shown.is_empty() && !shown.contains(is_raw), "{command:?}: {shown:?}");
            assert!(!format.is_empty() || !shown.contains("\nb.grammar"), "{command:?}: {shown:?}");
        }
    }
    // What a program reads is exact.
    assert_eq!(json("analyze", &[], &grammar)["productions"][0]["body"][1], TOKEN);
    assert!(run(&["fmt", "-"], &grammar).stdout.contains(TOKEN));
}
