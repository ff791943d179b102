//! Completion. Any word may be a new symbol, so no candidate is safe to accept unasked. Yet many
//! editors open the list at every key, and accept its first entry on Enter.

use grammar_ide::completion::{self, Candidate, Kind};
use grammar_syntax::TextSize;
use tower_lsp::lsp_types::*;

use crate::answer::Answer;
use crate::snapshot::Snapshot;

/// It starts a directive. With `$` too, Neovim's list would overwrite the keys that follow `$1`.
pub const TRIGGERS: [&str; 1] = ["%"];
/// One letter is far more often a terminal than the start of a word for `ε`.
const SHORTEST_ABBREVIATION: usize = 2;

/// `is_unasked` says that a keystroke, and not the user, asked for the list.
pub fn complete(
    snapshot: &Snapshot,
    offset: TextSize,
    is_unasked: bool,
) -> Answer<Option<CompletionResponse>> {
    if is_unasked && !snapshot.config.complete_while_typing.covers(&snapshot.open.language) {
        return Ok(Some(CompletionResponse::Array(Vec::new())));
    }
    let (replaced, mut candidates) = completion::complete(snapshot.document(), offset);
    let typed = &snapshot.document().text()[replaced];
    let is_too_short = (1..SHORTEST_ABBREVIATION).contains(&typed.chars().count());
    let count = candidates.len();
    candidates.retain(|found| {
        !is_too_short || found.typed_as.as_ref().is_none_or(|word| !word.starts_with(typed))
    });
    let mut is_incomplete = completion::is_cut(snapshot.document()) || candidates.len() < count;

    let range = snapshot.converter().range(replaced);
    let mut items: Vec<_> = candidates.into_iter().map(|found| item(found, range, typed)).collect();
    // Neovim inserts the first entry as soon as a trigger character opens the list.
    if is_unasked && TRIGGERS.contains(&typed) && !items.is_empty() {
        let unchanged = Candidate {
            text: typed.into(),
            kind: Kind::Keyword,
            detail: "as typed".into(),
            typed_as: None,
        };
        items.insert(0, item(unchanged, range, typed));
        is_incomplete = true;
    }
    Ok(Some(if is_incomplete {
        CompletionList { is_incomplete, items }.into()
    } else {
        CompletionResponse::Array(items)
    }))
}

fn item(candidate: Candidate, range: Range, typed: &str) -> CompletionItem {
    let is_typed = candidate.text == typed;
    let rank = if is_typed { 0 } else { 1 + candidate.kind as u8 };
    CompletionItem {
        kind: Some(match candidate.kind {
            Kind::Nonterminal => CompletionItemKind::FUNCTION,
            Kind::Terminal => CompletionItemKind::VALUE,
            Kind::Value => CompletionItemKind::VARIABLE,
            Kind::Keyword => CompletionItemKind::KEYWORD,
        }),
        sort_text: Some(format!("{rank}{}", candidate.text)),
        preselect: is_typed.then_some(true),
        text_edit: Some(TextEdit::new(range, candidate.text.clone()).into()),
        label: candidate.text,
        detail: Some(candidate.detail),
        filter_text: candidate.typed_as,
        ..Default::default()
    }
}
