use serde_json::Value;

use crate::session::{Answer, Failure, Session, Snapshot};

/// The report page, for a client that shows it itself.
pub(super) fn html(_snapshot: &Snapshot, _arguments: Value) -> Answer<Value> {
    Err(Failure::Refused("not built yet".into()))
}

/// Writes the page to a file, and returns its `uri`.
pub(super) fn write_file(_snapshot: &Snapshot, _arguments: Value) -> Answer<Value> {
    Err(Failure::Refused("not built yet".into()))
}

/// Asks the client to open what [`write_file`] returned.
pub(super) fn show(_session: &Session, _written: &Value) {}
