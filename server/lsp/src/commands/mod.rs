//! `workspace/executeCommand`. Each command takes one object with the document's `uri`.

mod arguments;
mod convert;
mod parse;
mod report;

use std::sync::Arc;

use grammar_ide::overview;
use grammar_render::json::AnalysisJson;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{ExecuteCommandParams, Url, WorkspaceEdit};

use self::arguments::{decode, model, settings};
use crate::answer::Answer;
use crate::command_names::*;
use crate::features::lens;
use crate::session::Session;
use crate::snapshot::Snapshot;

pub async fn execute(
    session: &Arc<Session>,
    params: ExecuteCommandParams,
) -> Result<Option<Value>> {
    let arguments = match params.arguments.into_iter().next() {
        Some(Value::String(uri)) => json!({"uri": uri}),
        arguments => arguments.unwrap_or_default(),
    };
    let command: fn(&Snapshot, Value) -> Answer<Value> = match &*params.command {
        ANALYZE => analyze,
        TABLES => tables,
        PARSE => parse::run,
        CONVERT => convert::run,
        REPORT => report::html,
        OPEN_REPORT => report::write_file,
        APPLY => return apply(session, arguments),
        VERDICT => {
            let verdict = session.read_latest(uri_of(&arguments)?, lens::steady_verdict).await?;
            return Ok(verdict.map(|verdict| json!(verdict)));
        }
        unknown => return Err(Error::invalid_params(format!("`{unknown}` is not a command"))),
    };
    let uri = uri_of(&arguments)?;
    let result = session.read(uri.clone(), move |it| command(it, arguments).map(Some)).await?;
    let result = result.ok_or_else(|| Error::invalid_params(format!("{uri} is not open")))?;
    if params.command == OPEN_REPORT {
        report::show(session, &result);
    } else if params.command == CONVERT {
        convert::show(session, &result);
    }
    Ok(Some(result))
}

fn uri_of(arguments: &Value) -> Result<Url> {
    decode(arguments["uri"].clone())
        .map_err(|_| Error::invalid_params("expected an object with a `uri`"))
}

fn analyze(snapshot: &Snapshot, arguments: Value) -> Answer<Value> {
    let model = model(snapshot)?;
    Ok(json!(AnalysisJson {
        analysis: model.analysis(),
        notation: snapshot.document().format().reading(),
        lexical: model.options.lexical.names(),
        methods: &overview::methods(model, &settings(snapshot, &arguments)?),
        with_tables: arguments["tables"] == true,
    }))
}

fn tables(snapshot: &Snapshot, arguments: Value) -> Answer<Value> {
    let document = snapshot.document();
    let model = model(snapshot)?;
    let methods = document.methods(&settings(snapshot, &arguments)?);
    let page = overview::page(document, model, &methods, &methods, &snapshot.cancel)?;
    Ok(json!({"text": page.to_plain()}))
}

/// Code actions for a client that takes only commands.
fn apply(session: &Session, arguments: Value) -> Result<Option<Value>> {
    #[derive(Deserialize)]
    struct Arguments {
        uri: Url,
        version: i32,
        edit: WorkspaceEdit,
    }
    let Arguments { uri, version, edit } = decode(arguments)?;
    if session.state().buffers.get(&uri).is_none_or(|buffer| buffer.latest.version != version) {
        return Err(Error::content_modified());
    }
    let client = session.client.clone();
    tokio::spawn(async move { client.apply_edit(edit).await });
    Ok(None)
}
