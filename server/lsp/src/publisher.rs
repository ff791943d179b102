//! Diagnostics in the background. A check starts as soon as an edit arrives and stops at the next;
//! counterexamples and then cures follow on threads of their own, so they never hold a check up.
//!
//! ```text
//! edit -> to_check -> check --has conflicts--> to_search -> search -> to_cure -> find_cures
//!                       '--------------------otherwise-----------------^
//! ```
//!
//! A queue holds only the document's name, and a worker takes the latest version when its turn
//! comes. So a burst of edits costs one check. A job whose version is outdated may simply end:
//! what outdated it has either queued a new check or closed the document.

use std::sync::Arc;
use std::time::Instant;

use grammar_analysis::Cancel;
use grammar_ide::{Code, Diagnostic, Subject, explain, refactor};
use tower_lsp::lsp_types::notification::PublishDiagnostics;
use tower_lsp::lsp_types::{self as protocol, PublishDiagnosticsParams, Url};

use crate::background::{STACK_SIZE, contained};
use crate::client_support::ClientSupport;
use crate::progress::ProgressBar;
use crate::queue::Queue;
use crate::session::{Buffer, Session};
use crate::snapshot::Snapshot;
use crate::typing::Extent;

/// Two, so that a slow document does not hold up the one being typed in.
const CHECKERS: usize = 2;

pub(crate) fn spawn_workers(session: &Arc<Session>) {
    for _ in 0..CHECKERS {
        spawn_worker(session, |session| &session.to_check, check);
    }
    spawn_worker(session, |session| &session.to_search, search);
    spawn_worker(session, |session| &session.to_cure, find_cures);
}

fn spawn_worker(
    session: &Arc<Session>,
    queue: fn(&Session) -> &Queue,
    job: fn(&Arc<Session>, &Snapshot),
) {
    let session = session.clone();
    // Jobs spawn tasks, for timers and progress.
    let runtime = tokio::runtime::Handle::current();
    let work = move || {
        let _runtime = runtime.enter();
        loop {
            let uri = queue(&session).pop();
            let Some(snapshot) = session.state().snapshot(&uri) else { continue };
            contained(|| job(&session, &snapshot));
        }
    };
    let thread = std::thread::Builder::new().name("analysis".into()).stack_size(STACK_SIZE);
    if let Err(error) = thread.spawn(work) {
        tracing::error!("cannot start an analysis thread: {error}");
    }
}

fn check(session: &Arc<Session>, snapshot: &Snapshot) {
    let uri = snapshot.uri.as_str();
    let _span = tracing::info_span!("check", uri, version = snapshot.open.version).entered();
    let document = snapshot.document();
    if let Some(early) = contained(|| document.early_errors()).flatten() {
        publish(session, snapshot, &early, Extent::FirstErrors);
    }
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
        publish(session, snapshot, &diagnostics, Extent::Whole);
        return session.to_cure.push(&snapshot.uri);
    }
    publish(session, snapshot, &explain::with_examples(document, &diagnostics), Extent::Whole);
    let has_example = |it: &Diagnostic| {
        matches!(it.subject, Subject::LrConflict { .. } | Subject::Ll1Conflict { .. })
    };
    if diagnostics.iter().any(has_example) {
        session.to_search.push(&snapshot.uri);
    } else {
        session.to_cure.push(&snapshot.uri);
    }
}

fn find_cures(_: &Arc<Session>, snapshot: &Snapshot) {
    let uri = snapshot.uri.as_str();
    let _span = tracing::info_span!("cures", uri, version = snapshot.open.version).entered();
    _ = refactor::find_cures(snapshot.document(), snapshot.settings(), &snapshot.cancel);
}

fn search(session: &Arc<Session>, snapshot: &Snapshot) {
    let uri = snapshot.uri.as_str();
    let _span =
        tracing::info_span!("counterexamples", uri, version = snapshot.open.version).entered();
    if !snapshot.config.counterexamples {
        return;
    }
    let document = snapshot.document();
    // If they are not ready, this is a newer version, whose check will queue it again.
    let Some(diagnostics) = document.diagnostics_if_ready(snapshot.settings()) else { return };
    let before = explain::with_examples(document, &diagnostics);
    let mut progress = None;
    let begin_progress = || {
        let token = session.searches.register(&snapshot.cancel);
        ProgressBar::begin(token, session.client.clone(), session.outbox.clone())
    };
    // A search that the user cancels still publishes what it found.
    _ = explain::find_examples(document, &diagnostics, &snapshot.cancel, &mut |done, total| {
        if snapshot.support.progress && done < total {
            progress.get_or_insert_with(begin_progress).report(done, total);
        }
    });
    let after = explain::with_examples(document, &diagnostics);
    if after != before {
        publish(session, snapshot, &after, Extent::Whole);
    }
    session.to_cure.push(&snapshot.uri);
}

/// Sends what is due now, and the rest when the typing pauses.
fn publish(
    session: &Arc<Session>,
    snapshot: &Snapshot,
    diagnostics: &[Diagnostic],
    extent: Extent,
) {
    let uri = &snapshot.uri;
    // Not `snapshot.cancel`, which the user's cancelling of a search sets too.
    let outdated = &snapshot.open.outdated;
    let converter = snapshot.converter();
    let all: Vec<_> = diagnostics.iter().map(|found| converter.diagnostic(found)).collect();
    // Edits take this lock too, so no newer version can slip in between the test and the send.
    let mut state = session.state();
    let Some(buffer) = state.buffer_at(uri, outdated) else { return };
    debug_assert_eq!(buffer.latest.version, snapshot.open.version);
    let Some(held) = buffer.typing.sort_out(diagnostics, extent, Instant::now()) else {
        return send_all(session, &snapshot.support, uri, buffer, all);
    };
    let due = all.iter().zip(held.is_held).filter(|&(_, is_held)| !is_held);
    send(session, uri, buffer, due.map(|(diagnostic, _)| diagnostic.clone()).collect());
    buffer.after_pause = Some(all);
    tokio::spawn(send_at(held.until, session.clone(), uri.clone(), outdated.clone()));
}

/// Timers are never cancelled. One finds its version outdated if another key came, and finds
/// nothing left if an earlier timer of the same version has sent it.
async fn send_at(pause: Instant, session: Arc<Session>, uri: Url, outdated: Cancel) {
    tokio::time::sleep_until(pause.into()).await;
    let mut state = session.state();
    let support = state.support.clone();
    if let Some(buffer) = state.buffer_at(&uri, &outdated)
        && let Some(all) = buffer.after_pause.take()
    {
        buffer.typing.release();
        send_all(&session, &support, &uri, buffer, all);
    }
}

fn send_all(
    session: &Session,
    support: &ClientSupport,
    uri: &Url,
    buffer: &mut Buffer,
    all: Vec<protocol::Diagnostic>,
) {
    send(session, uri, buffer, all);
    buffer.after_pause = None;
    if std::mem::take(&mut buffer.is_verdict_stale) {
        session.refresh_lenses(support);
    }
}

/// `buffer` is borrowed from the locked state, so messages go out in the order of their versions.
fn send(session: &Session, uri: &Url, buffer: &Buffer, diagnostics: Vec<protocol::Diagnostic>) {
    let version = Some(buffer.latest.version);
    let params = PublishDiagnosticsParams::new(uri.clone(), diagnostics, version);
    session.outbox.notify::<PublishDiagnostics>(params);
}
