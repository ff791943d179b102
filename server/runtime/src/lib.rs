//! Runs a grammar: token automata, parsers with traces and recovery, and sentences.

pub mod lexical;
pub mod parsing;
pub mod sentences;
