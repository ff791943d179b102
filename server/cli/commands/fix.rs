use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::Args;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use grammar_analysis::{Cancel, Grammar};
use grammar_ide::apply_edits;
use grammar_ide::refactor::{self, Chain, Kind, Refusal, Scope};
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
    let document = &input.document;
    let settings = arguments.parsers.settings();
    let cancel = Cancel::default();
    let outcome = match arguments.apply {
        Kind::Lalr1 => refactor::cure_all(document, &scope, &settings, &cancel),
        kind => refactor::refactor(document, kind, &scope, &settings, &cancel)
            .map(|edits| Chain { edits, ..Chain::default() }),
    };
    let Chain { edits, applied, remaining } = match outcome {
        Ok(chain) => chain,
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
    let mut result = json!({"changed": !edits.is_empty(), "text": text});
    if arguments.apply == Kind::Lalr1 {
        result["applied"] = json!(applied);
        result["remaining"] = json!(remaining);
    }
    applied.iter().for_each(|title| output::remark(format_args!("applied: {title}")));
    for warning in &remaining {
        output::complain(format_args!("no safe cure was found in {} for {warning}", input.name()));
    }
    if edits.is_empty()
        && let Some(reason) = refactor::why_unchanged(document, arguments.apply, &settings)
    {
        output::remark(format_args!("{} is unchanged: {reason}", input.name()));
    }
    match arguments.format {
        Format::Json => output::write_json(out, &result)?,
        Format::Text if arguments.write => {}
        Format::Text => out.write_all(text.as_bytes())?,
    }
    Ok(if remaining.is_empty() { Status::Fine } else { Status::Findings })
}
