//! Hands documents to the threads that analyse them.

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex, PoisonError};

use tower_lsp::lsp_types::Url;

/// Documents that wait for work, each at most once.
#[derive(Default)]
pub(crate) struct Queue {
    waiting: Mutex<VecDeque<Url>>,
    is_filled: Condvar,
}

impl Queue {
    pub fn push(&self, uri: &Url) {
        let mut waiting = self.waiting.lock().unwrap_or_else(PoisonError::into_inner);
        if !waiting.contains(uri) {
            waiting.push_back(uri.clone());
            self.is_filled.notify_one();
        }
    }

    /// Waits for a document. Once taken it can be pushed again, so an edit that comes during the
    /// work is not missed.
    pub fn pop(&self) -> Url {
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
