//! Diagnostics in the background. A check starts as soon as an edit arrives and stops at the next;
//! counterexamples follow on a thread of their own, so they never hold a check up.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::{Duration, Instant};

use grammar_analysis::Cancel;
use grammar_ide::{Code, Diagnostic, Subject, explain};
use tower_lsp::lsp_types::notification::{Progress, PublishDiagnostics};
use tower_lsp::lsp_types::request::WorkDoneProgressCreate;
use tower_lsp::lsp_types::{
    NumberOrString, ProgressParams, ProgressParamsValue, PublishDiagnosticsParams, Url,
    WorkDoneProgress, WorkDoneProgressBegin, WorkDoneProgressCreateParams, WorkDoneProgressEnd,
    WorkDoneProgressReport,
};

use crate::session::{STACK_SIZE, Session, Snapshot, contained};

/// Two, so that a slow document does not hold up the one being typed in.
const CHECKERS: usize = 2;
const PROGRESS_INTERVAL: Duration = Duration::from_millis(100);

/// Documents that wait for work, each at most once.
#[derive(Default)]
struct Queue {
    waiting: Mutex<VecDeque<Url>>,
    is_filled: Condvar,
}

impl Queue {
    fn push(&self, uri: &Url) {
        let mut waiting = self.waiting.lock().unwrap_or_else(PoisonError::into_inner);
        if !waiting.contains(uri) {
            waiting.push_back(uri.clone());
            self.is_filled.notify_one();
        }
    }

    fn pop(&self) -> Url {
        let mut waiting = self.waiting.lock().unwrap_or_else(PoisonError::into_inner);
        loop {
            match waiting.pop_front() {
                Some(uri) => return uri,
                None => {
                    waiting = self.is_filled.wait(waiting).unwrap_or_else(PoisonError::into_inner)
                }
            }
        }
    }
}

#[derive(Default)]
pub(crate) struct Publisher {
    checks: Queue,
    searches: Queue,
    searches_started: AtomicU32,
    running_search: Mutex<Option<(NumberOrString, Cancel)>>,
}

impl Publisher {
    pub fn spawn_workers(session: &Arc<Session>) {
        for index in 0..=CHECKERS {
            let (session, runtime) = (session.clone(), tokio::runtime::Handle::current());
            let work = move || {
                let _runtime = runtime.enter();
                let publisher = &session.publisher;
                let is_checker = index < CHECKERS;
                loop {
                    let uri =
                        if is_checker { publisher.checks.pop() } else { publisher.searches.pop() };
                    let Some(snapshot) = session.state().snapshot(&uri) else { continue };
                    contained(|| {
                        if is_checker {
                            check(&session, &snapshot)
                        } else {
                            search(&session, &snapshot)
                        }
                    });
                }
            };
            if let Err(error) = std::thread::Builder::new()
                .name("analysis".into())
                .stack_size(STACK_SIZE)
                .spawn(work)
            {
                tracing::error!("cannot start an analysis thread: {error}");
            }
        }
    }

    pub fn check(&self, uri: &Url) {
        self.checks.push(uri);
    }

    pub fn cancel_search(&self, token: &NumberOrString) {
        let running = self.running_search.lock().unwrap_or_else(PoisonError::into_inner);
        running.iter().filter(|it| it.0 == *token).for_each(|it| it.1.cancel());
    }
}

fn check(session: &Session, snapshot: &Snapshot) {
    let document = snapshot.document();
    let diagnostics =
        match contained(|| document.diagnostics(snapshot.settings(), &snapshot.cancel)) {
            Some(Ok(diagnostics)) => diagnostics,
            Some(Err(_)) => return,
            None => {
                let message =
                    "an internal error stopped the analysis; the server's log has the details";
                Arc::new(vec![Diagnostic::new(Code::Limit, Default::default(), message)])
            }
        };
    if !snapshot.config.counterexamples {
        return publish(session, snapshot, &diagnostics);
    }
    publish(session, snapshot, &explain::with_examples(document, &diagnostics));
    if diagnostics
        .iter()
        .any(|it| matches!(it.subject, Subject::LrConflict { .. } | Subject::Ll1Conflict { .. }))
    {
        session.publisher.searches.push(&snapshot.uri);
    }
}

fn search(session: &Session, snapshot: &Snapshot) {
    let document = snapshot.document();
    let Some(diagnostics) = document
        .diagnostics_if_ready(snapshot.settings())
        .filter(|_| snapshot.config.counterexamples)
    else {
        return;
    };
    let before = explain::with_examples(document, &diagnostics);
    let mut progress = None;
    // A search that the user cancels still publishes what it found.
    _ = explain::find_examples(document, &diagnostics, &snapshot.cancel, &mut |done, total| {
        if snapshot.support.progress && done < total {
            progress
                .get_or_insert_with(|| ProgressBar::begin(session, &snapshot.cancel))
                .report(done, total);
        }
    });
    let after = explain::with_examples(document, &diagnostics);
    if after != before {
        publish(session, snapshot, &after);
    }
}

fn publish(session: &Session, snapshot: &Snapshot, diagnostics: &[Diagnostic]) {
    let converter = snapshot.converter();
    let diagnostics = diagnostics.iter().map(|it| converter.diagnostic(it)).collect();
    let params = PublishDiagnosticsParams::new(
        snapshot.uri.clone(),
        diagnostics,
        Some(snapshot.open.version),
    );
    // Edits take this lock too, so no newer version can slip in between the test and the send.
    let _state = session.state();
    if snapshot.open.outdated.check().is_ok() {
        session.outbox.notify::<PublishDiagnostics>(params);
    }
}

/// Shows a search's progress. Reports pass through a task, since none may go out before the client
/// has accepted the token, and the search must not wait for that.
struct ProgressBar {
    reports: tokio::sync::watch::Sender<(usize, usize)>,
    last_report: Instant,
}

impl ProgressBar {
    fn begin(session: &Session, cancel: &Cancel) -> Self {
        let number = session.publisher.searches_started.fetch_add(1, Ordering::Relaxed);
        let token = NumberOrString::String(format!("grammar-ls/counterexamples/{number}"));
        *session.publisher.running_search.lock().unwrap_or_else(PoisonError::into_inner) =
            Some((token.clone(), cancel.clone()));
        let (reports, mut latest) = tokio::sync::watch::channel((0, 1));
        let (client, outbox) = (session.client.clone(), session.outbox.clone());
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
                let (done, total) = *latest.borrow_and_update();
                let (message, percentage) =
                    (Some(format!("{done} of {total}")), Some((100 * done / total) as u32));
                send(WorkDoneProgress::Report(WorkDoneProgressReport {
                    cancellable: None,
                    message,
                    percentage,
                }));
            }
            send(WorkDoneProgress::End(WorkDoneProgressEnd::default()));
        });
        Self { reports, last_report: Instant::now() }
    }

    fn report(&mut self, done: usize, total: usize) {
        if self.last_report.elapsed() >= PROGRESS_INTERVAL {
            self.last_report = Instant::now();
            _ = self.reports.send((done, total));
        }
    }
}
