//! `grammar-ls.report` and `grammar-ls.openReport`.

use std::hash::BuildHasher;
use std::path::PathBuf;

use grammar_ide::Code;
use grammar_ide::report::{Destination, Source};
use serde_json::{Value, json};
use tower_lsp::lsp_types::{MessageType, Position, ShowDocumentParams, Url};

use super::arguments::{decode, model, settings};
use crate::answer::{Answer, Failure};
use crate::cache;
use crate::session::Session;
use crate::snapshot::Snapshot;

/// How much of the grammar's file name goes into the report's.
const LONGEST_STEM: usize = 60;

fn file_name(uri: &Url) -> String {
    let path = uri.to_file_path().unwrap_or_else(|()| PathBuf::from(uri.path()));
    path.file_name().map_or("grammar".into(), |it| it.to_string_lossy().into())
}

/// From the optional `section`, `line`, `character` and `code`.
fn destination(snapshot: &Snapshot, arguments: &Value) -> Destination {
    let position = decode::<Position>(arguments.clone()).ok();
    Destination {
        section: arguments["section"].as_str().map(String::from),
        offset: position.map(|position| snapshot.offset(position)),
        code: arguments["code"].as_str().and_then(Code::from_key),
    }
}

fn page(snapshot: &Snapshot, arguments: &Value) -> Answer<String> {
    let title = file_name(&snapshot.uri);
    let settings = settings(snapshot, arguments)?;
    let source =
        Source::new(&title, snapshot.document(), model(snapshot)?, &settings, &snapshot.cancel);
    Ok(source.opening_at(destination(snapshot, arguments)).report(None)?.to_html()?)
}

/// The report page, for a client that shows it itself.
pub(super) fn html(snapshot: &Snapshot, arguments: Value) -> Answer<Value> {
    Ok(json!({"html": page(snapshot, &arguments)?}))
}

/// Writes the page to a file, and returns its `uri`. A document keeps its file, so a browser can
/// reload it.
pub(super) fn write_file(snapshot: &Snapshot, arguments: Value) -> Answer<Value> {
    let page = page(snapshot, &arguments)?;
    let plain = |c: char| if c.is_ascii_alphanumeric() { c } else { '-' };
    let stem: String = file_name(&snapshot.uri).chars().take(LONGEST_STEM).map(plain).collect();
    let name =
        format!("{stem}-{:016x}.html", rustc_hash::FxBuildHasher.hash_one(snapshot.uri.as_str()));
    let path = cache::write_report(&name, &page)
        .map_err(|error| Failure::Refused(format!("cannot write the report: {error}")))?;
    let uri = Url::from_file_path(&path)
        .map_err(|()| Failure::Refused(format!("the report is in {}", path.display())))?;
    Ok(json!({"uri": uri}))
}

/// Asks the client to open what [`write_file`] returned, or else says where it is.
pub(super) fn show(session: &Session, written: &Value) {
    let Ok(uri) = decode::<Url>(written["uri"].clone()) else { return };
    let client = session.client.clone();
    let can_show = session.state().support.show_document;
    // Awaiting the client's reply in the handler could deadlock the server.
    tokio::spawn(async move {
        let message = format!("The report is at {uri}");
        let params =
            ShowDocumentParams { uri, external: Some(true), take_focus: None, selection: None };
        if !can_show || !client.show_document(params).await.unwrap_or(false) {
            client.show_message(MessageType::INFO, message).await;
        }
    });
}
