//! The `.grammar` front end, in two incremental passes. The survey reads each rule without knowing
//! the dialect and notes clues; the clues decide the dialect; the parser then builds the tree.

mod chunks;
mod clues;
mod compact;
mod dialect;
mod directive;
mod inference;
mod lexer;
mod parser;
mod rule_start;
mod spans;

pub use dialect::{Dialect, Reading};
pub(super) use spans::{class_length, literal_length};

use grammar_syntax::{Change, Piece, Segments};

use crate::Doubt;
use chunks::Place;
use clues::{Survey, Surveyor};
use parser::Parser;

#[derive(Debug, Clone)]
pub(crate) struct Parsed {
    survey: Segments<Place, Survey>,
    pub dialect: Dialect,
    pub doubt: Option<Doubt>,
    pub pieces: Segments<Place, Piece>,
}

impl Parsed {
    pub fn new(text: &str) -> Self {
        let survey = Segments::new(text, Surveyor::default());
        let (dialect, doubt) = inference::infer(text, &survey);
        let pieces = Segments::new(text, Parser::new(&dialect));
        Self { survey, dialect, doubt, pieces }
    }

    pub fn reparsed(&self, text: &str, change: Change) -> Self {
        let survey = self.survey.edited(text, change, Surveyor::default());
        let (dialect, doubt) = inference::infer(text, &survey);
        let pieces = if dialect == self.dialect {
            self.pieces.edited(text, change, Parser::new(&dialect))
        } else {
            Segments::new(text, Parser::new(&dialect))
        };
        Self { survey, dialect, doubt, pieces }
    }
}

/// Whether a line starts with `%notation`, which no other format has.
pub(crate) fn is_pinned(text: &str) -> bool {
    let source = grammar_syntax::Source::new(text);
    memchr::memmem::find_iter(text.as_bytes(), "%notation").any(|at| source.indent(at).is_some())
}
