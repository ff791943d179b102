//! The Yacc front end: what Bison 3.8 reads.

mod code;
mod lexer;
mod parser;

pub use code::code_spans;
pub(crate) use parser::{Parser, State};

use crate::source::{Source, line_end};

/// Whether a line holds `%%` and at most a comment.
pub(crate) fn has_section_mark(text: &str) -> bool {
    let source = Source::new(text);
    memchr::memmem::find_iter(text.as_bytes(), "%%").any(|at| {
        source.indent(at).is_some() && {
            let rest = text[at + 2..line_end(text, at)].trim();
            rest.is_empty() || rest.starts_with("/*") || rest.starts_with("//")
        }
    })
}
