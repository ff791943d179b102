//! `convert`: prints the grammar in another form.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use grammar_analysis::Cancel;
use grammar_ide::{Converted, Settings, Target, convert};
use serde_json::json;

use crate::input::{Input, ReadOptions};
use crate::output::{self, Format, Output, Status};

#[derive(Args)]
pub struct Arguments {
    /// The grammar, or - for standard input
    file: PathBuf,
    /// The form to print it in
    #[arg(long, value_name = "FORM", ignore_case = true, value_parser = targets())]
    to: Target,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    read: ReadOptions,
}

fn targets() -> impl TypedValueParser<Value = Target> {
    PossibleValuesParser::new(Target::ALL.map(Target::key)).try_map(|key| key.parse::<Target>())
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<Status> {
    let input = Input::read(&arguments.file, &arguments.read)?;
    if input.model().is_none() {
        return Ok(Status::Findings);
    }
    let outcome = convert(&input.document, arguments.to, &Settings::default(), &Cancel::default());
    let Converted { text, notes } = match outcome.unwrap_or_else(|limit| Err(limit.to_string())) {
        Ok(converted) => converted,
        Err(reason) => {
            output::complain(format_args!("{} is not converted: {reason}", input.name()));
            return Ok(Status::Findings);
        }
    };
    notes.iter().for_each(output::remark);
    match arguments.format {
        Format::Text => out.write_all(text.as_bytes())?,
        Format::Json => output::write_json(out, &json!({"text": text, "notes": notes}))?,
    }
    Ok(Status::Fine)
}
