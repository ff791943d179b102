//! Standard input and output. tower-lsp's own transport ends at the first malformed message, runs
//! notifications out of order and outlives `exit`; this one drives its service without those faults.

mod framing;
mod outbox;
mod repair;

use std::io::{BufReader, stdin};
use std::sync::Arc;

use futures::{FutureExt, SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::sync::mpsc;
use tower_lsp::LspService;
use tower_lsp::jsonrpc::{Error, Request, Response};
use tower_service::Service;

pub(crate) use outbox::Outbox;

use crate::server::Server;
use crate::session::{STACK_SIZE, Session};

/// Serves until `exit` or the end of input, and returns the exit status.
pub fn serve_stdio() -> std::io::Result<u8> {
    let level = std::env::var("GRAMMAR_LS_LOG").ok().and_then(|it| it.parse().ok());
    let log = tracing_subscriber::fmt().with_max_level(level.unwrap_or(tracing::Level::WARN));
    log.with_writer(std::io::stderr).log_internal_errors(false).init();

    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_time()
        // The allocator keeps what each thread once needed, so with more threads memory creeps up.
        .max_blocking_threads(6)
        .thread_stack_size(STACK_SIZE)
        .build()?;
    // Bounded, so that a client that floods the server waits for it.
    let (sender, receiver) = mpsc::channel(256);
    std::thread::Builder::new().name("reader".into()).spawn(move || {
        let mut input = BufReader::with_capacity(1 << 16, stdin());
        while let Some(body) = framing::read_message(&mut input) {
            let message = repair::parse(&body);
            drop(body);
            if sender.blocking_send(message).is_err() {
                break;
            }
        }
    })?;
    let outbox = Outbox::to_stdout()?;
    let status = runtime.block_on(dispatch(receiver, outbox.clone()));
    outbox.flush();
    runtime.shutdown_background();
    Ok(status)
}

async fn dispatch(mut messages: mpsc::Receiver<Option<Value>>, outbox: Arc<Outbox>) -> u8 {
    let (mut service, socket) =
        LspService::build(|client| Server(Session::start(client, outbox.clone())))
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
            outbox.send(&json!({"jsonrpc": "2.0", "id": null, "error": Error::parse_error()}));
            continue;
        };
        if message.get("method").is_none()
            && ["result", "error"].iter().any(|it| message.get(it).is_some())
        {
            if let Ok(response) = serde_json::from_value::<Response>(message) {
                _ = from_client.send(response).await;
            }
            continue;
        }
        repair::normalise(&mut message, &outbox.uris);
        let id = message.get("id").cloned();
        let Ok(request) = serde_json::from_value::<Request>(message) else {
            let id = id.filter(|it| it.is_string() || it.is_number());
            outbox.send(&json!({"jsonrpc": "2.0", "id": id, "error": Error::invalid_request()}));
            continue;
        };
        if request.method() == "exit"
            || std::future::poll_fn(|cx| service.poll_ready(cx)).await.is_err()
        {
            break;
        }
        let (outbox, response) = (outbox.clone(), service.call(request));
        let mut reply = Box::pin(async move {
            match (std::panic::AssertUnwindSafe(response).catch_unwind().await, id) {
                (Ok(Ok(Some(response))), _) => outbox.send(&response),
                (_, None) => {}
                (outcome, Some(id)) => {
                    let error = if outcome.is_ok() {
                        Error::method_not_found()
                    } else {
                        Error::internal_error()
                    };
                    outbox.send(&json!({"jsonrpc": "2.0", "id": id, "error": error}));
                }
            }
        });
        // The first poll applies an edit or takes a snapshot, so both happen in arrival order.
        if (&mut reply).now_or_never().is_none() {
            in_flight.spawn(reply);
        }
    }
    let finishing = async { while in_flight.join_next().await.is_some() {} };
    _ = tokio::time::timeout(std::time::Duration::from_millis(500), finishing).await;
    u8::from(!service.inner().0.is_shut_down())
}
