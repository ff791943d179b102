//! What the tests of the built binary share.
#![allow(dead_code, reason = "each test target uses a part")]

pub mod client;
pub mod ebnf;
pub mod lezer;
pub mod lezer_random;
pub mod verdict;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

pub const BINARY: &str = env!("CARGO_BIN_EXE_grammar-ls");

pub fn project_path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

/// The cases in `tests/cases/NAME.json`.
pub fn cases(name: &str) -> Vec<Value> {
    let text = std::fs::read_to_string(project_path(&format!("tests/cases/{name}.json"))).unwrap();
    serde_json::from_str(&text).unwrap()
}

#[derive(Debug)]
pub struct Run {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:?}"))
    }
}

/// Runs the binary with this standard input.
pub fn run(arguments: &[&str], stdin: impl AsRef<[u8]>) -> Run {
    run_in(&project_path(""), arguments, stdin)
}

pub fn run_in(folder: &Path, arguments: &[&str], stdin: impl AsRef<[u8]>) -> Run {
    let mut command = Command::new(BINARY);
    command.current_dir(folder).args(arguments).env("NO_COLOR", "1");
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let (mut pipe, stdin) = (child.stdin.take().unwrap(), stdin.as_ref());
    let output = std::thread::scope(|scope| {
        scope.spawn(move || pipe.write_all(stdin));
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        status: output.status.code().unwrap_or(-1),
        stdout: text(output.stdout),
        stderr: text(output.stderr),
    }
}

/// `COMMAND - OPTIONS --format json` on a grammar.
#[track_caller]
pub fn json(command: &str, options: &[&str], grammar: impl AsRef<[u8]>) -> Value {
    run(&[&[command, "-", "--format", "json"], options].concat(), grammar).json()
}

#[track_caller]
pub fn diagnostics(grammar: impl AsRef<[u8]>) -> Vec<Value> {
    list(&json("check", &[], grammar)["files"][0]["diagnostics"]).to_vec()
}

pub fn codes(diagnostics: &[Value]) -> Vec<&str> {
    diagnostics.iter().map(|it| text(&it["code"])).collect()
}

#[track_caller]
pub fn text(value: &Value) -> &str {
    value.as_str().unwrap_or_else(|| panic!("not a string: {value}"))
}

#[track_caller]
pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("not a list: {value}"))
}

/// The productions that `analyze` reads, each as its head and then its body.
#[track_caller]
pub fn productions(grammar: impl AsRef<[u8]>) -> Vec<Vec<String>> {
    let flatten = |it: &Value| {
        std::iter::once(&it["head"])
            .chain(list(&it["body"]))
            .map(|it| text(it).to_owned())
            .collect()
    };
    list(&json("analyze", &["--parser", "ll1"], grammar)["productions"])
        .iter()
        .map(flatten)
        .collect()
}
