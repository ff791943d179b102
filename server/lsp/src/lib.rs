//! The language server. This is the only crate that knows the protocol.
//!
//! A module imports only those that stand before it here:
//!
//! | modules | job |
//! | --- | --- |
//! | `transport`, `queue`, `answer`, `background`, `progress` | messages and threads |
//! | `client_support`, `config`, `cache`, `manual`, `command_names`, `convert` | the client and the user |
//! | `typing`, `documents`, `snapshot`, `verdict`, `report_link` | one document |
//! | `session` | all state, under one lock |
//! | `publisher`, `features`, `commands` | the answers |
//! | `capabilities`, `server`, `main_loop` | routing |

mod answer;
mod background;
mod cache;
mod capabilities;
mod client_support;
mod command_names;
mod commands;
mod config;
mod convert;
mod documents;
mod features;
mod main_loop;
mod manual;
mod progress;
mod publisher;
mod queue;
mod report_link;
mod server;
mod session;
mod snapshot;
mod transport;
mod typing;
mod verdict;

pub use convert::diagnostics_json;
pub use main_loop::serve_stdio;

/// The URI of a path, which may be relative.
pub fn file_uri(path: &std::path::Path) -> Option<String> {
    let absolute = std::path::absolute(path).ok()?;
    tower_lsp::lsp_types::Url::from_file_path(absolute).ok().map(String::from)
}
