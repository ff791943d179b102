//! `explain` and Bison side by side: `cargo bench --bench counterexamples [-- FILE...]`.
//!
//! With no files it takes the Yacc files of `GRAMMAR_CORPUS`. Bison is stopped after `BISON_CAP`
//! seconds on a file, 20 by default; the ratio is then a lower bound.

#[path = "../external/counterexamples/peer.rs"]
mod peer;
#[path = "../support/mod.rs"]
mod support;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use itertools::Itertools;

const RUNS: usize = 3;

fn files() -> Vec<PathBuf> {
    let given = std::env::args().skip(1).filter(|it| !it.starts_with("--")).map(PathBuf::from);
    let given = given.collect_vec();
    if !given.is_empty() {
        return given;
    }
    let corpus = std::env::var_os("GRAMMAR_CORPUS").expect("files, or GRAMMAR_CORPUS");
    let entries = std::fs::read_dir(PathBuf::from(corpus).join("yacc")).unwrap();
    let paths = entries.map(|it| it.unwrap().path());
    paths.filter(|it| it.extension().is_some_and(|it| it != "tsv")).sorted().collect()
}

fn main() {
    let cap = std::env::var("BISON_CAP").map_or(20, |it| it.parse().expect("whole seconds"));
    let cap = Duration::from_secs(cap);
    println!("| file | conflicts | proved | by Bison | by Bison only | time | Bison | ratio |");
    println!("| --- |{}", " ---: |".repeat(7));
    for file in files() {
        let timed = |_| {
            let start = Instant::now();
            let run = support::run(&["explain", file.to_str().unwrap(), "--format", "json"], "");
            (start.elapsed(), run)
        };
        let (time, run) = (0..RUNS).map(timed).sorted_by_key(|it| it.0).nth(RUNS / 2).unwrap();
        let explained = run.json();
        let conflicts = support::list(&explained["conflicts"]);
        let proved = conflicts.iter().filter(|it| it["verdict"] == "ambiguous").count();

        let bison = peer::bison(&file, !conflicts.is_empty(), cap);
        let proofs = bison.as_ref().map_or("– | –".to_owned(), |it| {
            format!("{} | {}", it.proofs.len(), peer::missed(&file, &explained, it).len())
        });
        let (over, theirs) = bison.map_or((">", cap), |it| ("", it.time));
        println!(
            "| {} | {} | {proved} | {proofs} | {time:.1?} | {over}{theirs:.1?} | {over}{:.0}× |",
            file.file_name().unwrap().display(),
            conflicts.len(),
            theirs.div_duration_f64(time),
        );
    }
}
