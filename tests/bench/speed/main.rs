//! `check` and keystrokes against `bison -Wnone -fsyntax-only`, as ratios in one run, and
//! counts of instructions. The method is in docs/performance.md.

mod instructions;
#[path = "../../support/mod.rs"]
mod support;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use grammar_analysis::{Associativity, Symbol};
use grammar_ide::{Document, FileKind};
use itertools::Itertools;

use support::BINARY;
use support::client::Client;

const URI: &str = "file:///postgres.y";
const ROUNDS: usize = 21;
const LARGE_FILES: [(&str, &str); 3] = [
    ("MySQL", "mysql55-sql_yacc.yy"),
    ("TiDB", "tidb-parser.y"),
    ("PostgreSQL", "postgres-gram.y"),
];

fn milliseconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    work();
    start.elapsed().as_secs_f64() * 1000.0
}

fn median(samples: impl Iterator<Item = f64>) -> f64 {
    let sorted = samples.sorted_by(f64::total_cmp).collect_vec();
    sorted[sorted.len() / 2]
}

fn process_time(program: &str, arguments: &[&str], file: &Path) -> f64 {
    let mut command = Command::new(program);
    command.args(arguments).arg(file).stdout(Stdio::null()).stderr(Stdio::null());
    milliseconds(|| assert!(command.status().unwrap().success(), "{program} failed on {file:?}"))
}

/// Runs the two in turn, so that both see the same load. Returns the medians.
fn side_by_side(first: impl Fn() -> f64, second: impl Fn() -> f64) -> (f64, f64) {
    let pairs = (0..ROUNDS).map(|_| (first(), second())).collect_vec();
    (median(pairs.iter().map(|it| it.0)), median(pairs.iter().map(|it| it.1)))
}

fn print_ratio(work: &str, ours: f64, bison: f64) {
    println!("| {work} | {ours:.2} ms | {bison:.0} ms | {:.0}× |", bison / ours);
}

/// The line and column just after the first `needle` in the rule for `rule`.
fn place(text: &str, rule: &str, needle: &str) -> [usize; 2] {
    let start = text.find(&format!("\n{rule}:")).unwrap();
    let before = &text[..start + text[start..].find(needle).unwrap() + needle.len()];
    [before.matches('\n').count(), before.rsplit('\n').next().unwrap().len()]
}

struct Editor {
    client: Client,
    version: i32,
}

impl Editor {
    fn open(text: &str) -> Self {
        let mut client = Client::start();
        client.open(URI, text);
        Self { client, version: 1 }
    }

    fn send(&mut self, [line, column]: [usize; 2], deleted: usize, inserted: &str) {
        self.version += 1;
        self.client.change(URI, self.version, [line, column, line, column + deleted], inserted);
    }

    /// From sending an edit until its diagnostics have arrived, and whether they hold a conflict.
    fn keystroke(&mut self, at: [usize; 2], deleted: usize, inserted: &str) -> (f64, bool) {
        let mut found = Vec::new();
        let time = milliseconds(|| {
            self.send(at, deleted, inserted);
            found = self.client.diagnostics(URI, self.version);
        });
        self.client.unread.clear();
        (time, found.iter().any(|it| it["code"] == "shift-reduce" || it["code"] == "reduce-reduce"))
    }

    /// The median time to type `text`, which is deleted again between rounds.
    fn typing(&mut self, at: [usize; 2], text: &str, adds_conflict: bool) -> f64 {
        median((0..5 * ROUNDS).map(|_| {
            let (time, has_conflict) = self.keystroke(at, 0, text);
            assert_eq!(
                (has_conflict, self.keystroke(at, text.len(), "").1),
                (adds_conflict, false)
            );
            time
        }))
    }
}

/// The corpus has no code, so every action gets some, with references to check.
fn keystrokes_in_code(postgres: &str, bison: f64) {
    const CODE: &str = "{\n Node *node = make(\"name\", 'x'); /* a comment */\n \
        if (node) { node->at = @$; }\n $<node>$ = link(node, $<node>0);\n }";
    let (declarations, rules) = postgres.split_once("\n%%").unwrap();
    let text = format!("{declarations}\n%%{}", rules.replace("{ }", CODE));
    let (mut editor, action) = (Editor::open(&text), place(&text, "opt_concurrently", "{"));
    let time = editor.typing(action, "$<node>1", false);
    print_ratio("a reference typed into an action, with code in all", time, bison);
}

