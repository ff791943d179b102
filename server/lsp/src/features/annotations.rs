//! What is shown on top of the text: hover, the code lens and inlay hints.

use grammar_ide::{inlay_hints, overview};
use grammar_syntax::TextSize;
use serde_json::json;
use tower_lsp::lsp_types::*;

use crate::commands::OPEN_REPORT;
use crate::session::{Answer, Snapshot};

pub fn hover(snapshot: &Snapshot, offset: TextSize) -> Answer<Option<Hover>> {
    let hover =
        grammar_ide::hover(snapshot.document(), offset, snapshot.settings(), &snapshot.cancel)?;
    Ok(hover.map(|hover| Hover {
        contents: HoverContents::Markup(match snapshot.support.markdown {
            true => MarkupContent { kind: MarkupKind::Markdown, value: hover.page.to_markdown() },
            false => MarkupContent { kind: MarkupKind::PlainText, value: hover.page.to_plain() },
        }),
        range: Some(snapshot.converter().range(hover.range)),
    }))
}

pub fn code_lens(snapshot: &Snapshot) -> Answer<Option<Vec<CodeLens>>> {
    if !snapshot.config.code_lens {
        return Ok(Some(Vec::new()));
    }
    let title = overview::verdict_line(snapshot.document(), snapshot.settings(), &snapshot.cancel)?;
    let command = title.map(|title| {
        Command::new(title, OPEN_REPORT.into(), Some(vec![json!({"uri": snapshot.uri})]))
    });
    Ok(Some(
        command
            .into_iter()
            .map(|it| CodeLens { range: Range::default(), command: Some(it), data: None })
            .collect(),
    ))
}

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
