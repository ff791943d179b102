//! A request's result, or the protocol's error for it.

use grammar_analysis::Stopped;
use tower_lsp::jsonrpc::{Error, ErrorCode};

const REQUEST_FAILED: i64 = -32803;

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
