//! Definitions, references, rename and the call hierarchy.

use grammar_ide::navigation::{self, Call, Entry};
use grammar_ide::rename;
use grammar_syntax::TextSize;
use tower_lsp::lsp_types::*;

use crate::answer::{Answer, Failure};
use crate::convert::Converter;
use crate::snapshot::Snapshot;

pub fn definition(snapshot: &Snapshot, offset: TextSize) -> Answer<Option<GotoDefinitionResponse>> {
    let converter = snapshot.converter();
    let places: Vec<_> = navigation::definitions(snapshot.document(), offset)
        .into_iter()
        .map(|it| converter.location(it))
        .collect();
    Ok((!places.is_empty()).then(|| places.into()))
}

pub fn references(
    snapshot: &Snapshot,
    offset: TextSize,
    with_declaration: bool,
) -> Answer<Option<Vec<Location>>> {
    let converter = snapshot.converter();
    let references = navigation::references(snapshot.document(), offset);
    let wanted = references.iter().filter(|it| with_declaration || !it.is_definition);
    Ok(Some(wanted.map(|it| converter.location(it.range)).collect()))
}

pub fn highlights(snapshot: &Snapshot, offset: TextSize) -> Answer<Option<Vec<DocumentHighlight>>> {
    let converter = snapshot.converter();
    let highlights = navigation::references(snapshot.document(), offset).into_iter().map(|it| {
        DocumentHighlight {
            range: converter.range(it.range),
            kind: Some(if it.is_definition {
                DocumentHighlightKind::WRITE
            } else {
                DocumentHighlightKind::READ
            }),
        }
    });
    Ok(Some(highlights.collect()))
}

pub fn prepare_rename(
    snapshot: &Snapshot,
    offset: TextSize,
) -> Answer<Option<PrepareRenameResponse>> {
    let range = rename::prepare(snapshot.document(), offset).map_err(Failure::Refused)?;
    Ok(range.map(|it| PrepareRenameResponse::Range(snapshot.converter().range(it))))
}

/// The edit, and what the user should know of uses that it leaves.
pub fn rename(
    snapshot: &Snapshot,
    offset: TextSize,
    new_name: &str,
) -> Answer<(WorkspaceEdit, Option<String>)> {
    let renamed =
        rename::rename(snapshot.document(), offset, new_name).map_err(Failure::Refused)?;
    Ok((snapshot.converter().workspace_edit(snapshot.open.version, renamed.edits), renamed.remains))
}

fn item(converter: &Converter, entry: Entry) -> CallHierarchyItem {
    CallHierarchyItem {
        kind: super::structure::symbol_kind(&entry),
        name: entry.name,
        tags: None,
        detail: Some(entry.detail),
        uri: converter.uri.clone(),
        range: converter.range(entry.range),
        selection_range: converter.range(entry.name_range),
        data: None,
    }
}

pub fn hierarchy_root(
    snapshot: &Snapshot,
    offset: TextSize,
) -> Answer<Option<Vec<CallHierarchyItem>>> {
    Ok(navigation::rule_at(snapshot.document(), offset)
        .map(|it| vec![item(&snapshot.converter(), it)]))
}

fn calls<T>(
    snapshot: &Snapshot,
    calls: Vec<Call>,
    wrap: fn(CallHierarchyItem, Vec<Range>) -> T,
) -> Answer<Option<Vec<T>>> {
    let converter = snapshot.converter();
    let convert = |call: Call| {
        wrap(
            item(&converter, call.rule),
            call.places.iter().map(|&it| converter.range(it)).collect(),
        )
    };
    Ok(Some(calls.into_iter().map(convert).collect()))
}

pub fn incoming(snapshot: &Snapshot, name: &str) -> Answer<Option<Vec<CallHierarchyIncomingCall>>> {
    calls(snapshot, navigation::users(snapshot.document(), name), |from, from_ranges| {
        CallHierarchyIncomingCall { from, from_ranges }
    })
}

pub fn outgoing(snapshot: &Snapshot, name: &str) -> Answer<Option<Vec<CallHierarchyOutgoingCall>>> {
    calls(snapshot, navigation::used(snapshot.document(), name), |to, from_ranges| {
        CallHierarchyOutgoingCall { to, from_ranges }
    })
}
