//! `parse --brief` on 1 MB and 10 MB of JSON. A linear parser takes about ten times as long.

#[path = "../support/mod.rs"]
mod support;

use std::path::Path;
use std::time::Instant;

const ROUNDS: usize = 5;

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
fn milliseconds(parser: &str, input: &Path) -> f64 {
    let input = input.to_str().unwrap();
    let arguments =
        ["parse", "grammars/json.grammar", "--brief", "--parser", parser, "--input-file", input];
    let once = |_| {
        let start = Instant::now();
        assert_eq!(support::run(&arguments, "").status, 0);
        start.elapsed().as_secs_f64() * 1000.0
    };
    (0..ROUNDS).map(once).fold(f64::INFINITY, f64::min)
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let files = [1, 10].map(|megabytes| {
        let path = folder.path().join(format!("{megabytes}.json"));
        std::fs::write(&path, json(megabytes * 1_000_000)).unwrap();
        path
    });
    println!("| parser | 1 MB | 10 MB | ratio |\n| --- | --- | --- | --- |");
    for parser in ["ll1", "slr1", "lalr1", "lr1"] {
        let [small, large] = files.each_ref().map(|it| milliseconds(parser, it));
        println!("| {parser} | {small:.0} ms | {large:.0} ms | {:.1}× |", large / small);
    }
}
