//! Work off the thread that reads messages, with its cancellation and its panics contained.

use std::panic::{AssertUnwindSafe, catch_unwind};

use grammar_analysis::Cancel;
use tower_lsp::jsonrpc::{Error, Result};

use crate::answer::Answer;

pub(crate) const STACK_SIZE: usize = 16 << 20;

/// tower-lsp cancels a request by dropping its future.
struct CancelOnDrop(Cancel);

impl Drop for CancelOnDrop {
    fn drop(&mut self) {
        self.0.cancel();
    }
}

/// A panic in `work` costs this request and nothing else.
pub(crate) async fn in_background<T: Send + 'static>(
    cancel: Cancel,
    work: impl FnOnce() -> Answer<T> + Send + 'static,
) -> Result<T> {
    let _guard = CancelOnDrop(cancel.clone());
    let request = tracing::Span::current();
    let outcome = tokio::task::spawn_blocking(move || {
        let _in_request = request.enter();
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
