//! Messages on standard input and output. It knows nothing of what they ask for.
//!
//! ```text
//! stdin -> reader thread -> bounded channel -> main loop
//! any thread -> outbox, unbounded -> writer thread -> stdout
//! ```
//!
//! Each direction keeps its order. The way out is unbounded, so a client that is busy writing
//! cannot stop the server from reading.

mod framing;
mod outbox;
mod repair;

use std::io::{BufReader, stdin};

use serde_json::Value;
use tokio::sync::mpsc;

pub(crate) use outbox::Outbox;

/// A client that floods the server waits once so many of its messages do.
const MOST_WAITING: usize = 256;

/// The messages up to the end of the input. `None` stands for one that is not JSON.
pub(crate) fn read_stdin() -> std::io::Result<mpsc::Receiver<Option<Value>>> {
    let (sender, receiver) = mpsc::channel(MOST_WAITING);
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
    Ok(receiver)
}

/// Mends what real clients send and the strict protocol types would reject.
pub(crate) fn normalise(message: &mut Value, outbox: &Outbox) {
    repair::normalise(message, &outbox.uris);
}
