//! `workspace/executeCommand`. Each command takes one object with the document's `uri`.

mod parse;
mod report;

use grammar_analysis::Method;
use grammar_ide::{Model, Settings, overview};
use grammar_render::json::AnalysisJson;
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{ExecuteCommandParams, Url, WorkspaceEdit};

use crate::session::{Answer, Failure, Session, Snapshot};

pub const ANALYZE: &str = "grammar-ls.analyze";
pub const TABLES: &str = "grammar-ls.tables";
pub const PARSE: &str = "grammar-ls.parse";
pub const REPORT: &str = "grammar-ls.report";
pub const OPEN_REPORT: &str = "grammar-ls.openReport";
pub const APPLY: &str = "grammar-ls.applyEdit";
pub const NAMES: [&str; 6] = [ANALYZE, TABLES, PARSE, REPORT, OPEN_REPORT, APPLY];

pub async fn execute(session: &Session, params: ExecuteCommandParams) -> Result<Option<Value>> {
    let arguments = match params.arguments.into_iter().next() {
        Some(Value::String(uri)) => json!({"uri": uri}),
        arguments => arguments.unwrap_or_default(),
    };
    let command: fn(&Snapshot, Value) -> Answer<Value> = match &*params.command {
        ANALYZE => analyze,
        TABLES => tables,
        PARSE => parse::run,
        REPORT => report::html,
        OPEN_REPORT => report::write_file,
        APPLY => return apply(session, arguments),
        unknown => return Err(Error::invalid_params(format!("`{unknown}` is not a command"))),
    };
    let uri: Url = decode(arguments["uri"].clone())
        .map_err(|_| Error::invalid_params("expected an object with a `uri`"))?;
    let result = session.read(uri.clone(), move |it| command(it, arguments).map(Some)).await?;
    let result = result.ok_or_else(|| Error::invalid_params(format!("{uri} is not open")))?;
    if params.command == OPEN_REPORT {
        report::show(session, &result);
    }
    Ok(Some(result))
}

fn decode<T: DeserializeOwned>(arguments: Value) -> Answer<T> {
    serde_json::from_value(arguments).map_err(|error| Failure::BadArguments(error.to_string()))
}

/// The document's grammar, or the reason why there is none to work on.
fn model(snapshot: &Snapshot) -> Answer<&Model> {
    snapshot.document().sound_model().map_err(|it| Failure::Refused(it.message.clone()))
}

/// The settings, with the optional `parsers` argument in the place of `--parser`.
fn settings(snapshot: &Snapshot, arguments: &Value) -> Answer<Settings> {
    let names: Option<Vec<String>> = decode(arguments["parsers"].clone())?;
    let methods =
        names.iter().flatten().map(|name| name.parse::<Method>().map_err(Failure::BadArguments));
    Ok(Settings { forced_parsers: methods.collect::<Answer<_>>()?, ..snapshot.settings().clone() })
}

fn analyze(snapshot: &Snapshot, arguments: Value) -> Answer<Value> {
    let model = model(snapshot)?;
    Ok(json!(AnalysisJson {
        analysis: model.analysis(),
        notation: snapshot.document().format().reading(),
        methods: &overview::methods(model, &settings(snapshot, &arguments)?),
        with_tables: arguments["tables"] == true,
    }))
}

fn tables(snapshot: &Snapshot, arguments: Value) -> Answer<Value> {
    let (document, model) = (snapshot.document(), model(snapshot)?);
    let methods = document.methods(&settings(snapshot, &arguments)?);
    Ok(
        json!({"text": overview::page(document, model, &methods, &methods, &snapshot.cancel)?.to_plain()}),
    )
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
    if session.state().documents.get(&uri).is_none_or(|open| open.version != version) {
        return Err(Error::content_modified());
    }
    let client = session.client.clone();
    tokio::spawn(async move { client.apply_edit(edit).await });
    Ok(None)
}
