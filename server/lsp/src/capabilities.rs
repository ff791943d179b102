//! What the client can take, and what the server offers.

use grammar_ide::ColumnUnit;
use serde_json::Value;
use tower_lsp::lsp_types::*;

use crate::{commands, features};

/// Everything defaults to what a client without optional capabilities can do.
#[derive(Debug, Clone, Default)]
pub(crate) struct ClientSupport {
    pub unit: ColumnUnit,
    pub markdown: bool,
    pub related_information: bool,
    pub code_description: bool,
    pub diagnostic_tags: bool,
    pub action_literals: bool,
    pub action_resolve: bool,
    pub disabled_actions: bool,
    pub document_changes: bool,
    pub nested_symbols: bool,
    pub prepare_rename: bool,
    pub configuration: bool,
    pub configuration_registration: bool,
    pub progress: bool,
    pub show_document: bool,
    pub lens_refresh: bool,
    pub hint_refresh: bool,
}

impl ClientSupport {
    /// The transport passes the capabilities as the client wrote them, under `experimental`.
    pub fn new(capabilities: ClientCapabilities) -> Self {
        let json = capabilities.experimental.unwrap_or_default();
        let has = |path: &str| json.pointer(path).is_some_and(|it| it.is_object() || *it == true);
        let list = |path: &str| {
            json.pointer(path)
                .and_then(Value::as_array)
                .into_iter()
                .flatten()
                .filter_map(Value::as_str)
        };
        let unit = list("/general/positionEncodings").find_map(|encoding| match encoding {
            "utf-8" => Some(ColumnUnit::Utf8),
            "utf-16" => Some(ColumnUnit::Utf16),
            "utf-32" => Some(ColumnUnit::Utf32),
            _ => None,
        });
        Self {
            unit: unit.unwrap_or_default(),
            markdown: list("/textDocument/hover/contentFormat").next() == Some("markdown"),
            related_information: has("/textDocument/publishDiagnostics/relatedInformation"),
            code_description: has("/textDocument/publishDiagnostics/codeDescriptionSupport"),
            diagnostic_tags: has("/textDocument/publishDiagnostics/tagSupport"),
            action_literals: has("/textDocument/codeAction/codeActionLiteralSupport"),
            action_resolve: has("/textDocument/codeAction/dataSupport")
                && list("/textDocument/codeAction/resolveSupport/properties")
                    .any(|it| it == "edit"),
            disabled_actions: has("/textDocument/codeAction/disabledSupport"),
            document_changes: has("/workspace/workspaceEdit/documentChanges"),
            nested_symbols: has("/textDocument/documentSymbol/hierarchicalDocumentSymbolSupport"),
            prepare_rename: has("/textDocument/rename/prepareSupport"),
            configuration: has("/workspace/configuration"),
            configuration_registration: has(
                "/workspace/didChangeConfiguration/dynamicRegistration",
            ),
            progress: has("/window/workDoneProgress"),
            show_document: has("/window/showDocument/support"),
            lens_refresh: has("/workspace/codeLens/refreshSupport"),
            hint_refresh: has("/workspace/inlayHint/refreshSupport"),
        }
    }
}

pub(crate) fn offered(client: &ClientSupport) -> ServerCapabilities {
    let actions = CodeActionOptions {
        code_action_kinds: Some(features::actions::KINDS.map(|it| it.1).to_vec()),
        resolve_provider: Some(true),
        ..Default::default()
    };
    let rename = RenameOptions {
        prepare_provider: Some(true),
        work_done_progress_options: Default::default(),
    };
    let sync = TextDocumentSyncOptions {
        open_close: Some(true),
        change: Some(TextDocumentSyncKind::INCREMENTAL),
        ..Default::default()
    };
    let folders = WorkspaceFoldersServerCapabilities {
        supported: Some(true),
        change_notifications: Some(OneOf::Left(true)),
    };
    ServerCapabilities {
        position_encoding: Some(match client.unit {
            ColumnUnit::Utf8 => PositionEncodingKind::UTF8,
            ColumnUnit::Utf16 => PositionEncodingKind::UTF16,
            ColumnUnit::Utf32 => PositionEncodingKind::UTF32,
        }),
        text_document_sync: Some(sync.into()),
        hover_provider: Some(true.into()),
        code_action_provider: Some(if client.action_literals {
            actions.into()
        } else {
            true.into()
        }),
        execute_command_provider: Some(ExecuteCommandOptions {
            commands: commands::NAMES.map(String::from).to_vec(),
            ..Default::default()
        }),
        code_lens_provider: Some(CodeLensOptions { resolve_provider: Some(false) }),
        definition_provider: Some(OneOf::Left(true)),
        references_provider: Some(OneOf::Left(true)),
        document_highlight_provider: Some(OneOf::Left(true)),
        rename_provider: Some(if client.prepare_rename {
            OneOf::Right(rename)
        } else {
            OneOf::Left(true)
        }),
        document_symbol_provider: Some(OneOf::Left(true)),
        workspace_symbol_provider: Some(OneOf::Left(true)),
        call_hierarchy_provider: Some(true.into()),
        completion_provider: Some(CompletionOptions {
            trigger_characters: Some(vec!["%".into()]),
            ..Default::default()
        }),
        semantic_tokens_provider: Some(features::highlight::options().into()),
        folding_range_provider: Some(true.into()),
        selection_range_provider: Some(true.into()),
        inlay_hint_provider: Some(OneOf::Left(true)),
        document_formatting_provider: Some(OneOf::Left(true)),
        workspace: Some(WorkspaceServerCapabilities {
            workspace_folders: Some(folders),
            file_operations: None,
        }),
        ..Default::default()
    }
}
