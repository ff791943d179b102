//! The language server. This is the only crate that knows the protocol.

mod capabilities;
mod commands;
mod config;
mod convert;
mod documents;
mod features;
mod manual;
mod publisher;
mod server;
mod session;
mod transport;

pub use convert::diagnostics_json;
pub use transport::serve_stdio;

/// The URI of a path, which may be relative.
pub fn file_uri(path: &std::path::Path) -> Option<String> {
    let absolute = std::path::absolute(path).ok()?;
    tower_lsp::lsp_types::Url::from_file_path(absolute).ok().map(String::from)
}
