//! Which conflicts Bison proves ambiguous, and which of them `explain` does not.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use grammar_analysis::{Cancel, Item, Method};
use grammar_ide::{Document, FileKind, Spelling};
use itertools::Itertools;
use serde_json::Value;

use crate::support::{list, text};

/// The two tools number states differently, so a state goes by its kernel: for each item, its
/// head, the length of its body and its dot.
type Kernel = Vec<(String, usize, usize)>;

pub struct Bison {
    pub time: Duration,
    /// The cells with a unifying counterexample.
    pub proofs: Vec<(Kernel, String)>,
}

/// The time that Bison took, unless it had to be stopped.
fn run(file: &Path, folder: &Path, flags: &[&str], cap: Duration) -> Option<Duration> {
    let mut command = Command::new("bison");
    command.args(flags).arg("-o").arg(folder.join("parser.c")).arg(file).env("LC_ALL", "C");
    let start = Instant::now();
    let mut child = command.stderr(Stdio::null()).spawn().expect("Bison: see docs/testing.md");
    while child.try_wait().unwrap().is_none() {
        if start.elapsed() > cap {
            _ = child.kill();
            _ = child.wait();
            return None;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    Some(start.elapsed())
}

/// `None` if Bison takes longer than `cap`. Only its report says in which state an example is, so
/// that is asked for where there are conflicts.
pub fn bison(file: &Path, has_conflicts: bool, cap: Duration) -> Option<Bison> {
    let folder = tempfile::tempdir().unwrap();
    if !has_conflicts {
        let time = run(file, folder.path(), &["-Wcounterexamples"], cap)?;
        return Some(Bison { time, proofs: Vec::new() });
    }
    let read = |name| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let time = run(file, folder.path(), &["--report=counterexamples"], cap)?;
    let cells = proved_cells(&read("parser.output"));
    run(file, folder.path(), &["--xml"], Duration::MAX)?;
    let kernels = kernels(&read("parser.xml"));
    let proofs = cells.into_iter().map(|(state, token)| (kernels[state].clone(), token)).collect();
    Some(Bison { time, proofs })
}

fn proved_cells(report: &str) -> BTreeSet<(usize, String)> {
    let (mut cells, mut state, mut tokens) = (BTreeSet::new(), 0, "");
    for line in report.lines() {
        if let Some(number) = line.strip_prefix("State ").and_then(|it| it.parse().ok()) {
            state = number;
        } else if let Some((_, rest)) = line.split_once("reduce conflict on token") {
            tokens = rest.trim_start_matches('s').trim().trim_end_matches(':');
        } else if line.trim_start().starts_with("Example: ") {
            cells.extend(tokens.split(", ").map(|it| (state, unquoted(it).to_owned())));
        }
    }
    cells
}

fn unquoted(name: &str) -> &str {
    let inner = |quote| name.strip_prefix(quote)?.strip_suffix(quote);
    if name == "$end" { "$" } else { inner('\'').or_else(|| inner('"')).unwrap_or(name) }
}

/// Mid-rule actions and the augmented rule have no name that the tools share.
fn shared_name(head: &str) -> String {
    if head.starts_with(['$', '@']) { String::new() } else { head.to_owned() }
}

fn kernels(xml: &str) -> Vec<Kernel> {
    let document = roxmltree::Document::parse(xml).unwrap();
    let all = |tag| document.descendants().filter(move |it| it.has_tag_name(tag));
    let rule = |rule: roxmltree::Node| {
        let head = rule.first_element_child().and_then(|it| it.text()).unwrap();
        (shared_name(head), rule.descendants().filter(|it| it.has_tag_name("symbol")).count())
    };
    let rules = all("rule").map(rule).collect_vec();
    let item = |item: roxmltree::Node| {
        let number = |name| item.attribute(name)?.parse::<usize>().ok();
        let ((head, length), dot) = (rules[number("rule-number")?].clone(), number("dot")?);
        (dot > 0).then_some((head, length, dot))
    };
    all("itemset").map(|it| it.children().filter_map(item).sorted().collect()).collect()
}

/// Bison's proofs that have no `ambiguous` entry of their own in `explain`'s output.
pub fn missed(file: &Path, explained: &Value, bison: &Bison) -> Vec<(Kernel, String)> {
    let document = Document::new(std::fs::read_to_string(file).unwrap(), FileKind::of("grammar.y"));
    let model = document.model().unwrap();
    let grammar = model.grammar();
    let item = |item: &Item| {
        let (head, body) = (grammar.head(item.production), grammar.body(item.production));
        let name = if grammar.is_helper(head) { "$" } else { grammar.name(head) };
        (item.dot > 0).then(|| (shared_name(name), body.len(), item.dot as usize))
    };
    let mut missed = bison.proofs.clone();
    for entry in list(&explained["conflicts"]).iter().filter(|it| it["verdict"] == "ambiguous") {
        let method = text(&entry["parser"]).parse::<Method>().unwrap().lr().unwrap();
        let table = model.analysis().lr(method, &Cancel::default()).unwrap();
        let mut conflicts = table.conflicts().iter();
        let conflict = conflicts
            .find(|it| {
                entry["state"] == it.state.index() && entry["token"] == grammar.name(it.token)
            })
            .unwrap();
        let kernel = table.automaton().kernel(conflict.state).iter().filter_map(item);
        let kernel = kernel.sorted().collect_vec();
        let alias = model.options.spellings.iter().find_map(|it| match it {
            (token, Spelling::Text(alias)) if *token == conflict.token => Some(alias.as_str()),
            _ => None,
        });
        let names = [unquoted(grammar.name(conflict.token)), alias.unwrap_or_default()];
        if let Some(index) = missed.iter().position(|it| it.0 == kernel && names.contains(&&*it.1))
        {
            missed.remove(index);
        }
    }
    missed
}
