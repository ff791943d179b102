//! What several commands take from their argument and their document.

use grammar_analysis::Method;
use grammar_ide::{Model, Settings};
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::answer::{Answer, Failure};
use crate::snapshot::Snapshot;

pub(super) fn decode<T: DeserializeOwned>(arguments: Value) -> Answer<T> {
    serde_json::from_value(arguments).map_err(|error| Failure::BadArguments(error.to_string()))
}

/// The document's grammar, or the reason why there is none to work on.
pub(super) fn model(snapshot: &Snapshot) -> Answer<&Model> {
    snapshot.document().sound_model().map_err(|error| Failure::Refused(error.message.clone()))
}

/// The settings, with the optional `parsers` argument in the place of `--parser`.
pub(super) fn settings(snapshot: &Snapshot, arguments: &Value) -> Answer<Settings> {
    let names: Option<Vec<String>> = decode(arguments["parsers"].clone())?;
    let methods =
        names.iter().flatten().map(|name| name.parse::<Method>().map_err(Failure::BadArguments));
    Ok(Settings { forced_parsers: methods.collect::<Answer<_>>()?, ..snapshot.settings().clone() })
}
