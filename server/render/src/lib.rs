//! Tables, trees and diagrams for people. Content is built once, as a [`Page`] of blocks, and each
//! output format escapes it in its own way.

pub mod counterexample;
pub mod grammar_tables;
pub mod json;
mod left_out;
pub mod llk_tables;
pub mod lr_tables;
mod markdown;
mod page;
mod plain;
pub mod run;
pub mod tree;
mod wrap;

pub use left_out::LeftOut;
pub use page::{Block, Cell, Page, Span, Table, Text};

/// `1 state`, `2 states`
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
