//! FIRST and FOLLOW beside each rule.

use grammar_ide::inlay_hints;
use grammar_syntax::TextSize;
use tower_lsp::lsp_types::*;

use crate::answer::Answer;
use crate::snapshot::Snapshot;

pub fn inlay_hints(snapshot: &Snapshot, range: Range) -> Answer<Option<Vec<InlayHint>>> {
    if !snapshot.config.inlay_hints {
        return Ok(Some(Vec::new()));
    }
    let converter = snapshot.converter();
    let hints = inlay_hints::inlay_hints(
        snapshot.document(),
        snapshot.text_range(range),
        &snapshot.cancel,
    )?;
    let convert = |(offset, label): (TextSize, String)| InlayHint {
        position: converter.position(offset),
        label: label.into(),
        kind: None,
        text_edits: None,
        tooltip: None,
        padding_left: Some(true),
        padding_right: None,
        data: None,
    };
    Ok(Some(hints.into_iter().map(convert).collect()))
}
