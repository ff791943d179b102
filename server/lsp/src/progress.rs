//! The progress bar of a search for counterexamples, and its cancel button.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use grammar_analysis::Cancel;
use tower_lsp::Client;
use tower_lsp::lsp_types::notification::Progress;
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::{
    NumberOrString, ProgressParams, ProgressParamsValue, WorkDoneProgress, WorkDoneProgressBegin,
    WorkDoneProgressCreateParams, WorkDoneProgressEnd, WorkDoneProgressReport,
};

use crate::transport::Outbox;

const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

struct Search {
    token: NumberOrString,
    cancel: Cancel,
}

/// Names searches for the client. One runs at a time.
#[derive(Default)]
pub(crate) struct Searches {
    started: AtomicU32,
    running: Mutex<Option<Search>>,
}

impl Searches {
    /// The token by which the client may cancel this search.
    pub fn register(&self, cancel: &Cancel) -> NumberOrString {
        let number = self.started.fetch_add(1, Ordering::Relaxed);
        let token = NumberOrString::String(format!("grammar-ls/counterexamples/{number}"));
        let search = Search { token: token.clone(), cancel: cancel.clone() };
        *self.running.lock().unwrap_or_else(PoisonError::into_inner) = Some(search);
        token
    }

    pub fn cancel(&self, token: &NumberOrString) {
        let running = self.running.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(search) = running.as_ref().filter(|search| search.token == *token) {
            search.cancel.cancel();
        }
    }
}

#[derive(Clone, Copy)]
struct Count {
    done: usize,
    total: usize,
}

/// Shows a search's progress. Reports pass through a task, since none may go out before the client
/// has accepted the token, and the search must not wait for that.
pub(crate) struct ProgressBar {
    /// Dropping it ends the bar.
    reports: tokio::sync::watch::Sender<Count>,
    last_report: Instant,
}

impl ProgressBar {
    pub fn begin(token: NumberOrString, client: Client, outbox: Arc<Outbox>) -> Self {
        let (reports, mut latest) = tokio::sync::watch::channel(Count { done: 0, total: 1 });
        tokio::spawn(async move {
            let create = WorkDoneProgressCreateParams { token: token.clone() };
            if client.send_request::<WorkDoneProgressCreate>(create).await.is_err() {
                return;
            }
            let send = |value| {
                outbox.notify::<Progress>(ProgressParams {
                    token: token.clone(),
                    value: ProgressParamsValue::WorkDone(value),
                })
            };
            let title = "Finding counterexamples".to_owned();
            send(WorkDoneProgress::Begin(WorkDoneProgressBegin {
                title,
                cancellable: Some(true),
                message: None,
                percentage: Some(0),
            }));
            while latest.changed().await.is_ok() {
                let Count { done, total } = *latest.borrow_and_update();
                send(WorkDoneProgress::Report(WorkDoneProgressReport {
                    cancellable: None,
                    message: Some(format!("{done} of {total}")),
                    percentage: Some((100 * done / total) as u32),
                }));
            }
            send(WorkDoneProgress::End(WorkDoneProgressEnd::default()));
        });
        Self { reports, last_report: Instant::now() }
    }

    pub fn report(&mut self, done: usize, total: usize) {
        debug_assert!(done < total);
        if self.last_report.elapsed() >= PROGRESS_INTERVAL {
            self.last_report = Instant::now();
            _ = self.reports.send(Count { done, total });
        }
    }
}
