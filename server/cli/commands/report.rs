use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use clap::Args;
use grammar_analysis::{Cancel, Stopped};
use grammar_ide::report::Source;
use grammar_report::{Failure, Format, Part, Report};
use itertools::Itertools;
use serde_json::json;

use crate::input::{Input, ParserOptions, ReadOptions, is_stdin};
use crate::output::{self, Output, Status};

#[derive(Args)]
pub struct Arguments {
    /// The grammar, or - for standard input
    file: PathBuf,
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    #[command(flatten)]
    parsers: ParserOptions,
    /// Show this text as an example, instead of the file's %accept lines. It may be repeated
    #[arg(long = "input", value_name = "TEXT", allow_hyphen_values = true)]
    inputs: Vec<String>,
    /// Write one table or picture, such as sets, lalr1-table, lr0-automaton or rule:NAME
    #[arg(long, value_name = "PART")]
    export: Option<Part>,
    /// Name the parts that --export takes for this grammar
    #[arg(long, conflicts_with = "export")]
    list: bool,
    /// By default that of OUT's extension, or else html for the page, markdown for a table and svg
    /// for a picture
    #[arg(long, value_parser = ["html", "markdown", "csv", "latex", "svg", "dot", "text", "json"])]
    format: Option<String>,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<Status> {
    let target = arguments.output.as_ref().filter(|it| !is_stdin(it));
    let real = |path: &PathBuf| path.canonicalize().ok();
    if target.and_then(real).is_some_and(|it| Some(it) == real(&arguments.file)) {
        bail!("the report would overwrite the grammar; choose another file for `-o`");
    }
    let input = Input::read(&arguments.file, &arguments.read)?;
    let Some(model) = input.model() else { return Ok(Status::Findings) };
    let title = match input.path.file_name() {
        Some(name) if !is_stdin(&input.path) => name.to_string_lossy(),
        _ => "Grammar".into(),
    };
    let settings = arguments.parsers.settings();
    let cancel = Cancel::default();
    let source = Source::new(&title, &input.document, model, &settings, &cancel)
        .with_inputs(&arguments.inputs);
    let report = source.report(arguments.export.as_ref())?;
    if let Some(part) = &arguments.export {
        return export(&report, part, arguments, target, out);
    }
    let text = match arguments.format.as_deref() {
        None | Some("text") if arguments.list => list(&report),
        Some("json") if arguments.list => list_json(&report),
        _ if arguments.list => bail!("the list is written as text or json"),
        None | Some("html") => report.to_html()?,
        _ => bail!("the page is html; other formats go with `--export` or `--list`"),
    };
    write(target, out, &|out| out.write_all(text.as_bytes()))
}

fn export(
    report: &Report,
    part: &Part,
    arguments: &Arguments,
    target: Option<&PathBuf>,
    out: &mut Output,
) -> Result<Status> {
    let format = export_format(part, arguments)?;
    let written = report.exhibit(part).and_then(|exhibit| {
        let content = exhibit.export(format)?;
        Ok(write(target, out, &content))
    });
    match written {
        Err(Failure::Stopped(Stopped::Limit(limit))) => {
            output::complain(format_args!("limit: `{part}` would take {limit}"));
            Ok(Status::Findings)
        }
        written => written.with_context(|| format!("cannot export `{part}`"))?,
    }
}

/// To the file if there is one, and else to standard output.
fn write(
    target: Option<&PathBuf>,
    out: &mut Output,
    content: &dyn Fn(&mut dyn Write) -> io::Result<()>,
) -> Result<Status> {
    let write_file = |path| {
        let mut file = BufWriter::new(File::create(path)?);
        content(&mut file)?;
        file.flush()
    };
    match target {
        Some(path) => write_file(path)
            .with_context(|| format!("cannot write {}", crate::screen::name_of(path)))?,
        None => content(out)?,
    }
    Ok(Status::Fine)
}

fn export_format(part: &Part, arguments: &Arguments) -> Result<Format> {
    let extension = arguments.output.as_ref().and_then(|it| it.extension()?.to_str()?.parse().ok());
    let format = match &arguments.format {
        Some(name) => name.parse().ok(),
        None => extension.or(part.formats().first().copied()),
    };
    let offered = || format!("`{part}` is written as {}", format_names(part).join(" or "));
    format.filter(|it| part.formats().contains(it)).with_context(offered)
}

fn format_names(part: &Part) -> Vec<String> {
    part.formats().iter().map(|it| it.title().to_lowercase()).collect()
}

fn list(report: &Report) -> String {
    let line = |it: &Part| format!("{:<23} {}\n", it.to_string(), format_names(it).join(" "));
    report.parts().iter().map(line).collect()
}

fn list_json(report: &Report) -> String {
    let entry = |it: &Part| json!({"name": it.to_string(), "formats": format_names(it)});
    format!("{}\n", json!({"parts": report.parts().iter().map(entry).collect_vec()}))
}
