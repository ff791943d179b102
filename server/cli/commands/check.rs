use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use grammar_analysis::Cancel;
use grammar_ide::{Diagnostic, Severity, explain};
use grammar_render::counted;
use itertools::Itertools;
use serde_json::{Value, json};

use crate::input::{self, Input, ParserOptions, ReadOptions};
use crate::output::{self, Output, Status};
use crate::{sarif, snippets};

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    /// For a person
    #[value(alias = "human")]
    Text,
    Json,
    Sarif,
}

#[derive(Args)]
pub struct Arguments {
    /// Files, folders, or - for standard input
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[command(flatten)]
    parsers: ParserOptions,
    /// Exit with status 1 on warnings too
    #[arg(long)]
    deny_warnings: bool,
    #[arg(long, value_enum, default_value_t = Format::Text)]
    format: Format,
    #[command(flatten)]
    read: ReadOptions,
}

#[derive(Default)]
struct Results {
    files: usize,
    /// By severity.
    counts: [usize; 4],
    has_failures: bool,
    json: Vec<Value>,
    sarif: sarif::Log,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<Status> {
    let mut results = Results::default();
    let mut paths = input::walk(&arguments.paths).into_iter().peekable();
    while let Some(path) = paths.next() {
        let name = path.as_ref().ok().map(|it| it.display().to_string());
        match path.and_then(|it| Input::read(&it, &arguments.read)) {
            Ok(input) => {
                let diagnostics = input
                    .document
                    .diagnostics(&arguments.parsers.settings(), &Cancel::default())?;
                output::unless_closed(results.add(&input, &diagnostics, arguments.format, out))?;
                if paths.peek().is_none() {
                    // Freeing a large analysis takes a tenth of the run, and the process is ending.
                    std::mem::forget(input);
                }
            }
            Err(error) => results.add_failure(name, &format!("{error:#}")),
        }
    }
    let [errors, warnings, ..] = results.counts;
    let status = if results.has_failures {
        Status::CouldNotRun
    } else if errors > 0 || warnings > 0 && arguments.deny_warnings {
        Status::Findings
    } else {
        Status::Fine
    };
    output::unless_closed(match arguments.format {
        Format::Text => writeln!(out, "{}", results.summary()),
        Format::Json => output::write_json(out, &json!({"files": results.json})),
        Format::Sarif => output::write_json(out, &results.sarif.finish()),
    })?;
    Ok(status)
}

/// An editor shows an LR conflict's example. That takes a search, so here a shortest way stands in.
fn with_way_there(input: &Input, diagnostic: &Diagnostic) -> Diagnostic {
    let mut diagnostic = diagnostic.clone();
    if let Some(way) = input.document.model().and_then(|it| explain::way_there(it, &diagnostic)) {
        let headline_end = diagnostic.message.find('\n').unwrap_or(diagnostic.message.len());
        diagnostic.message.insert_str(headline_end, &format!("\nafter: {way}"));
    }
    diagnostic
}

impl Results {
    fn add(
        &mut self,
        input: &Input,
        diagnostics: &[Diagnostic],
        format: Format,
        out: &mut Output,
    ) -> io::Result<()> {
        self.files += 1;
        diagnostics.iter().for_each(|it| self.counts[it.severity as usize] += 1);
        let text = input.document.text();
        match format {
            Format::Text => {
                let shown = diagnostics
                    .iter()
                    .filter(|it| it.severity != Severity::Hint)
                    .map(|it| with_way_there(input, it))
                    .collect_vec();
                let in_colour = output::takes_colour(&io::stdout());
                out.write_styled(&snippets::render(&input.name(), text, &shown, in_colour))?;
            }
            Format::Json => {
                let uri = if input::is_stdin(&input.path) {
                    None
                } else {
                    grammar_lsp::file_uri(&input.path)
                };
                let diagnostics = grammar_lsp::diagnostics_json(
                    uri.as_deref().unwrap_or("untitled:stdin"),
                    &input.document,
                    diagnostics,
                );
                self.json.push(
                    json!({"path": input.path.to_string_lossy(), "diagnostics": diagnostics}),
                );
            }
            Format::Sarif => self.sarif.add(&input.path, &input.document, diagnostics),
        }
        Ok(())
    }

    fn add_failure(&mut self, path: Option<String>, message: &str) {
        output::complain(message);
        self.has_failures = true;
        self.json
            .extend(path.map(|path| json!({"path": path, "diagnostics": [], "error": message})));
        self.sarif.add_failure(message);
    }

    fn summary(&self) -> String {
        let counts = self.counts.into_iter().zip(["error", "warning", "note", "hint"]);
        let counts = counts.filter(|&(count, _)| count > 0);
        let mut found = counts.map(|(count, noun)| counted(count, noun)).join(", ");
        if self.counts[Severity::Hint as usize] > 0 {
            found += " (hints are listed in the editor and in JSON)";
        }
        format!(
            "checked {}: {}",
            counted(self.files, "file"),
            if found.is_empty() { "no problems" } else { &found }
        )
    }
}
