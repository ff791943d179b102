//! The server's state. Edits apply in order under its lock; all reading happens on snapshots.
//!
//! - The lock is never held across an `await` or an analysis, so an edit never waits for either.
//! - Its holder may push to a queue and send to the outbox. Neither waits for a reader, and neither
//!   takes this lock.
//! - Whatever replaces a version (an edit, new settings, reopening, closing, shutdown) sets that
//!   version's `outdated` flag under the lock. [`State::buffer_at`] relies on it.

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
    /// Whether that was repeated for a version that has another. If so, the client is told to ask
    /// again once it has all the diagnostics.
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
    /// Its `cancel` is set when the version is outdated, and can also be set alone.
    pub fn snapshot(&self, uri: &Url) -> Option<Snapshot> {
        let open = self.buffers.get(uri)?.latest.clone();
        Some(Snapshot {
            uri: uri.clone(),
            cancel: open.outdated.child(),
            open,
            config: self.config.clone(),
            support: self.support.clone(),
        })
    }

    /// The buffer, if the version with this flag is still its latest. That stays so while the lock
    /// is held. A version's number would not do: new settings keep it, and reopening may repeat it.
    pub fn buffer_at(&mut self, uri: &Url, outdated: &Cancel) -> Option<&mut Buffer> {
        outdated.check().ok()?;
        self.buffers.get_mut(uri)
    }
}

pub(crate) struct Session {
    pub client: Client,
    pub outbox: Arc<Outbox>,
    /// Documents that wait for their diagnostics.
    pub to_check: Queue,
    /// Documents that wait for their counterexamples.
    pub to_search: Queue,
    /// Documents that wait for their cures.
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
    ///
    /// "Now" is the first poll. A handler must await nothing before this, or a later edit could
    /// overtake the request and move the text under its positions.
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
