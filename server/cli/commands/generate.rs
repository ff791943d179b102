use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use grammar_analysis::Cancel;
use grammar_render::counted;
use grammar_runtime::sentences::{self, Wanted};
use itertools::Itertools;
use serde::Serialize;

use crate::input::{Input, ReadOptions};
use crate::output::{self, Format, Output, Status};

#[derive(Args)]
pub struct Arguments {
    /// The grammar, or - for standard input
    file: PathBuf,
    /// How many sentences to list
    #[arg(long, value_name = "N", default_value_t = 10)]
    count: usize,
    /// List no sentence with more tokens than this
    #[arg(long, value_name = "N")]
    max_length: Option<usize>,
    /// Draw sentences at random; the same seed gives the same sentences
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    read: ReadOptions,
}

#[derive(Serialize)]
struct Json<'a> {
    sentences: Vec<Vec<&'a str>>,
    complete: bool,
    limit: Option<String>,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<Status> {
    let input = Input::read(&arguments.file, &arguments.read)?;
    let Some(model) = input.model() else { return Ok(Status::Findings) };
    let model = input.document.written_model().unwrap_or(model);
    let grammar = model.grammar();
    let cancel = &Cancel::default();
    let wanted =
        Wanted { count: arguments.count, longest: arguments.max_length, steps: sentences::STEPS };
    let found = match arguments.seed {
        Some(seed) => sentences::random(grammar, wanted, seed, cancel)?,
        None => sentences::shortest(grammar, grammar.start(), wanted, cancel)?,
    };
    let names =
        found.list.iter().map(|tokens| tokens.iter().map(|&it| grammar.name(it)).collect_vec());
    match arguments.format {
        Format::Json => {
            let limit = found.limit.map(|it| it.to_string());
            output::write_json(
                out,
                &Json { sentences: names.collect(), complete: found.is_complete, limit },
            )?;
        }
        Format::Text => {
            for words in names {
                writeln!(
                    out,
                    "{}",
                    if words.is_empty() { "ε".to_owned() } else { words.join(" ") }
                )?;
            }
            if found.list.is_empty() && found.is_complete {
                let within =
                    arguments.max_length.map(|it| format!(" of at most {}", counted(it, "token")));
                output::remark(format_args!(
                    "the grammar has no sentence{}",
                    within.unwrap_or_default()
                ));
            }
        }
    }
    let Some(limit) = found.limit else { return Ok(Status::Fine) };
    output::complain(format_args!(
        "stopped at a limit after {}: {limit}",
        counted(found.list.len(), "sentence")
    ));
    Ok(Status::Findings)
}
