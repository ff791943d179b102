//! Instruction counts from callgrind. Unlike times, they hardly differ from run to run.

use std::ffi::OsStr;
use std::path::Path;
use std::process::{Command, Stdio};

use crate::LARGE_FILES;
use crate::support::BINARY;

/// With `GRAMMAR_LS_BASELINE`, each count is set against that of the executable that it names.
pub fn print_counts(corpus: &Path) {
    let baseline = std::env::var_os("GRAMMAR_LS_BASELINE");
    println!("| work | million instructions | baseline | ratio |\n| --- | --- | --- | --- |");
    for command in ["check", "report"] {
        for (name, file) in LARGE_FILES {
            let path = corpus.join(file);
            let ours = millions(BINARY.as_ref(), command, &path);
            let comparison = match &baseline {
                Some(program) => {
                    let theirs = millions(program, command, &path);
                    format!("{theirs:.1} | {:.2}", ours / theirs)
                }
                None => "|".to_owned(),
            };
            println!("| `{command}`, {name} | {ours:.1} | {comparison} |");
        }
    }
    println!();
}

/// Of the whole process, in all its threads.
fn millions(program: &OsStr, command: &str, file: &Path) -> f64 {
    let folder = tempfile::tempdir().unwrap();
    let profile = folder.path().join("callgrind.out");
    let status = Command::new("valgrind")
        .args(["--quiet", "--tool=callgrind"])
        .arg(format!("--callgrind-out-file={}", profile.display()))
        .args([program, command.as_ref(), file.as_ref()])
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .status()
        .expect("valgrind: see docs/performance.md");
    assert!(status.success(), "{program:?} failed on {file:?}");
    let profile = std::fs::read_to_string(profile).unwrap();
    let total = profile.lines().find_map(|line| line.strip_prefix("totals: ")).unwrap();
    total.parse::<f64>().unwrap() / 1e6
}
