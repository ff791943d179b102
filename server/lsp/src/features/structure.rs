//! Document symbols, folding, selection ranges and formatting.

use grammar_ide::navigation::{self, Entry};
use grammar_ide::{format, structure};
use tower_lsp::lsp_types::*;

use crate::answer::Answer;
use crate::convert::Converter;
use crate::snapshot::Snapshot;

/// The outline is cut here without a word.
const MOST_SYMBOLS: usize = 20_000;

pub fn symbol_kind(entry: &Entry) -> SymbolKind {
    if entry.is_rule { SymbolKind::FUNCTION } else { SymbolKind::CONSTANT }
}

#[expect(deprecated, reason = "the field must be given, though it is not used")]
pub fn flat_symbol(converter: &Converter, entry: &Entry) -> SymbolInformation {
    SymbolInformation {
        name: entry.name.clone(),
        kind: symbol_kind(entry),
        tags: None,
        deprecated: None,
        location: converter.location(entry.range),
        container_name: None,
    }
}

#[expect(deprecated, reason = "the field must be given, though it is not used")]
pub fn symbols(snapshot: &Snapshot) -> Answer<Option<DocumentSymbolResponse>> {
    let converter = snapshot.converter();
    let mut entries = navigation::outline(snapshot.document());
    entries.truncate(MOST_SYMBOLS);
    if !snapshot.support.nested_symbols {
        return Ok(Some(DocumentSymbolResponse::Flat(
            entries.iter().map(|it| flat_symbol(&converter, it)).collect(),
        )));
    }
    let nested = entries.into_iter().map(|entry| DocumentSymbol {
        kind: symbol_kind(&entry),
        name: entry.name,
        detail: Some(entry.detail),
        tags: None,
        deprecated: None,
        range: converter.range(entry.range),
        selection_range: converter.range(entry.name_range),
        children: None,
    });
    Ok(Some(DocumentSymbolResponse::Nested(nested.collect())))
}

pub fn folds(snapshot: &Snapshot) -> Answer<Option<Vec<FoldingRange>>> {
    let folds = structure::folds(snapshot.document()).into_iter().map(|fold| FoldingRange {
        start_line: fold.first_line as u32,
        end_line: fold.last_line as u32,
        kind: fold.is_comment.then_some(FoldingRangeKind::Comment),
        ..Default::default()
    });
    Ok(Some(folds.collect()))
}

pub fn selections(
    snapshot: &Snapshot,
    positions: &[Position],
) -> Answer<Option<Vec<SelectionRange>>> {
    let converter = snapshot.converter();
    let selection = |&position: &Position| {
        let outside_in =
            structure::selections(snapshot.document(), snapshot.offset(position)).into_iter().rev();
        outside_in.fold(None, |parent, range| {
            Some(SelectionRange { range: converter.range(range), parent: parent.map(Box::new) })
        })
    };
    Ok(positions.iter().map(selection).collect())
}

pub fn format(snapshot: &Snapshot) -> Answer<Option<Vec<TextEdit>>> {
    Ok(format::format(snapshot.document()).ok().map(|edits| snapshot.converter().text_edits(edits)))
}
