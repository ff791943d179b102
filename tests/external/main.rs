//! Tests that need Bison or Lezer's generator. Those that read the corpus, in the folder that
//! `GRAMMAR_CORPUS` names, are marked `ignore` and run with `--include-ignored`.

mod bison_errors;
mod bison_tables;
mod convert;
mod corpus;
mod counterexamples;
mod cures;
mod ebnf;
mod lezer;
mod losses;
mod refactorings;
mod specifications;
#[path = "../support/mod.rs"]
mod support;

use std::path::PathBuf;

use grammar_ide::FileKind;

fn corpus(relative: &str) -> PathBuf {
    PathBuf::from(std::env::var_os("GRAMMAR_CORPUS").expect("GRAMMAR_CORPUS: see docs/testing.md"))
        .join(relative)
}

/// The corpus's Yacc files, by name.
fn yacc_files() -> Vec<PathBuf> {
    let entries = std::fs::read_dir(corpus("yacc")).unwrap().map(|it| it.unwrap().path());
    let mut files: Vec<_> =
        entries.filter(|it| it.extension().is_some_and(|it| it != "tsv")).collect();
    files.sort();
    files
}

/// The grammars that come with Bison, by name.
fn bison_examples() -> Vec<PathBuf> {
    let folder = std::env::var_os("BISON_EXAMPLES")
        .map_or("/usr/share/doc/bison/examples".into(), PathBuf::from);
    let paths = ignore::Walk::new(folder).map(|it| it.unwrap().into_path());
    let mut files: Vec<_> =
        paths.filter(|it| FileKind::of(it) == FileKind::of("grammar.y")).collect();
    assert!(files.len() >= 10);
    files.sort();
    files
}
