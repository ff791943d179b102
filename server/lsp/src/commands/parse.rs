use serde_json::Value;

use crate::session::{Answer, Failure, Snapshot};

pub(super) fn run(_snapshot: &Snapshot, _arguments: Value) -> Answer<Value> {
    Err(Failure::Refused("not built yet".into()))
}
