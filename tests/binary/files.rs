//! Files as people save them, and the command line's conduct around them.

use std::fs;
use std::process::{Command, Stdio};

use serde_json::json;

use crate::support::{self, BINARY, codes, diagnostics, list, productions, run, run_in, text};

const CLEAN: &str = "expresión -> expresión + término | término\ntérmino -> ( expresión ) | n\n";

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn windows_1252(text: &str) -> Vec<u8> {
    encoding_rs::WINDOWS_1252.encode(text).0.into_owned()
}

#[test]
fn every_way_of_saving_gives_the_same_grammar() {
    let marked = format!("\u{feff}{CLEAN}");
    let wide = CLEAN
        .replace("->", "－＞")
        .replace('|', "｜")
        .replace('(', "（")
        .replace(')', "）")
        .replace('+', "＋");
    let variants = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        windows_1252(CLEAN),
        CLEAN.replace('\n', "\r\n").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace(' ', "\t").into(),
        CLEAN.replace(' ', "\u{a0}").into(),
        CLEAN.replacen('ó', "o\u{301}", 1).replace('é', "e\u{301}").into(),
        wide.into(),
        format!("Exercise 3: sums\n\n{CLEAN}").into(),
        format!("# Sums\n\nSome words.\n\n```bnf\n{CLEAN}```\n\nNote: more words.\n").into(),
    ];
    for variant in variants {
        let shown = String::from_utf8_lossy(&variant).into_owned();
        assert_eq!(productions(&variant), productions(CLEAN), "{shown}");
        let mut found = diagnostics(&variant);
        found.retain(|it| it["severity"] != 3);
        assert_eq!(codes(&found), ["left-recursion"], "{shown}");
    }
}

#[test]
fn a_guessed_encoding_is_named_and_can_be_overridden() {
    let greek = encoding_rs::WINDOWS_1253.encode("S -> a S | ε\n").0;
    assert!(run(&["check", "-"], &greek).stderr.contains("read as Windows-1253; --encoding"));
    assert_eq!(support::json("analyze", &[], &greek)["nullable"], json!(["S"]));
    let latin = support::json("analyze", &["--encoding", "windows-1252"], &greek);
    assert_eq!(latin["nullable"], json!([]));
    assert_eq!(run(&["check", "-", "--encoding", "klingon"], "").status, 2);
}

#[test]
fn exit_statuses() {
    let status = |arguments: &[&str], grammar| run(&[arguments, &["-"]].concat(), grammar).status;
    assert_eq!(status(&["check"], CLEAN), 0);
    assert_eq!(status(&["check", "--deny-warnings"], CLEAN), 1);
    assert_eq!(status(&["check", "--deny-warnings", "--parser", "lalr1,lr1"], CLEAN), 0);
    assert_eq!(status(&["check"], "s -> s\n"), 1);
    assert_eq!(status(&["check", "--parser", "ll99"], CLEAN), 2);
    assert_eq!(status(&["analyze"], "s -> 'a\n"), 1);
    assert_eq!(status(&["fmt", "--check"], "s->a\n"), 1);
}

#[test]
fn folders_are_walked_and_a_missing_file_stops_nothing() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("in ner")).unwrap();
    for (name, content) in [("a.grammar", CLEAN), ("in ner/b.y", "%%\ns: s;"), ("notes.txt", "?")] {
        fs::write(folder.path().join(name), content).unwrap();
    }
    let checked = run_in(folder.path(), &["check", "gone.grammar", ".", "--format", "json"], "");
    assert!(
        checked.status == 2 && checked.stderr.contains("cannot read gone.grammar"),
        "{checked:?}"
    );
    let files = checked.json();
    let summary: Vec<_> = list(&files["files"])
        .iter()
        .map(|it| (text(&it["path"]), codes(list(&it["diagnostics"]))))
        .collect();
    assert_eq!(
        summary,
        [
            ("gone.grammar", vec![]),
            ("./a.grammar", vec!["left-recursion"]),
            ("./in ner/b.y", vec!["unproductive"])
        ]
    );

    let sarif = run_in(folder.path(), &["check", ".", "--format", "sarif"], "").json();
    let (driver, result) = (&sarif["runs"][0]["tool"]["driver"], &sarif["runs"][0]["results"][1]);
    assert_eq!(
        [&sarif["version"], &driver["name"], &result["level"]],
        ["2.1.0", "grammar-ls", "error"]
    );
    assert_eq!(
        driver["rules"][result["ruleIndex"].as_u64().unwrap() as usize]["id"],
        result["ruleId"]
    );
    assert!(text(&result["message"]["text"]).contains("derives no sentence"));
    let location = &result["locations"][0]["physicalLocation"];
    assert_eq!(location["artifactLocation"]["uri"], "in%20ner/b.y");
    assert_eq!([&location["region"]["startLine"], &location["region"]["startColumn"]], [2, 1]);
}

#[cfg(unix)]
#[test]
fn writing_keeps_the_encoding_the_mode_and_the_link() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let (real, link) = (folder.path().join("real"), folder.path().join("link.grammar"));
    fs::write(&real, utf16("\u{feff}é->a\r\n|b\r\n", u16::to_be_bytes)).unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
    symlink("real", &link).unwrap();
    assert_eq!(run_in(folder.path(), &["fmt", "link.grammar"], "").status, 0);
    assert_eq!(fs::read(&real).unwrap(), utf16("\u{feff}é -> a\r\n   | b\r\n", u16::to_be_bytes));
    assert_eq!(real.metadata().unwrap().permissions().mode() & 0o777, 0o640);
    assert!(link.is_symlink() && fs::read_dir(folder.path()).unwrap().count() == 2);

    fs::write(&real, "s->a").unwrap();
    fs::set_permissions(&real, fs::Permissions::from_mode(0o444)).unwrap();
    assert_eq!(run_in(folder.path(), &["fmt", "link.grammar"], "").status, 2);
    assert_eq!(fs::read(&real).unwrap(), b"s->a");
}

#[test]
fn a_fix_in_a_code_page_without_epsilon_writes_percent_empty() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("g.grammar"), windows_1252("é -> é a | b\n")).unwrap();
    assert_eq!(
        run_in(folder.path(), &["fix", "g.grammar", "--apply", "left-recursion", "--write"], "")
            .status,
        0
    );
    assert_eq!(
        fs::read(folder.path().join("g.grammar")).unwrap(),
        windows_1252("é -> b é'\né' -> a é' | %empty\n")
    );
}

#[test]
fn a_closed_pipe_is_no_panic() {
    for arguments in [
        &["analyze", "--tables", "grammars/tiny.grammar"][..],
        &["check", "grammars"],
        &["completions", "zsh"],
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = Command::new(BINARY);
        let output = command
            .current_dir(support::project_path(""))
            .args(arguments)
            .stdout(writer)
            .stderr(Stdio::piped())
            .output()
            .unwrap();
        assert_eq!(
            (output.status.code(), &*String::from_utf8_lossy(&output.stderr)),
            (Some(0), ""),
            "{arguments:?}"
        );
    }
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(run(&["completions", shell], "").stdout.contains("deny-warnings"), "{shell}");
    }
}
