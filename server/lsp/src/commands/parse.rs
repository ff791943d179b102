//! `grammar-ls.parse`: the JSON of `parse`, and its plain rendering as `text`.

use grammar_ide::run::{self, Request};
use grammar_render::run::RunJson;
use serde::Deserialize;
use serde_json::Value;

use super::arguments::{decode, model};
use crate::answer::{Answer, Failure};
use crate::snapshot::Snapshot;

/// A reply is a `Value`, which recurses, and so do the clients' readers.
const DEEPEST_TREE: usize = 200;
/// A longer run is answered as `--brief` would: a `Value` takes far more memory than its text.
const MOST_MOVES: usize = 200_000;

#[derive(Deserialize)]
struct Arguments {
    input: String,
    parser: Option<String>,
    recovery: Option<String>,
}

pub(super) fn run(snapshot: &Snapshot, arguments: Value) -> Answer<Value> {
    let Arguments { input, parser, recovery } = decode(arguments)?;
    let request = Request {
        parser: parser.map(|it| it.parse()).transpose().map_err(Failure::BadArguments)?,
        recovery: recovery
            .map_or(Ok(Default::default()), |it| it.parse())
            .map_err(Failure::BadArguments)?,
        ..Request::default()
    };
    let document = snapshot.document();
    let settings = snapshot.settings();
    let mut parsed =
        run::parse(document, model(snapshot)?, settings, &input, request, &snapshot.cancel)
            .map_err(|failure| match failure {
                run::Failure::Stopped(stopped) => Failure::Stopped(stopped),
                other => Failure::Refused(other.to_string()),
            })?;
    let text = parsed.page().to_plain();
    if parsed.tokens.len() + parsed.run.productions.len() > MOST_MOVES {
        parsed.is_brief = true;
        parsed.run.trace.steps.clear();
        parsed.notes.push("the run is too long to send whole; the `parse` command gives it".into());
    }
    let json = serde_json::to_value(RunJson { parsed: &parsed, deepest_tree: Some(DEEPEST_TREE) });
    let mut json = json.map_err(|error| Failure::Refused(error.to_string()))?;
    json["text"] = text.into();
    if parsed.run.trace.triangle.is_some() {
        json["exports"] = grammar_ide::report::stepper_exports(&parsed);
    }
    Ok(json)
}
