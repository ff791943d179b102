use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;
use grammar_ide::{apply_edits, format};
use serde_json::json;

use crate::input::{self, Input, ReadOptions};
use crate::output::{self, Format, Output, Status};

#[derive(Args)]
pub struct Arguments {
    /// Files, folders, or - to format standard input to standard output
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing; name the files that would change, and exit with status 1 if there are any
    #[arg(long)]
    check: bool,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<Status> {
    let mut status = Status::Fine;
    let mut files = Vec::new();
    for path in input::walk(&arguments.paths) {
        let outcome = path.and_then(|path| format_file(&path, arguments, &mut files, out));
        status = status.max(outcome.unwrap_or_else(|error| {
            output::complain(format_args!("{error:#}"));
            Status::CouldNotRun
        }));
    }
    if arguments.format == Format::Json {
        output::unless_closed(output::write_json(out, &json!({"files": files})))?;
    }
    Ok(status)
}

fn format_file(
    path: &Path,
    arguments: &Arguments,
    files: &mut Vec<serde_json::Value>,
    out: &mut Output,
) -> Result<Status> {
    let input = Input::read(path, &arguments.read)?;
    let mut status = Status::Fine;
    let edits = format::format(&input.document).unwrap_or_else(|reason| {
        output::remark(format_args!("{} is left as it is: {reason}", input.name()));
        if !input.document.is_foreign() && !format::has_no_layout(&input.document) {
            status = Status::Findings;
        }
        Vec::new()
    });
    let text = apply_edits(input.document.text(), &edits);
    let is_changed = !edits.is_empty();
    let mut entry = json!({"path": path.to_string_lossy(), "changed": is_changed});
    if arguments.check {
        if is_changed && arguments.format == Format::Text {
            output::unless_closed(writeln!(out, "would format {}", input.name()))?;
        }
    } else if input::is_stdin(path) {
        match arguments.format {
            Format::Text => output::unless_closed(out.write_all(text.as_bytes()))?,
            Format::Json => entry["text"] = text.into(),
        }
    } else if is_changed {
        input.replace(&text)?;
    }
    files.push(entry);
    Ok(if arguments.check && is_changed { Status::Findings } else { status })
}
