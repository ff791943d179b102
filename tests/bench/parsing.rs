//! `parse --brief` on 1 MB and 10 MB of JSON. A linear parser takes about ten times as long.
//! With `GRAMMAR_CORPUS`, also what LL(k) costs on real grammars, against LL(1).

#[path = "../support/mod.rs"]
mod support;

use std::path::Path;
use std::time::Instant;

const ROUNDS: usize = 5;
const REAL_GRAMMARS: [&str; 3] = ["specs/sparql.bnf", "yacc/ansi-c11.y", "yacc/postgres-gram.y"];

fn json(bytes: usize) -> String {
    let (mut random, mut text) = (fastrand::Rng::with_seed(1), String::from("["));
    while text.len() < bytes {
        let (id, size) = (random.u32(..), random.f32());
        text += &format!(
            r#"{{"id": {id}, "name": "é{id:x}\n", "sizes": [{size}, -1e3, []], "ok": true}},"#
        );
    }
    text + "null]"
}

/// The best of several runs of the whole process.
fn best_milliseconds(arguments: &[&str]) -> f64 {
    let once = |_| {
        let start = Instant::now();
        assert_eq!(support::run(arguments, "").status, 0);
        start.elapsed().as_secs_f64() * 1000.0
    };
    (0..ROUNDS).map(once).fold(f64::INFINITY, f64::min)
}

fn milliseconds(parser: &str, input: &Path) -> f64 {
    let (grammar, input) = ("grammars/json.grammar", input.to_str().unwrap());
    best_milliseconds(&["parse", grammar, "--brief", "--parser", parser, "--input-file", input])
}

fn lookahead() {
    let Ok(corpus) = std::env::var("GRAMMAR_CORPUS") else { return };
    println!("\n| grammar | ll1 | ll2 | ll9 | ll9 to ll1 |\n| --- | --- | --- | --- | --- |");
    for name in REAL_GRAMMARS {
        let path = format!("{corpus}/{name}");
        let [one, two, nine] =
            ["ll1", "ll2", "ll9"].map(|it| best_milliseconds(&["analyze", &path, "--parser", it]));
        println!("| {name} | {one:.0} ms | {two:.0} ms | {nine:.0} ms | {:.1}× |", nine / one);
    }
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let files = [1, 10].map(|megabytes| {
        let path = folder.path().join(format!("{megabytes}.json"));
        std::fs::write(&path, json(megabytes * 1_000_000)).unwrap();
        path
    });
    println!("| parser | 1 MB | 10 MB | ratio |\n| --- | --- | --- | --- |");
    for parser in ["ll1", "ll2", "slr1", "lalr1", "lr1", "glr"] {
        let [small, large] = files.each_ref().map(|it| milliseconds(parser, it));
        println!("| {parser} | {small:.0} ms | {large:.0} ms | {:.1}× |", large / small);
    }
    lookahead();
}
