use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use grammar_analysis::Cancel;
use grammar_ide::overview;
use grammar_render::json::AnalysisJson;

use crate::input::{Input, ParserOptions, ReadOptions};
use crate::output::{self, Format, Output, Status};

#[derive(Args)]
pub struct Arguments {
    /// The grammar, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    parsers: ParserOptions,
    /// Add each parser's item sets and table
    #[arg(long)]
    tables: bool,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<Status> {
    let input = Input::read(&arguments.file, &arguments.read)?;
    let Some(model) = input.model() else { return Ok(Status::Findings) };
    let analysis = model.analysis();
    let cancel = &Cancel::default();
    let methods = &overview::methods(model, &arguments.parsers.settings());
    match arguments.format {
        Format::Json => {
            let json = AnalysisJson {
                analysis,
                notation: input.document.format().reading(),
                lexical: model.options.lexical.names(),
                methods,
                with_tables: arguments.tables,
            };
            output::write_json(out, &json)?;
        }
        Format::Text => {
            let tables = if arguments.tables { &methods[..] } else { &[] };
            let page = overview::page(&input.document, model, methods, tables, cancel)?;
            out.write_all(page.to_plain().as_bytes())?;
        }
    }
    let is_complete = methods.iter().all(|&method| analysis.conflict_count(method, cancel).is_ok());
    Ok(if is_complete { Status::Fine } else { Status::Findings })
}
