//! Runs npm's `@lezer/generator`, which is installed in the folder that `LEZER_GENERATOR` names.

use std::io::Write;
use std::process::{Command, Stdio};

use serde::Deserialize;

#[allow(dead_code, reason = "the tests and the benchmark each read a part")]
#[derive(Debug, Deserialize)]
pub struct Judgement {
    pub error: Option<String>,
    pub warnings: Vec<String>,
    /// The time of `buildParserFile`.
    pub milliseconds: f64,
}

pub fn judge(texts: &[String]) -> Vec<Judgement> {
    let folder = std::env::var("LEZER_GENERATOR").expect("LEZER_GENERATOR: see docs/testing.md");
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/external/lezer/generator.mjs");
    let mut command = Command::new("node");
    command.args(["--max-old-space-size=4096", script, &folder]);
    let mut node = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    node.stdin.take().unwrap().write_all(&serde_json::to_vec(texts).unwrap()).unwrap();
    serde_json::from_slice(&node.wait_with_output().unwrap().stdout).unwrap()
}
