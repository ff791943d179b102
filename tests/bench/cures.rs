//! How many LR conflict warnings have a fix: `cargo bench --bench cures [-- [--titles] FILE...]`.
//!
//! With no files it takes the Yacc files of `GRAMMAR_CORPUS`. A warning counts once, by its best
//! fix. "Listing" is the slowest list of code actions on a warning, in analyses of the file: first
//! before the search has begun, and then after it.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use grammar_analysis::Cancel;
use grammar_ide::FileKind;
use grammar_ide::refactor::{Means, cures_for};
use grammar_ide::{Diagnostic, Document, Settings, Subject, code_actions};
use itertools::Itertools;

const RUNS: usize = 3;

#[derive(Default)]
struct Share {
    warnings: usize,
    /// By a rewrite, by conventional precedence or by another kind of table.
    cured: usize,
    last_resorts: usize,
}

impl Share {
    fn cells(&self) -> String {
        let fixed = self.cured + self.last_resorts;
        let percent = 100.0 * fixed as f64 / self.warnings as f64;
        let Self { warnings, cured, last_resorts } = self;
        format!("{warnings} | {cured} | {last_resorts} | {} | {percent:.1}%", warnings - fixed)
    }
}

fn files() -> Vec<PathBuf> {
    let given = std::env::args().skip(1).filter(|it| !it.starts_with("--")).map(PathBuf::from);
    let given = given.collect_vec();
    if !given.is_empty() {
        return given;
    }
    let corpus = std::env::var_os("GRAMMAR_CORPUS").expect("files, or GRAMMAR_CORPUS");
    let entries = std::fs::read_dir(PathBuf::from(corpus).join("yacc")).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    paths.filter(|path| path.extension().is_some_and(|it| it != "tsv")).sorted().collect()
}

fn fastest<T>(run: impl Fn() -> T) -> Duration {
    let timed = |_| {
        let start = Instant::now();
        std::hint::black_box(run());
        start.elapsed()
    };
    (0..RUNS).map(timed).min().unwrap()
}

fn measure(file: &Path, total: &mut Share) {
    let (settings, cancel) = (Settings::default(), Cancel::default());
    let text = std::fs::read_to_string(file).unwrap();
    let open = || Document::new(&*text, FileKind::of(file.to_str().unwrap()));
    let document = open();
    let diagnostics = document.diagnostics(&settings, &cancel).unwrap();
    let is_conflict = |it: &&Diagnostic| matches!(it.subject, Subject::LrConflict { .. });
    let warnings = diagnostics.iter().filter(is_conflict).collect_vec();
    if warnings.is_empty() {
        return;
    }
    let analysis = fastest(|| open().diagnostics(&settings, &cancel).unwrap());
    let slowest_listing = || {
        let list =
            |it: &&Diagnostic| fastest(|| code_actions(&document, it.range, &settings, &cancel));
        warnings.iter().map(list).max().unwrap().div_duration_f64(analysis)
    };
    let before = slowest_listing();

    let (mut share, start) =
        (Share { warnings: warnings.len(), ..Share::default() }, Instant::now());
    for warning in &warnings {
        let found = cures_for(&document, warning, &settings, &cancel).unwrap().unwrap();
        match found.cures.first().map(|cure| cure.means()) {
            Some(Means::LastResort) => share.last_resorts += 1,
            Some(_) => share.cured += 1,
            None => {}
        }
        if std::env::args().any(|it| it == "--titles") {
            eprintln!("{}", warning.message.lines().next().unwrap());
            found.cures.iter().for_each(|cure| eprintln!("    {}", cure.title()));
        }
    }
    let (name, search) = (file.file_name().unwrap().display(), start.elapsed());
    let after = slowest_listing();
    println!(
        "| {name} | {} | {search:.1?} | {analysis:.1?} | {before:.1} | {after:.1} |",
        share.cells()
    );
    total.warnings += share.warnings;
    total.cured += share.cured;
    total.last_resorts += share.last_resorts;
}

fn main() {
    println!(
        "| file | warnings | rewrites | last resorts | no fix | share | search | analysis | listing before | after |"
    );
    println!("| --- |{}", " ---: |".repeat(9));
    let mut total = Share::default();
    files().iter().for_each(|file| measure(file, &mut total));
    println!("| all | {} | | | | |", total.cells());
}
