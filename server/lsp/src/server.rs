//! Routes each message. No handler awaits anything before it has applied its edit or taken its
//! snapshot, and none awaits the client.

use std::sync::Arc;
use std::time::Instant;

use serde_json::Value;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::notification::PublishDiagnostics;
use tower_lsp::lsp_types::*;
use tower_lsp::{Client, LanguageServer};

use crate::answer::Answer;
use crate::client_support::ClientSupport;
use crate::config::SECTION;
use crate::documents::OpenDocument;
use crate::features::{
    actions, completion, highlight, hover, inlay_hints, lens, navigation, structure, workspace,
};
use crate::session::{Buffer, Session};
use crate::snapshot::Snapshot;
use crate::transport::Outbox;
use crate::{cache, capabilities, commands, publisher};

pub(crate) struct Server {
    session: Arc<Session>,
}

impl Server {
    pub fn start(client: Client, outbox: Arc<Outbox>) -> Self {
        let session = Arc::new(Session::new(client, outbox));
        publisher::spawn_workers(&session);
        Self { session }
    }

    pub fn is_shut_down(&self) -> bool {
        self.session.state().is_shut_down
    }

    pub async fn cancel_progress(&self, params: WorkDoneProgressCancelParams) {
        self.session.searches.cancel(&params.token);
    }

    fn pull_configuration(&self) {
        let session = self.session.clone();
        let pull = session.state().config_sources.begin_pull();
        tokio::spawn(async move {
            let item = ConfigurationItem { scope_uri: None, section: Some(SECTION.into()) };
            if let Ok(values) = session.client.configuration(vec![item]).await {
                let section = values.into_iter().next().unwrap_or_default();
                session.configure(|sources| sources.finish_pull(pull, &section));
            }
        });
    }

