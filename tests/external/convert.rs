//! Bison builds what `convert` writes, with no conflict that the original lacks.

use std::path::Path;
use std::process::Command;

use fastrand::Rng;
use itertools::Itertools;
use serde_json::Value;

use crate::support::ebnf::Ebnf;
use crate::support::{self, text};
use crate::{corpus, yacc_files};

/// Larger files take Bison many seconds each, and hold nothing new.
const LARGEST_YACC_FILE: u64 = 60_000;

/// `None` if the file cannot be read whole.
fn convert(source: impl AsRef<[u8]>, to: &str) -> Option<String> {
    let run = support::run(&["convert", "-", "--to", to], source);
    assert!(!run.stderr.contains("is not converted"), "{}", run.stderr);
    (run.status == 0).then_some(run.stdout)
}

fn bison(folder: &Path, source: &str, options: &[&str]) -> Result<String, String> {
    std::fs::write(folder.join("g.y"), source).unwrap();
    let mut command = Command::new("bison");
    let output = command.current_dir(folder).env("LC_ALL", "C").args(options).arg("g.y").output();
    let output = output.expect("bison");
    let said = String::from_utf8_lossy(&output.stderr).into_owned();
    if output.status.success() { Ok(said) } else { Err(said) }
}

/// The numbers of shift/reduce and reduce/reduce conflicts, or why Bison refuses the file.
fn bison_conflicts(source: &str) -> Result<[u64; 2], String> {
    let folder = tempfile::tempdir().unwrap();
    // An empty skeleton skips code generation.
    std::fs::write(folder.path().join("empty.m4"), "").unwrap();
    let unexpected = source.lines().filter(|line| !line.starts_with("%expect")).join("\n");
    let said = bison(folder.path(), &unexpected, &["--skeleton=./empty.m4", "-fno-caret"])?;
    Ok([" shift/reduce conflict", " reduce/reduce conflict"].map(|kind| {
        let count = |(before, _): (&str, &str)| before.rsplit(' ').next()?.parse().ok();
        said.split_once(kind).and_then(count).unwrap_or(0)
    }))
}

#[track_caller]
fn check_no_new_conflict(name: &str, original: &[u8], yacc: &str) {
    let table = &support::json("analyze", &["--parser", "lalr1"], original)["parsers"]["lalr1"];
    let count = |key: &str| Value::as_u64(&table[key]).unwrap();
    match bison_conflicts(yacc) {
        Ok([shift_reduce, reduce_reduce]) => assert!(
            shift_reduce <= count("shift_reduce") && reduce_reduce <= count("reduce_reduce"),
            "{name}: {shift_reduce} and {reduce_reduce} conflicts, for {table}\n{yacc}"
        ),
        Err(said) => assert!(said.contains("does not derive any sentence"), "{name}: {said}"),
    }
}

#[test]
#[ignore = "needs the corpus"]
fn bison_builds_the_corpus() {
    let folders = ["specs", "typed", "pasted"].map(|it| std::fs::read_dir(corpus(it)).unwrap());
    let mut built = 0;
    for path in folders.into_iter().flatten().map(|entry| entry.unwrap().path()) {
        let source = std::fs::read(&path).unwrap();
        let Some(yacc) = convert(&source, "yacc") else { continue };
        check_no_new_conflict(&path.to_string_lossy(), &source, &yacc);
        for to in ["bnf", "ebnf"] {
            let yacc = convert(convert(&source, to).unwrap(), "yacc").unwrap();
            check_no_new_conflict(&format!("{path:?} through {to}"), &source, &yacc);
        }
        built += 1;
    }
    assert!(built >= 20, "{built}");
}

#[test]
#[ignore = "needs the corpus"]
fn a_yacc_file_comes_back_with_no_new_conflict() {
    let is_small = |path: &&std::path::PathBuf| path.metadata().unwrap().len() < LARGEST_YACC_FILE;
    for path in yacc_files().iter().filter(is_small) {
        let source = std::fs::read(path).unwrap();
        for to in ["bnf", "ebnf"] {
            let yacc = convert(convert(&source, to).unwrap(), "yacc").unwrap();
            check_no_new_conflict(&format!("{path:?} through {to}"), &source, &yacc);
        }
    }
}

#[test]
fn bison_finds_no_new_conflict_in_random_ebnf_with_precedence() {
    let count = std::env::var("GRAMMAR_RANDOM_COUNT").map_or(150, |it| it.parse().unwrap());
    let mut random = Rng::with_seed(11);
    for _ in 0..count {
        let source = Ebnf::random(&mut random).with_precedence(&mut random);
        check_no_new_conflict(&source, source.as_bytes(), &convert(&source, "yacc").unwrap());
    }
}

#[test]
fn a_converted_grammar_becomes_a_working_parser() {
    let grammar = "%left '+'\n%left '*'\nlist ::= '[' (e (',' e)* ','?)? ']'\n\
                   e ::= e '+' e | e '*' e | 'nil' | list\n";
    let program = r#"%%
        static const char *next;
        int yylex(void) { return *next == 'n' ? (next++, NIL) : *next ? *next++ : 0; }
        void yyerror(const char *message) { (void) message; }
        int main(int count, char **words) { next = words[count - 1]; return yyparse(); }
    "#;
    let folder = tempfile::tempdir().unwrap();
    let source = convert(grammar, "yacc").unwrap() + program;
    assert_eq!(bison(folder.path(), &source, &["-Wall", "-o", "g.c"]), Ok(String::new()));
    let mut compiler = Command::new("cc");
    let compiled =
        compiler.current_dir(&folder).args(["-Wall", "-Werror", "-o", "g", "g.c"]).status();
    assert!(compiled.unwrap().success());
    for (input, is_valid) in [("[n+n*[],n,]", true), ("[]", true), ("[,]", false), ("[n+]", false)]
    {
        let status = Command::new(folder.path().join("g")).arg(input).status().unwrap();
        assert_eq!(status.success(), is_valid, "{input}");
    }
}

#[test]
#[ignore = "needs the corpus"]
fn bison_takes_both_entry_points_of_sparql() {
    let rules = std::fs::read_to_string(corpus("specs/sparql.bnf")).unwrap();
    let run = support::json(
        "convert",
        &["--to", "yacc"],
        format!("%start QueryUnit UpdateUnit\n{rules}"),
    );
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(bison(folder.path(), text(&run["text"]), &[]), Ok(String::new()));
}
