//! `grammar-ls.convert`: the grammar in another form. A client that has its own way to show the
//! text asks for just that. The code action also says `open`, for the clients that have none.

use std::hash::BuildHasher;

use grammar_ide::{Converted, Target};
use serde_json::{Value, json};
use tower_lsp::lsp_types::{MessageType, ShowDocumentParams, Url};

use super::arguments::decode;
use crate::answer::{Answer, Failure};
use crate::cache;
use crate::session::Session;
use crate::snapshot::Snapshot;

pub(super) fn run(snapshot: &Snapshot, arguments: Value) -> Answer<Value> {
    let key = arguments["to"].as_str().unwrap_or_default();
    let target: Target = key.parse().map_err(Failure::Refused)?;
    let outcome =
        grammar_ide::convert(snapshot.document(), target, snapshot.settings(), &snapshot.cancel)?;
    let Converted { text, notes } = outcome.map_err(Failure::Refused)?;
    let mut result = json!({"text": text, "notes": notes, "languageId": target.language_id()});
    if arguments["open"] == true {
        // Each text has a file of its own, so that one that is being edited is not replaced.
        let hash = rustc_hash::FxBuildHasher.hash_one(&text);
        let path =
            cache::write_report(&format!("converted-{hash:016x}.{}", target.extension()), &text)
                .map_err(|error| Failure::Refused(format!("cannot write the result: {error}")))?;
        result["uri"] = json!(Url::from_file_path(path).ok());
    }
    Ok(result)
}

/// Asks the client to open the file that [`run`] wrote, if it wrote one, and shows the notes.
pub(super) fn show(session: &Session, result: &Value) {
    let Ok(uri) = decode::<Url>(result["uri"].clone()) else { return };
    let mut notes: Vec<String> = decode(result["notes"].clone()).unwrap_or_default();
    let client = session.client.clone();
    let can_show = session.state().support.show_document;
    // Awaiting the client's reply in the handler could deadlock the server.
    tokio::spawn(async move {
        let place = format!("the result is at {uri}");
        let params =
            ShowDocumentParams { uri, external: None, take_focus: Some(true), selection: None };
        if !can_show || !client.show_document(params).await.unwrap_or(false) {
            notes.insert(0, place);
        }
        if !notes.is_empty() {
            client
                .show_message(MessageType::INFO, format!("Converted: {}", notes.join("; ")))
                .await;
        }
    });
}