    /// Answers a request about a position, from the version at which it arrived.
    async fn at<T: Send + 'static>(
        &self,
        place: TextDocumentPositionParams,
        answer: impl FnOnce(&Snapshot, grammar_syntax::TextSize) -> Answer<Option<T>> + Send + 'static,
    ) -> Result<Option<T>> {
        self.session
            .read(place.text_document.uri, move |it| answer(it, it.offset(place.position)))
            .await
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
        let mut state = self.session.state();
        state.support = Arc::new(support);
        state.config_sources.initialise(&params.initialization_options.unwrap_or_default());
        state.config = Arc::new(state.config_sources.config());
        state.folders = folders.iter().filter_map(|uri| uri.to_file_path().ok()).collect();
        let server_info =
            ServerInfo { name: SECTION.into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
        Ok(InitializeResult { capabilities, server_info: Some(server_info) })
    }

    async fn initialized(&self, _: InitializedParams) {
        tokio::task::spawn_blocking(cache::remove_old_reports);
        let support = self.session.state().support.clone();
        if support.configuration {
            self.pull_configuration();
        }
        if support.configuration_registration {
            let client = self.session.client.clone();
            let method = "workspace/didChangeConfiguration";
            let registration =
                Registration { id: method.into(), method: method.into(), register_options: None };
            tokio::spawn(async move { client.register_capability(vec![registration]).await });
        }
    }

    async fn shutdown(&self) -> Result<()> {
        let mut state = self.session.state();
        state.is_shut_down = true;
        state.buffers.drain().for_each(|(_, mut buffer)| buffer.latest.outdate());
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let uri = params.text_document.uri.clone();
        let buffer = Buffer::new(OpenDocument::new(params.text_document));
        let mut state = self.session.state();
        if let Some(mut replaced) = state.buffers.insert(uri.clone(), buffer) {
            replaced.latest.outdate();
        }
        drop(state);
        self.session.to_check.push(&uri);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let mut state = self.session.state();
        let unit = state.support.unit;
        let id = params.text_document;
        let Some(buffer) = state.buffers.get_mut(&id.uri) else { return };
        // Freeing the old version can wait until the new one is on its way.
        let _old = buffer.latest.document.clone();
        for splice in buffer.latest.apply(id.version, params.content_changes, unit) {
            buffer.typing.follow(&splice, Instant::now());
        }
        drop(state);
        self.session.to_check.push(&id.uri);
    }

    async fn did_save(&self, _: DidSaveTextDocumentParams) {}

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        let mut state = self.session.state();
        if let Some(mut buffer) = state.buffers.remove(&params.text_document.uri) {
            buffer.latest.outdate();
            // Sent under the lock, after which no check of this buffer can publish.
            let cleared = PublishDiagnosticsParams::new(params.text_document.uri, Vec::new(), None);
            self.session.outbox.notify::<PublishDiagnostics>(cleared);
        }
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        let can_pull = self.session.state().support.configuration;
        let mut needs_pull = false;
        self.session.configure(|sources| needs_pull = sources.push(&params.settings, can_pull));
        if needs_pull {
            self.pull_configuration();
        }
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let paths = |folders: &[WorkspaceFolder]| -> Vec<_> {
            folders.iter().filter_map(|it| it.uri.to_file_path().ok()).collect()
        };
        let removed = paths(&params.event.removed);
        let folders = &mut self.session.state().folders;
        folders.retain(|folder| !removed.contains(folder));
        folders.extend(paths(&params.event.added));
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        self.at(params.text_document_position_params, hover::hover).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.session.read_latest(params.text_document.uri, lens::code_lens).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        self.session
            .read(params.text_document.uri, move |it| inlay_hints::inlay_hints(it, params.range))
            .await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        let uri = params.text_document.uri.clone();
        let session = self.session.clone();
        self.session.read(uri, move |it| actions::list(&session, it, &params).map(Some)).await
    }

    async fn code_action_resolve(&self, action: CodeAction) -> Result<CodeAction> {
        actions::resolve(&self.session, action).await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        commands::execute(&self.session, params).await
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
        let renamed = self.at(params.text_document_position, move |it, at| {
            navigation::rename(it, at, &params.new_name).map(Some)
        });
        let Some((edit, remains)) = renamed.await? else { return Ok(None) };
        if let Some(message) = remains {
            let client = self.session.client.clone();
            tokio::spawn(async move { client.show_message(MessageType::INFO, message).await });
        }
        Ok(Some(edit))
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
        self.session
            .read(params.item.uri, move |it| navigation::incoming(it, &params.item.name))
            .await
    }

    async fn outgoing_calls(
        &self,
        params: CallHierarchyOutgoingCallsParams,
    ) -> Result<Option<Vec<CallHierarchyOutgoingCall>>> {
        self.session
            .read(params.item.uri, move |it| navigation::outgoing(it, &params.item.name))
            .await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let place = params.text_document_position;
        // Taken before the first `await`, so that no later key can come between.
        let last_key = match self.session.state().buffers.get_mut(&place.text_document.uri) {
            Some(buffer) => buffer.typing.first_completion(Instant::now()),
            None => None,
        };
        self.at(place, move |snapshot, offset| {
            completion::complete(snapshot, offset, last_key == Some(offset))
        })
        .await
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        self.session.read(params.text_document.uri, structure::symbols).await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        workspace::symbols(&self.session, params.query).await.map(Some)
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        self.session.read(params.text_document.uri, structure::folds).await
    }

    async fn selection_range(
        &self,
        params: SelectionRangeParams,
    ) -> Result<Option<Vec<SelectionRange>>> {
        self.session
            .read(params.text_document.uri, move |it| structure::selections(it, &params.positions))
            .await
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.session.read(params.text_document.uri, structure::format).await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        self.session
            .read(params.text_document.uri, |it| Ok(Some(highlight::tokens(it, None).into())))
            .await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        let answer =
            move |it: &Snapshot| Ok(Some(highlight::tokens(it, Some(params.range)).into()));
        self.session.read(params.text_document.uri, answer).await
    }
}
