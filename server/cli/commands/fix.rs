use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use grammar_analysis::{Cancel, Grammar};
use grammar_ide::apply_edits;
use grammar_ide::refactor::{Kind, Refusal, Scope, refactor};
use serde_json::json;

use crate::input::{Input, ParserOptions, ReadOptions};
use crate::output::{self, Format, Output, Status};

#[derive(Args)]
pub struct Arguments {
    /// The grammar, or - for standard input
    file: PathBuf,
    /// The refactoring
    #[arg(long, value_name = "KIND", value_parser = kinds())]
    apply: Kind,
    /// Apply it to this rule only
    #[arg(long, value_name = "NAME")]
    rule: Option<String>,
    /// For extract: the symbols, with spaces between them
    #[arg(
        long,
        allow_hyphen_values = true,
        required_if_eq("apply", "extract"),
        conflicts_with = "rule"
    )]
    symbols: Option<String>,
    /// Replace the file instead of printing it
    #[arg(long)]
    write: bool,
    #[command(flatten)]
    parsers: ParserOptions,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    read: ReadOptions,
}

fn kinds() -> impl TypedValueParser<Value = Kind> {
    PossibleValuesParser::new(
        Kind::ALL.iter().map(|it| PossibleValue::new(it.key()).help(it.summary())),
    )
    .try_map(|it| it.parse::<Kind>())
}

fn scope(arguments: &Arguments, grammar: &Grammar) -> Result<Scope> {
    let find = |name: &str| {
        grammar.find(name).with_context(|| format!("the grammar has no symbol `{name}`"))
    };
    Ok(match (&arguments.rule, &arguments.symbols) {
        (Some(name), _) => {
            Scope::Rule(find(name)?.nonterminal().with_context(|| format!("`{name}` has no rule"))?)
        }
        (_, Some(names)) => {
            Scope::Symbols(names.split_whitespace().map(find).collect::<Result<_>>()?)
        }
        _ => Scope::File,
    })
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<Status> {
    let input = Input::read(&arguments.file, &arguments.read)?;
    let Some(model) = input.model() else { return Ok(Status::Findings) };
    let scope = scope(arguments, model.grammar())?;
    let edits = match refactor(
        &input.document,
        arguments.apply,
        &scope,
        &arguments.parsers.settings(),
        &Cancel::default(),
    ) {
        Ok(edits) => edits,
        Err(refusal) => {
            let reason =
                if let Refusal::Because(reason) = refusal { reason } else { "cancelled".into() };
            output::complain(format_args!(
                "cannot apply {} to {}: {reason}",
                arguments.apply.key(),
                input.name()
            ));
            if arguments.format == Format::Json {
                output::unless_closed(output::write_json(
                    out,
                    &json!({"changed": false, "reason": reason}),
                ))?;
            }
            return Ok(Status::Findings);
        }
    };
    let text = apply_edits(input.document.text(), &edits);
    if arguments.write && !edits.is_empty() {
        input.replace(&text)?;
    }
    match arguments.format {
        Format::Json => {
            output::write_json(out, &json!({"changed": !edits.is_empty(), "text": text}))?
        }
        Format::Text if arguments.write => {}
        Format::Text => out.write_all(text.as_bytes())?,
    }
    Ok(Status::Fine)
}
