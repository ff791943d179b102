use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::{Args, ValueEnum};
use grammar_analysis::Cancel;
use grammar_ide::run::{self, Failure};
use grammar_render::run::automata::{Named, Stage};

use super::parse::fail;
use crate::input::{Input, ReadOptions};
use crate::output::{self, Output, Status};

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    /// For a person
    #[default]
    #[value(alias = "human")]
    Text,
    Json,
    /// Three Graphviz graphs: nfa, dfa and minimal
    Dot,
}

#[derive(Args)]
pub struct Arguments {
    /// The grammar whose tokens to use, or - for standard input
    #[arg(required_unless_present = "regex")]
    file: Option<PathBuf>,
    /// A pattern, without slashes, to use in place of a file
    #[arg(long, value_name = "R", conflicts_with = "file", allow_hyphen_values = true)]
    regex: Option<String>,
    /// Only this token or fragment of the file
    #[arg(long, value_name = "NAME", conflicts_with = "regex", allow_hyphen_values = true)]
    token: Option<String>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<Status> {
    let cancel = &Cancel::default();
    let mut show = |built: Result<Named, Failure>, name: &str, text: &str| match built {
        Ok(named) => write(&named, arguments.format, out).map(|()| Status::Fine),
        Err(limit @ Failure::Stopped(_)) => {
            output::complain(limit);
            Ok(Status::Findings)
        }
        Err(failure) => fail(failure, name, text),
    };
    let Some(file) = &arguments.file else {
        let regex = arguments.regex.as_deref().unwrap_or_default();
        return show(run::regex_automata(regex, cancel), "--regex", regex);
    };
    let input = Input::read(file, &arguments.read)?;
    let Some(model) = input.model() else { return Ok(Status::Findings) };
    let built = run::automata(&input.document, model, arguments.token.as_deref(), cancel);
    show(built, &input.name(), input.document.text())
}

fn write(named: &Named, format: Format, out: &mut Output) -> Result<()> {
    match format {
        Format::Text => out.write_all(named.page().to_plain().as_bytes())?,
        Format::Json => output::write_json(out, named)?,
        Format::Dot => {
            Stage::ALL.iter().try_for_each(|&it| out.write_all(named.to_dot(it).as_bytes()))?
        }
    }
    Ok(())
}
