//! The server's state. Edits apply in order under its lock; all reading happens on snapshots.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use grammar_analysis::Cancel;
use rustc_hash::FxHashMap;
use tower_lsp::Client;
use tower_lsp::jsonrpc::{ErrorCode, Result};
use tower_lsp::lsp_types::{Diagnostic, Url};

use crate::answer::Answer;
use crate::background::in_background;
use crate::client_support::ClientSupport;
use crate::config::{Config, Sources};
use crate::documents::OpenDocument;
use crate::progress::Searches;
use crate::queue::Queue;
use crate::snapshot::Snapshot;
use crate::transport::Outbox;
use crate::typing::Typing;
use crate::verdict::Verdict;

/// An open document's latest version, and what outlasts its versions.
pub(crate) struct Buffer {
    pub latest: OpenDocument,
    pub typing: Typing,
    /// All diagnostics of the latest version, while the client has only some of them.
    pub after_pause: Option<Vec<Diagnostic>>,
    /// The last one that the client was given.
    pub verdict: Option<Verdict>,
    /// Whether that was repeated for a version that has another.
    pub is_verdict_stale: bool,
}

impl Buffer {
    pub fn new(latest: OpenDocument) -> Self {
        let typing = Typing::default();
        Self { latest, typing, after_pause: None, verdict: None, is_verdict_stale: false }
    }
}

#[derive(Default)]
pub(crate) struct State {
    pub buffers: FxHashMap<Url, Buffer>,
    pub config_sources: Sources,
    pub config: Arc<Config>,
    pub support: Arc<ClientSupport>,
    pub folders: Vec<PathBuf>,
    pub is_shut_down: bool,
}

impl State {
    pub fn snapshot(&self, uri: &Url) -> Option<Snapshot> {
        let open = self.buffers.get(uri)?.latest.clone();
        let (config, support) = (self.config.clone(), self.support.clone());
        Some(Snapshot { uri: uri.clone(), cancel: open.outdated.child(), open, config, support })
    }

    /// `None` once the version has been replaced or closed.
    pub fn buffer_at(&mut self, uri: &Url, version: &Cancel) -> Option<&mut Buffer> {
        self.buffers.get_mut(uri).filter(|_| version.check().is_ok())
    }
}

pub(crate) struct Session {
    pub client: Client,
    pub outbox: Arc<Outbox>,
    pub to_check: Queue,
    /// Documents that wait for their counterexamples.
    pub to_search: Queue,
    pub to_cure: Queue,
    pub searches: Searches,
    state: Mutex<State>,
}

impl Session {
    pub fn new(client: Client, outbox: Arc<Outbox>) -> Self {
        Self {
            client,
            outbox,
            to_check: Queue::default(),
            to_search: Queue::default(),
            to_cure: Queue::default(),
            searches: Searches::default(),
            state: Mutex::default(),
        }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Answers in the background from the document as it is now. An unknown one has no result.
    pub async fn read<T: Send + 'static>(
        &self,
        uri: Url,
        answer: impl FnOnce(&Snapshot) -> Answer<Option<T>> + Send + 'static,
    ) -> Result<Option<T>> {
        let Some(mut snapshot) = self.state().snapshot(&uri) else { return Ok(None) };
        // An answer about an older version may still be of use; the client cancels if not.
        snapshot.cancel = Cancel::default();
        in_background(snapshot.cancel.clone(), move || answer(&snapshot)).await
    }

    /// For a request that holds no position: an edit makes it start again on the new version.
    pub async fn read_latest<T: Send + 'static>(
        self: &Arc<Self>,
        uri: Url,
        answer: fn(&Self, &Snapshot) -> Answer<Option<T>>,
    ) -> Result<Option<T>> {
        loop {
            let Some(snapshot) = self.state().snapshot(&uri) else { return Ok(None) };
            let session = self.clone();
            match in_background(snapshot.cancel.clone(), move || answer(&session, &snapshot)).await
            {
                Err(error) if error.code == ErrorCode::ContentModified => {}
                outcome => return outcome,
            }
        }
    }

    /// Checks every document again if the change makes a difference.
    pub fn configure(&self, change: impl FnOnce(&mut Sources)) {
        let mut state = self.state();
        change(&mut state.config_sources);
        let config = state.config_sources.config();
        if *state.config == config {
            return;
        }
        state.config = Arc::new(config);
        for (uri, buffer) in &mut state.buffers {
            buffer.latest.outdate();
            self.to_check.push(uri);
        }
        self.refresh_lenses(&state.support);
        if state.support.hint_refresh {
            let client = self.client.clone();
            tokio::spawn(async move { client.inlay_hint_refresh().await });
        }
    }

    pub fn refresh_lenses(&self, support: &ClientSupport) {
        if support.lens_refresh {
            let client = self.client.clone();
            tokio::spawn(async move { client.code_lens_refresh().await });
        }
    }
}
