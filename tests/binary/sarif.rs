//! `check --format sarif`, as a code-scanning service reads it.

use serde_json::{Value, json};

use crate::support::{diagnostics, list, run, text};

fn log(grammar: &str) -> Value {
    run(&["check", "-", "--format", "sarif"], grammar).json()["runs"][0].take()
}

/// What a viewer shows. It fails on a placeholder or a link.
fn shown(message: &Value) -> String {
    let (mut shown, mut rest) = (String::new(), text(&message["text"]));
    while let Some(c) = rest.chars().next() {
        let is_escape = c == '\\' && rest.trim_start_matches('\\').starts_with(['[', ']']);
        let is_pair = is_escape || rest.starts_with("{{") || rest.starts_with("}}");
        assert!(is_pair || !"{}[]".contains(c), "{message}");
        let mut chars = rest.chars();
        shown.extend(chars.nth(is_pair.into()));
        rest = chars.as_str();
    }
    shown
}

#[test]
fn a_message_shows_as_it_is() {
    let grammar = "%parser lalr1\nE -> E \"{0}\" E | E \"[x](1)\" E | E '\\\\[y](2)' E | id\n";
    let (log, expected) = (log(grammar), diagnostics(grammar));
    assert_eq!(list(&log["results"]).len(), 3);
    for (result, diagnostic) in list(&log["results"]).iter().zip(&expected) {
        assert_eq!(shown(&result["message"]), text(&diagnostic["message"]));
        list(&result["relatedLocations"]).iter().for_each(|related| _ = shown(&related["message"]));
    }
    for rule in list(&log["tool"]["driver"]["rules"]) {
        let description = shown(&rule["fullDescription"]);
        assert!(description.len() > 20 && !description.contains("```"), "{rule}");
    }
}

#[test]
fn fingerprints_differ_and_outlast_other_edits() {
    let fingerprints = |grammar: &str| -> Vec<_> {
        list(&log(grammar)["results"])
            .iter()
            .map(|one| one["partialFingerprints"].clone())
            .collect()
    };
    let before = fingerprints("%parser lalr1\nE -> E + E | E * E | id\n");
    assert_ne!(before[0], before[1]);
    assert_eq!(fingerprints("%parser lalr1\n\nS -> E\nE -> n\n | E  +  E\n | E * E\n"), before);
}

#[test]
fn what_expect_covers_is_suppressed() {
    let suppressions =
        |count| log(&format!("%expect {count}\n%%\ne: e '+' e | 'n';\n"))["results"].take();
    assert_eq!(suppressions(1)[0]["suppressions"][0]["kind"], "inSource");
    assert!(list(&suppressions(2)).iter().all(|result| result["suppressions"] == json!([])));
}
