//! Everything that goes to the client, written by one thread.

use std::io::Write;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use serde::Serialize;
use serde_json::json;
use tower_lsp::lsp_types::notification::Notification;

use super::repair::UriSpellings;

/// How long the last messages wait for a client that does not read.
const FLUSH_TIMEOUT: Duration = Duration::from_secs(2);

enum Outgoing {
    Message(Vec<u8>),
    /// Answered when its turn comes, and so once all before it is written.
    Flush(mpsc::Sender<()>),
}

/// Queues messages for the client in order, and never blocks. So a publisher can check that its
/// version is current and send, under one lock.
pub(crate) struct Outbox {
    queue: mpsc::Sender<Outgoing>,
    pub(super) uris: UriSpellings,
}

impl Outbox {
    pub fn to_stdout() -> std::io::Result<Arc<Self>> {
        let (queue, outgoing) = mpsc::channel();
        std::thread::Builder::new().name("writer".into()).spawn(move || {
            let mut output = std::io::stdout().lock();
            for item in outgoing {
                match item {
                    Outgoing::Flush(done) => _ = done.send(()),
                    Outgoing::Message(body) => {
                        let header = format!("Content-Length: {}\r\n\r\n", body.len());
                        let framed = [header.as_bytes(), &body].concat();
                        if output.write_all(&framed).and_then(|()| output.flush()).is_err() {
                            // The editor is gone.
                            std::process::exit(1);
                        }
                    }
                }
            }
        })?;
        Ok(Arc::new(Self { queue, uris: UriSpellings::default() }))
    }

    pub fn send(&self, message: &impl Serialize) {
        match self.uris.serialise(message) {
            Ok(body) => _ = self.queue.send(Outgoing::Message(body)),
            Err(error) => tracing::error!("cannot serialise a message: {error}"),
        }
    }

    pub fn notify<N: Notification>(&self, params: N::Params) {
        self.send(&json!({"jsonrpc": "2.0", "method": N::METHOD, "params": params}));
    }

    /// Waits until everything is written, unless the client has stopped reading.
    pub fn flush(&self) {
        let (done, written) = mpsc::channel();
        if self.queue.send(Outgoing::Flush(done)).is_ok() {
            _ = written.recv_timeout(FLUSH_TIMEOUT);
        }
    }
}
