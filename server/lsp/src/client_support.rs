//! What the client can take.

use grammar_ide::ColumnUnit;
use serde_json::Value;
use tower_lsp::lsp_types::ClientCapabilities;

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
        let has = |path: &str| {
            json.pointer(path).is_some_and(|value| value.is_object() || *value == true)
        };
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
                    .any(|property| property == "edit"),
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
