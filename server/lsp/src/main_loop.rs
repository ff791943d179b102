//! Takes each message to its handler. tower-lsp's own loop ends at the first malformed message, runs
//! notifications out of order and outlives `exit`; this one drives its service without those faults.
//!
//! The loop, the handlers and the timers share one thread. So whatever a handler does before its
//! first `await` is done before the next message is looked at.

use std::sync::Arc;
use std::time::Duration;

use futures::{FutureExt, SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::sync::mpsc;
use tower_lsp::LspService;
use tower_lsp::jsonrpc::{Error, Request, Response};
use tower_service::Service;
use tracing::{Instrument, Level, Span};
use tracing_subscriber::fmt::format::FmtSpan;

use crate::background::STACK_SIZE;
use crate::server::Server;
use crate::transport::{self, Outbox};

/// Enough that a hover finds a free one while slow requests run.
const REQUEST_THREADS: usize = 6;
/// How long requests may go on after `exit` or the end of input.
const LAST_ANSWERS: Duration = Duration::from_millis(500);

/// Serves until `exit` or the end of input, and returns the exit status.
pub fn serve_stdio() -> std::io::Result<u8> {
    start_log();
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .max_blocking_threads(REQUEST_THREADS)
        .thread_stack_size(STACK_SIZE)
        .build()?;
    let messages = transport::read_stdin()?;
    let outbox = Outbox::to_stdout()?;
    let status = runtime.block_on(dispatch(messages, outbox.clone()));
    outbox.flush();
    runtime.shutdown_background();
    Ok(status)
}

async fn dispatch(mut messages: mpsc::Receiver<Option<Value>>, outbox: Arc<Outbox>) -> u8 {
    let (mut service, socket) = LspService::build(|client| Server::start(client, outbox.clone()))
        .custom_method("window/workDoneProgress/cancel", Server::cancel_progress)
        .finish();
    let (mut to_client, mut from_client) = socket.split();
    let forwarder = outbox.clone();
    tokio::spawn(async move {
        while let Some(request) = to_client.next().await {
            forwarder.send(&request);
        }
    });

    let mut in_flight = tokio::task::JoinSet::new();
    while let Some(message) = messages.recv().await {
        while in_flight.try_join_next().is_some() {}
        let Some(mut message) = message else {
            send_error(&outbox, None, Error::parse_error());
            continue;
        };
        if is_response(&message) {
            if let Ok(response) = serde_json::from_value::<Response>(message) {
                _ = from_client.send(response).await;
            }
            continue;
        }
        transport::normalise(&mut message, &outbox);
        let id = message.get("id").cloned();
        let Ok(request) = serde_json::from_value::<Request>(message) else {
            let id = id.filter(|id| id.is_string() || id.is_number());
            send_error(&outbox, id, Error::invalid_request());
            continue;
        };
        if request.method() == "exit"
            || std::future::poll_fn(|cx| service.poll_ready(cx)).await.is_err()
        {
            break;
        }
        let span = span_of(&request);
        let reply = reply(service.call(request), id, outbox.clone());
        let mut reply = Box::pin(reply.instrument(span));
        // The first poll applies an edit or takes a snapshot, so both happen in arrival order.
        if (&mut reply).now_or_never().is_none() {
            in_flight.spawn(reply);
        }
    }
    let finishing = async { while in_flight.join_next().await.is_some() {} };
    _ = tokio::time::timeout(LAST_ANSWERS, finishing).await;
    u8::from(!service.inner().is_shut_down())
}

/// Whether the client is answering one of the server's requests.
fn is_response(message: &Value) -> bool {
    let has = |key| message.get(key).is_some();
    !has("method") && (has("result") || has("error"))
}

/// Runs a handler. A message with an `id` gets exactly one answer, even if the handler panics.
async fn reply<E>(
    handler: impl Future<Output = Result<Option<Response>, E>>,
    id: Option<Value>,
    outbox: Arc<Outbox>,
) {
    let error = match std::panic::AssertUnwindSafe(handler).catch_unwind().await {
        Ok(Ok(Some(response))) => return outbox.send(&response),
        Ok(_) => Error::method_not_found(),
        Err(_) => Error::internal_error(),
    };
    if id.is_some() {
        send_error(&outbox, id, error);
    }
}

fn send_error(outbox: &Outbox, id: Option<Value>, error: Error) {
    outbox.send(&json!({"jsonrpc": "2.0", "id": id, "error": error}));
}

/// A span is logged when it ends, with the time spent in it and the time that it waited.
fn start_log() {
    let level = std::env::var("GRAMMAR_LS_LOG").ok().and_then(|name| name.parse().ok());
    tracing_subscriber::fmt()
        .with_max_level(level.unwrap_or(Level::WARN))
        .with_span_events(FmtSpan::CLOSE)
        .with_writer(std::io::stderr)
        .log_internal_errors(false)
        .init();
}

fn span_of(request: &Request) -> Span {
    let method = request.method();
    match request.id() {
        Some(id) => tracing::info_span!("request", method, %id),
        None => tracing::info_span!("notification", method),
    }
}
