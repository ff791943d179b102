//! The server's state. Edits apply in order under its lock; all reading happens on snapshots.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use grammar_analysis::{Cancel, Stopped};
use grammar_ide::{Document, Settings};
use grammar_syntax::{TextRange, TextSize};
use rustc_hash::FxHashMap;
use tower_lsp::Client;
use tower_lsp::jsonrpc::{Error, ErrorCode, Result};
use tower_lsp::lsp_types::{Position, Range, Url};

use crate::capabilities::ClientSupport;
use crate::config::Config;
use crate::convert::Converter;
use crate::documents::{OpenDocument, char_index};
use crate::publisher::Publisher;
use crate::transport::Outbox;

pub(crate) const STACK_SIZE: usize = 16 << 20;
const REQUEST_FAILED: i64 = -32803;

#[derive(Default)]
pub(crate) struct State {
    pub documents: FxHashMap<Url, OpenDocument>,
    pub config: Arc<Config>,
    pub support: Arc<ClientSupport>,
    pub folders: Vec<PathBuf>,
    pub is_shut_down: bool,
}

impl State {
    pub fn snapshot(&self, uri: &Url) -> Option<Snapshot> {
        let open = self.documents.get(uri)?.clone();
        let (config, support) = (self.config.clone(), self.support.clone());
        Some(Snapshot { uri: uri.clone(), cancel: open.outdated.child(), open, config, support })
    }
}

/// One version of one document, with the settings of that moment.
pub(crate) struct Snapshot {
    pub uri: Url,
    pub open: OpenDocument,
    pub config: Arc<Config>,
    pub support: Arc<ClientSupport>,
    pub cancel: Cancel,
}

impl Snapshot {
    pub fn document(&self) -> &Document {
        &self.open.document
    }

    pub fn settings(&self) -> &Settings {
        &self.config.settings
    }

    pub fn converter(&self) -> Converter<'_> {
        Converter::new(&self.uri, self.document().text(), &self.support)
    }

    pub fn offset(&self, position: Position) -> TextSize {
        let rope = &self.open.rope;
        let offset = rope.char_to_byte(char_index(rope, position, self.support.unit));
        TextSize::new(offset.min(self.document().text().len()) as u32)
    }

    pub fn text_range(&self, range: Range) -> TextRange {
        TextRange::empty(self.offset(range.start)).cover_offset(self.offset(range.end))
    }
}

/// Why a request has no result.
pub(crate) enum Failure {
    Stopped(Stopped),
    /// For the user to read.
    Refused(String),
    BadArguments(String),
}

impl From<Stopped> for Failure {
    fn from(stopped: Stopped) -> Self {
        Self::Stopped(stopped)
    }
}

impl From<Failure> for Error {
    fn from(failure: Failure) -> Self {
        let message = match failure {
            Failure::Stopped(Stopped::Cancelled) => return Self::content_modified(),
            Failure::BadArguments(message) => return Self::invalid_params(message),
            Failure::Stopped(limit) => limit.to_string(),
            Failure::Refused(message) => message,
        };
        Self { code: ErrorCode::ServerError(REQUEST_FAILED), message: message.into(), data: None }
    }
}

pub(crate) type Answer<T> = std::result::Result<T, Failure>;

pub(crate) struct Session {
    pub client: Client,
    pub outbox: Arc<Outbox>,
    pub publisher: Publisher,
    state: Mutex<State>,
}

/// tower-lsp cancels a request by dropping its future.
struct CancelOnDrop(Cancel);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

impl Session {
    pub fn start(client: Client, outbox: Arc<Outbox>) -> Arc<Self> {
        let session = Arc::new(Self {
            client,
            outbox,
            publisher: Publisher::default(),
            state: Mutex::default(),
        });
        Publisher::spawn_workers(&session);
        session
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn is_shut_down(&self) -> bool {
        self.state().is_shut_down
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
        &self,
        uri: Url,
        answer: fn(&Snapshot) -> Answer<Option<T>>,
    ) -> Result<Option<T>> {
        loop {
            let Some(snapshot) = self.state().snapshot(&uri) else { return Ok(None) };
            match in_background(snapshot.cancel.clone(), move || answer(&snapshot)).await {
                Err(error) if error.code == ErrorCode::ContentModified => {}
                outcome => return outcome,
            }
        }
    }

    pub fn set_config(&self, config: Config) {
        let mut state = self.state();
        if *state.config == config {
            return;
        }
        state.config = Arc::new(config);
        for (uri, open) in &mut state.documents {
            open.outdate();
            self.publisher.check(uri);
        }
        let (client, support) = (self.client.clone(), state.support.clone());
        tokio::spawn(async move {
            let lenses = async { support.lens_refresh && client.code_lens_refresh().await.is_ok() };
            let hints = async { support.hint_refresh && client.inlay_hint_refresh().await.is_ok() };
            futures::future::join(lenses, hints).await
        });
    }
}

/// A panic in `work` costs this request and nothing else.
pub(crate) async fn in_background<T: Send + 'static>(
    cancel: Cancel,
    work: impl FnOnce() -> Answer<T> + Send + 'static,
) -> Result<T> {
    let _guard = CancelOnDrop(cancel.clone());
    let outcome = tokio::task::spawn_blocking(move || {
        cancel.check()?;
        work()
    });
    Ok(outcome.await.map_err(|_| Error::internal_error())??)
}

/// `None` if `work` panics. The panic hook has logged it.
pub(crate) fn contained<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_costs_one_request() {
        let runtime = tokio::runtime::Builder::new_current_thread().build().unwrap();
        let failed = runtime.block_on(in_background::<u8>(Cancel::default(), || panic!("a bug")));
        assert_eq!(failed, Err(Error::internal_error()));
        assert_eq!(runtime.block_on(in_background(Cancel::default(), || Ok(1))), Ok(1));
    }
}
