//! `check` and keystrokes against `buildParserFile` of `@lezer/generator`, as ratios in one run.
//! The generator also builds and packs its tables, which a check has no need of.
//! The method is in docs/performance.md.

#[path = "../external/lezer/generator.rs"]
mod generator;
#[path = "../support/mod.rs"]
mod support;

use std::path::PathBuf;
use std::time::Instant;

use itertools::Itertools;
use serde_json::Value;

use support::client::Client;

/// Those that take the generator over 5 s. It does not finish Julia's.
const SLOW: [&str; 7] = ["python", "rust", "javascript", "php", "cpp", "csharp-replit", "elixir"];
const ROUNDS: usize = 21;
const URI: &str = "file:///typed.grammar";

fn median_time(mut work: impl FnMut() -> f64) -> f64 {
    (0..ROUNDS).map(|_| work()).sorted_by(f64::total_cmp).nth(ROUNDS / 2).unwrap()
}

fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed().as_secs_f64() * 1000.0, result)
}

fn path(name: &str) -> PathBuf {
    let corpus = std::env::var_os("GRAMMAR_CORPUS").expect("GRAMMAR_CORPUS: see docs/testing.md");
    PathBuf::from(corpus).join(format!("lezer/{name}.grammar"))
}

fn check_time(name: &str) -> f64 {
    median_time(|| {
        let (time, run) = timed(|| support::run(&["check", path(name).to_str().unwrap()], ""));
        assert_eq!(run.status, 0, "{run:?}");
        time
    })
}

fn print_ratio(work: &str, ours: f64, theirs: f64) {
    println!("| {work} | {ours:.1} ms | {:.1} s | {:.0}× |", theirs / 1000.0, theirs / ours);
}

/// The median time from typing `typed` after `needle` until a diagnostic with the code arrives.
fn keystroke_time(text: &str, needle: &str, typed: &str, code: &str) -> f64 {
    let before = &text[..text.find(needle).unwrap() + needle.len()];
    let (line, column) = (before.matches('\n').count(), before.rsplit('\n').next().unwrap().len());
    let (mut client, mut version) = (Client::start(), 1);
    client.open(URI, text);
    median_time(|| {
        version += 2;
        let has_code = |message: &Value| {
            let found = message["params"]["diagnostics"].as_array();
            message["params"]["version"] == version - 1
                && found.is_some_and(|all| all.iter().any(|it| it["code"] == code))
        };
        let (time, _) = timed(|| {
            client.change(URI, version - 1, [line, column, line, column], typed);
            client.wait_for(has_code)
        });
        client.change(URI, version, [line, column, line, column + typed.len()], "");
        client.diagnostics(URI, version);
        client.unread.clear();
        time
    })
}

fn main() {
    let chosen = std::env::args().skip(1).filter(|it| !it.starts_with('-')).collect_vec();
    println!("| Work | grammar-ls | Generator | Ratio |\n| --- | ---: | ---: | ---: |");
    for name in
        SLOW.into_iter().filter(|name| chosen.is_empty() || chosen.iter().any(|it| it == name))
    {
        let text = std::fs::read_to_string(path(name)).unwrap();
        let theirs = generator::judge(std::slice::from_ref(&text))[0].milliseconds;
        print_ratio(&format!("`check`, {name}"), check_time(name), theirs);
        if name == "javascript" {
            // Without its semicolon, the statement may end or take the next one's.
            let conflict = keystroke_time(&text, "kw<\"debugger\"> semi", "?", "shift-reduce");
            print_ratio("A keystroke that adds a conflict, javascript", conflict, theirs);
        }
    }
    let julia = std::fs::read_to_string(path("julia")).unwrap();
    let mut client = Client::start();
    client.open(URI, &julia);
    println!("\n`check`, julia: {:.1} ms", check_time("julia"));
    println!("the server's peak memory on julia: {:?} kB", client.memory("VmHWM"));
    let pasted = " nothing\n nothing ";
    let time = median_time(|| {
        let mut client = Client::start();
        client.open(URI, &julia);
        let line = julia[..julia.find("@top").unwrap()].matches('\n').count();
        let column = julia.lines().nth(line).unwrap().find('{').unwrap() + 1;
        let (time, _) = timed(|| {
            client.change(URI, 2, [line, column, line, column], pasted);
            client.wait_for(|it| it["params"]["diagnostics"][0]["code"] == "undefined-symbol")
        });
        time
    });
    println!("an edit to julia until its undefined name is published: {time:.1} ms");
}