fn keystrokes(postgres: &str, bison: f64) {
    let text = postgres.replacen("\nopt_concurrently:", "\nopt_concurrently: /* */", 1);
    let mut editor = Editor::open(&text);
    // A second `|` makes a second empty alternative.
    let bar = place(&text, "opt_concurrently", "|");
    let (action, comment) =
        (place(&text, "opt_concurrently", "{"), place(&text, "opt_concurrently", "/*"));
    print_ratio("keystroke that adds a conflict", editor.typing(bar, "|", true), bison);
    print_ratio("keystroke in an action", editor.typing(action, "x", false), bison);
    print_ratio("keystroke in a comment", editor.typing(comment, "x", false), bison);

    let mut first = 0;
    let hover = median((0..2 * ROUNDS).map(|round| {
        editor.send(bar, round % 2, ["|", ""][round % 2]);
        let time = milliseconds(|| editor.client.hover_text(URI, comment[0], 0));
        first += usize::from(
            !editor.client.unread.iter().any(|it| it["params"]["version"] == editor.version),
        );
        editor.client.diagnostics(URI, editor.version);
        time
    }));
    println!(
        "\nhover straight after an edit: {hover:.2} ms, before the diagnostics in {first} of {} rounds",
        2 * ROUNDS
    );

    let edits: usize =
        std::env::var("GRAMMAR_BENCH_EDITS").map_or(10_000, |it| it.parse().unwrap());
    let mut resident = Vec::new();
    for round in 0..edits / 2 {
        let (at, typed) = [(bar, "|"), (action, "x"), (comment, "x")][round % 3];
        editor.keystroke(at, 0, typed);
        editor.keystroke(at, 1, "");
        resident.extend(editor.client.memory("VmRSS"));
    }
    let fifths = resident
        .chunks(resident.len().div_ceil(5))
        .map(|it| it.iter().max().unwrap() / 1024)
        .join(", ");
    let peak = editor.client.memory("VmHWM").unwrap_or(0) / 1024;
    println!("server memory over {edits} edits: peak {peak} MB; at most {fifths} MB in each fifth");
}

/// `copies` of a grammar, each with rules and tokens of its own, under one start symbol.
fn multiplied(text: &str, copies: usize) -> String {
    let document = Document::new(text, FileKind::of("grammar.y"));
    let grammar = document.model().unwrap().grammar();
    let (mut declarations, mut rules) = (String::new(), String::new());
    for copy in 0..copies {
        let name = |symbol: Symbol| match symbol {
            Symbol::Terminal(it) => format!("T{copy}_{}", it.index()),
            Symbol::Nonterminal(it) => format!("n{copy}_{}", it.index()),
        };
        declarations += &format!(
            "%token START{copy} {}\n",
            grammar.terminals().map(|it| name(it.into())).join(" ")
        );
        let levels = grammar
            .terminals()
            .filter_map(|it| Some((grammar.precedence(it)?, it)))
            .sorted_by_key(|it| it.0.level);
        for level in levels.collect_vec().chunk_by(|a, b| a.0 == b.0) {
            let keyword = match level[0].0.associativity {
                Associativity::Left => "%left",
                Associativity::Right => "%right",
                Associativity::NonAssociative => "%nonassoc",
                Associativity::Unspecified => "%precedence",
            };
            declarations +=
                &format!("{keyword} {}\n", level.iter().map(|it| name(it.1.into())).join(" "));
        }
        rules += &format!("start: START{copy} {};\n", name(grammar.start().into()));
        for production in grammar.productions() {
            let body = grammar.body(production).iter().map(|&it| name(it)).join(" ");
            let precedence = grammar
                .precedence_token(production)
                .map_or(String::new(), |it| format!("%prec {}", name(it.into())));
            rules += &format!("{}: {body} {precedence};\n", name(grammar.head(production).into()));
        }
    }
    format!("{declarations}%%\n{rules}")
}

fn scaling(postgres: &str) {
    let folder = tempfile::tempdir().unwrap();
    let [small, large] = [1, 10].map(|copies| {
        let (path, text) =
            (folder.path().join(format!("{copies}.y")), multiplied(postgres, copies));
        std::fs::write(&path, &text).unwrap();
        (path, Editor::open(&text).client.memory("VmHWM").unwrap_or(0) as f64 / 1024.0)
    });
    let (time, tenfold) = side_by_side(
        || process_time(BINARY, &["check"], &small.0),
        || process_time(BINARY, &["check"], &large.0),
    );
    println!(
        "ten times the rules, tokens and states: {:.1}× the time ({time:.1} to {tenfold:.1} ms)",
        tenfold / time
    );
    println!(
        "and {:.1}× the server's peak memory ({:.0} to {:.0} MB)",
        large.1 / small.1,
        small.1,
        large.1
    );
}

fn main() {
    let corpus = PathBuf::from(
        std::env::var_os("GRAMMAR_CORPUS").expect("GRAMMAR_CORPUS: see docs/testing.md"),
    )
    .join("yacc");
    instructions::print_counts(&corpus);
    println!("| work | grammar-ls | Bison | ratio |\n| --- | --- | --- | --- |");
    let mut baseline = 0.0;
    for (name, file) in LARGE_FILES {
        let path = corpus.join(file);
        let (ours, bison) = side_by_side(
            || process_time(BINARY, &["check"], &path),
            || process_time("bison", &["-Wnone", "-fsyntax-only"], &path),
        );
        print_ratio(&format!("`check`, {name}"), ours, bison);
        baseline = bison;
    }
    let postgres = std::fs::read_to_string(corpus.join("postgres-gram.y")).unwrap();
    keystrokes_in_code(&postgres, baseline);
    keystrokes(&postgres, baseline);
    scaling(&postgres);
}
