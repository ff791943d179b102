//! Hover, as Markdown or as plain text.

use grammar_syntax::TextSize;
use tower_lsp::lsp_types::*;

use crate::answer::Answer;
use crate::snapshot::Snapshot;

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
