//! Routes each message. No handler awaits anything before it has applied its edit or taken its
//! snapshot, and none awaits the client.

use std::sync::Arc;

use serde_json::Value;
use tower_lsp::LanguageServer;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::notification::PublishDiagnostics;
use tower_lsp::lsp_types::*;

use crate::capabilities::{self, ClientSupport};
use crate::commands;
use crate::config::{Config, SECTION};
use crate::documents::OpenDocument;
use crate::features::{
    actions, annotations, completion, highlight, navigation, structure, workspace,
};
use crate::session::{Answer, Session, Snapshot};

pub(crate) struct Server(pub Arc<Session>);

impl Server {
    pub async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.0.publisher.cancel_search(&params.token);
    }

    fn fetch_configuration(&self) {
        let session = self.0.clone();
        tokio::spawn(async move {
            let item = ConfigurationItem { scope_uri: None, section: Some(SECTION.into()) };
            let values = session.client.configuration(vec![item]).await.unwrap_or_default();
            if let Some(section) =
                values.first().filter(|it| it.as_object().is_some_and(|it| !it.is_empty()))
            {
                session.set_config(Config::from_json(section));
            }
        });
    }

    async fn at<T: Send + 'static>(
        &self,
        place: TextDocumentPositionParams,
        answer: impl FnOnce(&Snapshot, grammar_syntax::TextSize) -> Answer<Option<T>> + Send + 'static,
    ) -> Result<Option<T>> {
        self.0.read(place.text_document.uri, move |it| answer(it, it.offset(place.position))).await
    }
}

/// Ends the server when the editor dies and something else still holds its standard input open.
#[cfg(unix)]
async fn exit_with_editor(process_id: u32) {
    use rustix::process::{Pid, test_kill_process};
    let Some(pid) = i32::try_from(process_id).ok().and_then(Pid::from_raw) else { return };
    let is_alive = || test_kill_process(pid) != Err(rustix::io::Errno::SRCH);
    // An editor in another container was never visible from here.
    if is_alive() {
        while is_alive() {
            tokio::time::sleep(std::time::Duration::from_secs(1)).await;
        }
        std::process::exit(1);
    }
}

#[tower_lsp::async_trait]
impl LanguageServer for Server {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        #[cfg(unix)]
        params.process_id.map(|id| tokio::spawn(exit_with_editor(id)));
        let support = ClientSupport::new(params.capabilities);
        let capabilities = capabilities::offered(&support);
        let folders = params.workspace_folders.map(|it| it.into_iter().map(|it| it.uri).collect());
        let folders: Vec<_> = folders.unwrap_or_else(|| params.root_uri.into_iter().collect());
        let mut state = self.0.state();
        state.support = Arc::new(support);
        state.config =
            Arc::new(Config::from_json(&params.initialization_options.unwrap_or_default()));
        state.folders = folders.iter().filter_map(|uri| uri.to_file_path().ok()).collect();
        let server_info =
            ServerInfo { name: SECTION.into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
        Ok(InitializeResult { capabilities, server_info: Some(server_info) })
    }

    async fn initialized(&self, _: InitializedParams) {
        let support = self.0.state().support.clone();
        if support.configuration {
            self.fetch_configuration();
        }
        if support.configuration_registration {
            let (client, method) = (self.0.client.clone(), "workspace/didChangeConfiguration");
            let registration =
                Registration { id: method.into(), method: method.into(), register_options: None };
            tokio::spawn(async move { client.register_capability(vec![registration]).await });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        let mut state = self.0.state();
        state.is_shut_down = true;
        state.documents.drain().for_each(|(_, mut open)| open.outdate());
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let uri = params.text_document.uri.clone();
        let open = OpenDocument::new(params.text_document);
        self.0
            .state()
            .documents
            .insert(uri.clone(), open)
            .iter_mut()
            .for_each(OpenDocument::outdate);
        self.0.publisher.check(&uri);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let mut state = self.0.state();
        let (unit, id) = (state.support.unit, params.text_document);
        let Some(open) = state.documents.get_mut(&id.uri) else { return };
        // Freeing the old version can wait until the new one is on its way.
        let _old = open.document.clone();
        open.apply(id.version, params.content_changes, unit);
        drop(state);
        self.0.publisher.check(&id.uri);
    }

    async fn did_save(&self, _: DidSaveTextDocumentParams) {}

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        let mut state = self.0.state();
        if let Some(mut open) = state.documents.remove(&params.text_document.uri) {
            open.outdate();
            let cleared = PublishDiagnosticsParams::new(params.text_document.uri, Vec::new(), None);
            self.0.outbox.notify::<PublishDiagnostics>(cleared);
        }
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        let is_pushed = params.settings.as_object().is_some_and(|it| !it.is_empty());
        if is_pushed {
            self.0.set_config(Config::from_json(&params.settings));
        } else if self.0.state().support.configuration {
            self.fetch_configuration();
        }
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let paths = |folders: &[WorkspaceFolder]| -> Vec<_> {
            folders.iter().filter_map(|it| it.uri.to_file_path().ok()).collect()
        };
        let (removed, folders) = (paths(&params.event.removed), &mut self.0.state().folders);
        folders.retain(|folder| !removed.contains(folder));
        folders.extend(paths(&params.event.added));
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.at(params.text_document_position_params, annotations::hover).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.0.read_latest(params.text_document.uri, annotations::code_lens).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.0
            .read(params.text_document.uri, move |it| annotations::inlay_hints(it, params.range))
            .await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let uri = params.text_document.uri.clone();
        self.0.read(uri, move |it| actions::list(it, &params).map(Some)).await
    }

    async fn code_action_resolve(&self, action: CodeAction) -> Result<CodeAction> {
        actions::resolve(&self.0, action).await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        commands::execute(&self.0, params).await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        self.at(params.text_document_position_params, navigation::definition).await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        let with_declaration = params.context.include_declaration;
        self.at(params.text_document_position, move |it, at| {
            navigation::references(it, at, with_declaration)
        })
        .await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        self.at(params.text_document_position_params, navigation::highlights).await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        self.at(params, navigation::prepare_rename).await
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        self.at(params.text_document_position, move |it, at| {
            navigation::rename(it, at, &params.new_name)
        })
        .await
    }

    async fn prepare_call_hierarchy(
        &self,
        params: CallHierarchyPrepareParams,
    ) -> Result<Option<Vec<CallHierarchyItem>>> {
        self.at(params.text_document_position_params, navigation::hierarchy_root).await
    }

    async fn incoming_calls(
        &self,
        params: CallHierarchyIncomingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyIncomingCall>>> {
        self.0.read(params.item.uri, move |it| navigation::incoming(it, &params.item.name)).await
    }

    async fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
        self.0.read(params.item.uri, move |it| navigation::outgoing(it, &params.item.name)).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        self.at(params.text_document_position, completion::complete).await
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.0.read(params.text_document.uri, structure::symbols).await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        workspace::symbols(&self.0, params.query).await.map(Some)
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.0.read(params.text_document.uri, structure::folds).await
    }

    async fn selection_range(
        &self,
        params: SelectionRangeParams,
    ) -> Result<Option<Vec<SelectionRange>>> {
        self.0
            .read(params.text_document.uri, move |it| structure::selections(it, &params.positions))
            .await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.0.read(params.text_document.uri, structure::format).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.0
            .read(params.text_document.uri, |it| Ok(Some(highlight::tokens(it, None).into())))
            .await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        let answer =
            move |it: &Snapshot| Ok(Some(highlight::tokens(it, Some(params.range)).into()));
        self.0.read(params.text_document.uri, answer).await
    }
}
