//! Code actions, in the form that the client can take.

use grammar_ide::{Action, ActionKind, Change};
use serde::{Deserialize, Serialize};
use serde_json::json;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::*;

use crate::answer::{Answer, Failure};
use crate::command_names::APPLY;
use crate::convert::Converter;
use crate::session::Session;
use crate::snapshot::Snapshot;

pub const KINDS: [(ActionKind, CodeActionKind); 4] = [
    (ActionKind::QuickFix, CodeActionKind::QUICKFIX),
    (ActionKind::Rewrite, CodeActionKind::REFACTOR_REWRITE),
    (ActionKind::Inline, CodeActionKind::REFACTOR_INLINE),
    (ActionKind::Extract, CodeActionKind::REFACTOR_EXTRACT),
];

/// What `codeAction/resolve` needs to compute a deferred action.
#[derive(Serialize, Deserialize)]
struct Ticket {
    uri: Url,
    version: i32,
    key: String,
}

fn protocol_kind(kind: ActionKind) -> CodeActionKind {
    KINDS
        .into_iter()
        .find_map(|(ours, theirs)| (ours == kind).then_some(theirs))
        .unwrap_or(CodeActionKind::EMPTY)
}

pub fn list(
    session: &Session,
    snapshot: &Snapshot,
    params: &CodeActionParams,
) -> Answer<CodeActionResponse> {
    let document = snapshot.document();
    let range = snapshot.text_range(params.range);
    // Kinds are dotted paths, so `refactor` covers `refactor.inline`.
    let is_wanted = |&kind: &ActionKind| {
        let covers = |only: &CodeActionKind| {
            format!("{}.", protocol_kind(kind).as_str()).starts_with(&format!("{}.", only.as_str()))
        };
        params.context.only.as_ref().is_none_or(|only| only.is_empty() || only.iter().any(covers))
    };
    let actions =
        grammar_ide::code_actions(document, range, snapshot.settings(), &snapshot.cancel)?;
    if grammar_ide::refactor::are_cures_wanted(document) {
        session.to_cure.push(&snapshot.uri);
    }
    let converter = snapshot.converter();
    let mut response = Vec::new();
    for mut action in actions {
        let Some(kind) = std::iter::once(action.kind).chain(action.also).find(is_wanted) else {
            continue;
        };
        action.kind = kind;
        if let Change::Deferred(key) = &action.change
            && !(snapshot.support.action_resolve && snapshot.support.action_literals)
        {
            let resolved =
                grammar_ide::resolve_action(document, key, snapshot.settings(), &snapshot.cancel)?;
            action.change = resolved.map_or_else(Change::Disabled, Change::Edits);
        }
        response.extend(convert(snapshot, &converter, action));
    }
    response.extend(super::conversions::offered(snapshot, &params.context));
    Ok(response)
}

fn convert(
    snapshot: &Snapshot,
    converter: &Converter,
    action: Action,
) -> Option<CodeActionOrCommand> {
    let support = &snapshot.support;
    let version = snapshot.open.version;
    let diagnostics: Vec<_> =
        action.diagnostics.iter().map(|it| converter.diagnostic(it)).collect();
    let mut literal = CodeAction {
        kind: Some(protocol_kind(action.kind)),
        title: action.title,
        diagnostics: (!diagnostics.is_empty()).then_some(diagnostics),
        is_preferred: action.is_preferred.then_some(true),
        ..Default::default()
    };
    match action.change {
        Change::Edits(edits) => literal.edit = Some(converter.workspace_edit(version, edits)),
        Change::Deferred(key) => {
            literal.data = Some(json!(Ticket { uri: snapshot.uri.clone(), version, key }))
        }
        Change::Disabled(reason) if support.disabled_actions && support.action_literals => {
            literal.disabled = Some(CodeActionDisabled { reason });
            literal.is_preferred = None;
        }
        Change::Disabled(_) => return None,
    }
    if support.action_literals {
        return Some(literal.into());
    }
    let argument = json!({"uri": snapshot.uri, "version": version, "edit": literal.edit});
    Some(Command::new(literal.title, APPLY.into(), Some(vec![argument])).into())
}

pub async fn resolve(session: &Session, mut action: CodeAction) -> Result<CodeAction> {
    if action.edit.is_some() {
        return Ok(action);
    }
    let Some(data) = action.data.clone() else { return Ok(action) };
    let ticket: Ticket =
        serde_json::from_value(data).map_err(|it| Error::invalid_params(it.to_string()))?;
    let edit = session.read(ticket.uri, move |snapshot| {
        if snapshot.open.version != ticket.version {
            return Ok(None);
        }
        let edits = grammar_ide::resolve_action(
            snapshot.document(),
            &ticket.key,
            snapshot.settings(),
            &snapshot.cancel,
        )?;
        Ok(Some(
            snapshot.converter().workspace_edit(ticket.version, edits.map_err(Failure::Refused)?),
        ))
    });
    action.edit = Some(edit.await?.ok_or_else(Error::content_modified)?);
    Ok(action)
}
