use std::collections::HashSet;
use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use grammar_analysis::{Cancel, Grammar, Method};
use grammar_ide::explain::{Explained, explain_all};
use grammar_render::counterexample::{self as render, Room};
use grammar_render::{Page, counted};
use indicatif::{ProgressBar, ProgressStyle};
use itertools::Itertools;
use serde_json::{Value, json};

use crate::input::{Input, ParserOptions, ReadOptions};
use crate::output::{self, Format, Output, Status};

const ROOM: Room = Room { columns: 100, lines: 200 };

#[derive(Args)]
pub struct Arguments {
    /// The grammar, or - for standard input
    file: PathBuf,
    #[command(flatten)]
    parsers: ParserOptions,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    read: ReadOptions,
}

pub fn run(arguments: &Arguments, out: &mut Output) -> Result<Status> {
    let input = Input::read(&arguments.file, &arguments.read)?;
    let Some(model) = input.model() else { return Ok(Status::Findings) };
    let mut methods = input.document.methods(&arguments.parsers.settings());
    methods.sort_by_key(|it| it.is_ll());

    // It draws only on a terminal.
    let bar = ProgressBar::no_length();
    bar.set_style(ProgressStyle::with_template("{msg} conflicts {wide_bar} {pos}/{len}")?);
    let mut progress = |method: Method, done, total| {
        if done == 1 {
            bar.set_message(method.title());
            bar.set_length(total as u64);
        }
        bar.set_position(done as u64);
    };
    let explained = explain_all(model.analysis(), &methods, &Cancel::default(), &mut progress)?;
    bar.finish_and_clear();

    output::unless_closed(match arguments.format {
        Format::Json => write_json(out, model.grammar(), &explained),
        Format::Text => {
            out.write_all(page(model.grammar(), &methods, &explained).to_plain().as_bytes())
        }
    })?;
    for (method, limit) in &explained.limits {
        let title = method.title();
        output::complain(format_args!("limit: not every {title} conflict is explained: {limit}"));
    }
    Ok(if explained.limits.is_empty() { Status::Fine } else { Status::Findings })
}

fn write_json(out: &mut Output, grammar: &Grammar, explained: &Explained) -> io::Result<()> {
    let entries = |is_wanted: fn(Method) -> bool| {
        let examples = explained.examples.iter().filter(move |it| is_wanted(it.method()));
        examples.map(|it| render::to_json(grammar, it)).format(",")
    };
    let limits = explained.limits.iter();
    let limits: Value = limits
        .map(|(method, limit)| json!({"parser": method.key(), "message": limit.to_string()}))
        .collect();
    let lr = entries(|it| !it.is_ll());
    let ll1 = entries(|it| it == Method::Ll1);
    let llk = entries(|it| it.llk().is_some());
    writeln!(
        out,
        r#"{{"conflicts":[{lr}],"ll1_conflicts":[{ll1}],"llk_conflicts":[{llk}],"limits":{limits}}}"#
    )
}

/// Trees are drawn once for each pair of actions and verdict. Other such conflicts get a line.
fn page(grammar: &Grammar, methods: &[Method], explained: &Explained) -> Page {
    let mut page = Page::default();
    let mut drawn = HashSet::new();
    for example in &explained.examples {
        let heading = render::heading(grammar, example);
        let actions = example.derivations.each_ref().map(|it| it.production());
        if drawn.insert((example.method(), actions, example.verdict())) {
            page.heading(heading);
            render::describe(grammar, example, ROOM, &mut page);
            render::cost(grammar, example).into_iter().for_each(|cost| page.paragraph(cost));
        } else {
            let summary = render::summary(grammar, example);
            let detail = summary.split_once(": ").map_or(&*summary, |(_, detail)| detail);
            let mut lines = heading.plain(format!("\n  {detail}"));
            if let Some(cost) = render::cost(grammar, example) {
                lines = lines.plain("\n  ").append(cost);
            }
            page.paragraph(lines);
        }
    }
    page.paragraph(methods.iter().map(|&it| tally(it, explained)).join("\n"));
    page
}

fn tally(method: Method, explained: &Explained) -> String {
    let examples = explained.examples.iter().filter(|it| it.method() == method);
    let verdicts = examples.clone().filter_map(|it| Some(it.verdict()?.key())).counts();
    let verdicts = verdicts.iter().sorted().map(|(key, count)| format!("{count} {key}")).join(", ");
    let is_cut = explained.limits.iter().any(|&(cut, _)| cut == method);
    let losing = match examples.clone().filter(|it| it.lost.is_some()).count() {
        0 => String::new(),
        1 => "; the first loses a sentence".to_owned(),
        count => format!("; the first {count} lose a sentence"),
    };
    let count = match examples.count() {
        0 if !is_cut => "no conflicts".to_owned(),
        count => counted(count, "conflict") + if is_cut { " explained before a limit" } else { "" },
    };
    let detail = if verdicts.is_empty() { verdicts } else { format!(" ({verdicts})") };
    format!("{}: {count}{detail}{losing}", method.title())
}
