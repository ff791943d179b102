//! The Yacc front end: what Bison 3.8 reads.

mod blocks;
pub(super) mod code;
pub(super) mod lexer;
mod other_code;
mod parser;

pub(super) use parser::is_type;
pub(crate) use parser::{Parser, Scanned, State};

use grammar_syntax::{Segments, Source, line_end};

/// From this many bytes on, a second thread pays. In unit tests, small texts take this path too.
const TWO_THREADS: usize = if cfg!(test) { 200 } else { 48 << 10 };

/// The second thread starts late, so it gets the smaller share.
const FIRST_THREAD_SIXTEENTHS: usize = 9;

pub(crate) fn parse(text: &str) -> Segments<State, Scanned> {
    if text.len() < TWO_THREADS {
        return Segments::new(text, Parser::default());
    }
    let middle = lexer::next_rule_line(text, text.len() / 16 * FIRST_THREAD_SIXTEENTHS);
    Segments::in_halves::<Parser>(text, middle, State::among_rules())
}

/// Where the first line is that holds `%%` and at most a comment.
pub(crate) fn section_mark(text: &str) -> Option<usize> {
    let source = Source::new(text);
    memchr::memmem::find_iter(text.as_bytes(), "%%").find(|&at| {
        source.indent(at).is_some() && {
            let rest = text[at + 2..line_end(text, at)].trim();
            rest.is_empty() || rest.starts_with("/*") || rest.starts_with("//")
        }
    })
}
