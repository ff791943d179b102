use std::io::Write;
use std::path::PathBuf;

use anyhow::{Result, bail};
use clap::{ArgGroup, Args};
use grammar_analysis::Cancel;
use grammar_ide::Settings;
use grammar_ide::run::{self, Failure, Parser, Recovery, Request};
use grammar_render::run::RunJson;
use grammar_runtime::lexical::Scanner;

use crate::input::{self, Input, ReadOptions};
use crate::output::{self, Format, Output, Status};
use crate::snippets;

#[derive(Args)]
#[command(group(ArgGroup::new("text").required(true)))]
pub struct Arguments {
    /// The grammar, or - for standard input
    file: PathBuf,
    /// The text to parse
    #[arg(long, value_name = "TEXT", group = "text", allow_hyphen_values = true)]
    input: Option<String>,
    /// A file with the text to parse, or - for standard input
    #[arg(long, value_name = "PATH", group = "text")]
    input_file: Option<PathBuf>,
    /// ll1 to ll9, lr0, slr1, lalr1, ielr1, lr1, backtrack, earley, glr or cyk [default: the file's
    /// own parser if it is GLR or has no conflict, else earley]
    #[arg(long, value_name = "K")]
    parser: Option<Parser>,
    /// How to go on after an error: repair, panic, error (Yacc's error rules), global or none
    #[arg(long, value_name = "KIND", default_value = "repair")]
    recovery: Recovery,
    /// Keep no trace, tokens, trees or derivations; for large inputs
    #[arg(long)]
    brief: bool,
    /// How many trees of an ambiguous input to show
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..=100))]
    trees: u16,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    read: ReadOptions,
}

/// Errors in the patterns are findings in `text`; any other failure means that nothing could run.
pub(super) fn fail(failure: Failure, name: &str, text: &str) -> Result<Status> {
    let Failure::Patterns(errors) = failure else { bail!(failure) };
    snippets::to_stderr(name, text, &errors[..errors.len().min(snippets::MOST_ON_STDERR)]);
    Ok(Status::Findings)
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<Status> {
    let text = match &arguments.input_file {
        Some(path) if input::is_stdin(path) && input::is_stdin(&arguments.file) => {
            bail!("the grammar and the input cannot both come from standard input")
        }
        Some(path) => {
            let (text, _) = input::read_text(path, &arguments.read, Scanner::INPUT.most)?;
            text
        }
        None => arguments.input.clone().unwrap_or_default(),
    };
    let input = Input::read(&arguments.file, &arguments.read)?;
    let Some(model) = input.model() else { return Ok(Status::Findings) };
    let request = Request {
        parser: arguments.parser,
        recovery: arguments.recovery,
        is_brief: arguments.brief,
        trees: arguments.trees.into(),
    };
    let parsed = match run::parse(
        &input.document,
        model,
        &Settings::default(),
        &text,
        request,
        &Cancel::default(),
    ) {
        Ok(parsed) => parsed,
        Err(failure) => return fail(failure, &input.name(), input.document.text()),
    };
    output::unless_closed(match arguments.format {
        Format::Json => output::write_json(out, &RunJson { parsed: &parsed, deepest_tree: None }),
        Format::Text => out.write_all(parsed.page().to_plain().as_bytes()),
    })?;
    Ok(if parsed.run.is_accepted() { Status::Fine } else { Status::Findings })
}
