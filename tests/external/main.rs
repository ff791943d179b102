//! Tests that need Bison, or the corpus in the folder that `GRAMMAR_CORPUS` names.

mod bison_tables;
mod corpus;
mod counterexamples;
mod lezer;
mod losses;
mod refactorings;
#[path = "../support/mod.rs"]
mod support;

use std::path::PathBuf;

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
