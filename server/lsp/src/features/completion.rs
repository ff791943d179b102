use grammar_ide::completion::{self, Kind};
use grammar_syntax::TextSize;
use tower_lsp::lsp_types::*;

use crate::session::{Answer, Snapshot};

pub fn complete(snapshot: &Snapshot, offset: TextSize) -> Answer<Option<CompletionResponse>> {
    let (replaced, candidates) = completion::complete(snapshot.document(), offset);
    let range = snapshot.converter().range(replaced);
    let items = candidates.into_iter().map(|candidate| CompletionItem {
        kind: Some(match candidate.kind {
            Kind::Nonterminal => CompletionItemKind::FUNCTION,
            Kind::Terminal => CompletionItemKind::VALUE,
            Kind::Keyword => CompletionItemKind::KEYWORD,
        }),
        sort_text: Some(format!("{}{}", candidate.kind as u8, candidate.text)),
        text_edit: Some(TextEdit::new(range, candidate.text.clone()).into()),
        label: candidate.text,
        detail: Some(candidate.detail),
        filter_text: candidate.typed_as,
        ..Default::default()
    });
    Ok(Some(match completion::is_cut(snapshot.document()) {
        true => CompletionList { is_incomplete: true, items: items.collect() }.into(),
        false => CompletionResponse::Array(items.collect()),
    }))
}
