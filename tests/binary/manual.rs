//! Runs the examples in the README and in `docs/`, and checks the pages against the product.

use std::fs;
use std::path::{Path, PathBuf};

use grammar_ide::Code;
use itertools::Itertools;

use crate::support::{self, codes, diagnostics, project_path};

fn pages() -> Vec<PathBuf> {
    let docs = ignore::Walk::new(project_path("docs")).map(|it| it.unwrap().into_path());
    docs.filter(|it| it.extension().is_some_and(|it| it == "md"))
        .chain([project_path("README.md")])
        .collect()
}

/// Each fenced block's tag and content.
fn blocks(page: &str) -> Vec<(String, String)> {
    let mut lines = page.lines();
    let mut blocks = Vec::new();
    while let Some(tag) = lines.find_map(|line| line.strip_prefix("```")) {
        blocks.push((
            tag.to_owned(),
            lines
                .by_ref()
                .take_while(|&line| line != "```")
                .map(|line| format!("{line}\n"))
                .collect(),
        ));
    }
    blocks
}

/// A line `…` stands for any number of lines.
fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match expected {
        [] => actual.is_empty(),
        ["…", rest @ ..] => (0..=actual.len()).any(|skipped| matches(rest, &actual[skipped..])),
        [line, rest @ ..] => {
            actual.first().is_some_and(|it| it.trim_end() == line.trim_end())
                && matches(rest, &actual[1..])
        }
    }
}

fn run_console(folder: &Path, page: &Path, block: &str) -> usize {
    let examples = format!("\n{block}").split("\n$ ").skip(1).map(str::to_owned).collect_vec();
    for example in &examples {
        let (command, expected) = example.split_once('\n').unwrap_or((example, ""));
        let words = shlex::split(command).unwrap();
        assert_eq!(words[0], "grammar-ls", "{page:?}");
        let run = support::run_in(folder, &words[1..].iter().map(String::as_str).collect_vec(), "");
        let [expected, actual] =
            [expected, &run.stdout].map(|it| it.trim_end().lines().collect_vec());
        assert!(
            run.status != 2 && matches(&expected, &actual),
            "{page:?}: {command}\n{}{}",
            run.stdout,
            run.stderr
        );
    }
    examples.len()
}

#[test]
fn console_examples_print_what_they_show() {
    let mut commands = 0;
    for page in pages() {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("grammars")).unwrap();
        for example in fs::read_dir(project_path("grammars")).unwrap().map(Result::unwrap) {
            fs::copy(example.path(), folder.path().join("grammars").join(example.file_name()))
                .unwrap();
        }
        for (tag, content) in blocks(&fs::read_to_string(&page).unwrap()) {
            let name = content.lines().next().unwrap_or_default().trim_matches(['/', '*', ' ']);
            match &*tag {
                "grammar" | "yacc" if name.ends_with(".grammar") || name.ends_with(".y") => {
                    fs::write(folder.path().join(name), &content).unwrap()
                }
                "console" => commands += run_console(folder.path(), &page, &content),
                _ => {}
            }
        }
    }
    assert!(commands >= 10);
}

#[test]
fn each_diagnostics_page_shows_it_and_its_cure() {
    for &code in Code::ALL {
        assert!(code.page().starts_with(&format!("# {}", code.key())), "{code:?}");
        let examples = blocks(code.page())
            .into_iter()
            .filter(|it| it.0 == "grammar" || it.0 == "yacc")
            .collect_vec();
        let shows =
            |example: &(String, String)| codes(&diagnostics(&example.1)).contains(&code.key());
        assert!(
            examples.len() >= 2 && shows(&examples[0]) && !shows(&examples[examples.len() - 1]),
            "{code:?}"
        );
    }
}

/// The stretches of a page between its fenced blocks.
fn prose(page: &str) -> impl Iterator<Item = &str> {
    page.split("```").step_by(2)
}

fn link_targets(page: &str) -> impl Iterator<Item = &str> {
    prose(page)
        .flat_map(|text| text.split('`').step_by(2))
        .flat_map(|text| text.split("](").skip(1))
        .filter_map(|rest| rest.split(')').next())
}

/// The anchor of each heading, as GitHub and VS Code spell it.
fn anchors(page: &str) -> Vec<String> {
    let headings = prose(page).flat_map(str::lines).filter(|line| line.starts_with('#'));
    headings
        .map(|heading| {
            let title = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
            title.chars().filter(|&c| c.is_alphanumeric() || c == '-' || c == '_').collect()
        })
        .collect()
}

fn is_live(page: &Path, target: &str) -> bool {
    let (name, anchor) = target.split_once('#').unwrap_or((target, ""));
    let file = if name.is_empty() { page.to_owned() } else { page.with_file_name(name) };
    if anchor.is_empty() {
        return file.exists();
    }
    fs::read_to_string(file).is_ok_and(|content| anchors(&content).iter().any(|it| it == anchor))
}

#[test]
fn links_lead_to_files_and_headings() {
    let mut dead = Vec::new();
    for page in pages() {
        let content = fs::read_to_string(&page).unwrap();
        for target in link_targets(&content) {
            if !target.starts_with("http") && !is_live(&page, target) {
                dead.push(format!("{}: {target}", page.display()));
            }
        }
    }
    assert!(dead.is_empty(), "{dead:#?}");
}

#[test]
fn the_table_of_diagnostics_has_every_code() {
    let page = fs::read_to_string(project_path("docs/diagnostics.md")).unwrap();
    for &code in Code::ALL {
        let target = format!("diagnostics/{}.md", code.key());
        assert!(link_targets(&page).any(|it| it == target), "{code:?}");
    }
}

#[test]
fn the_example_grammars_have_no_errors_and_are_formatted() {
    assert_eq!(support::run(&["check", "grammars"], "").status, 0);
    assert_eq!(support::run(&["fmt", "--check", "grammars"], "").stdout, "");
}
