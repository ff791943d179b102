//! The `.grammar` front end, in two incremental passes. The survey reads each rule without knowing
//! the dialect and notes clues; the clues decide the dialect; the parser then builds the tree.
//!
//! Both passes cut the text with `chunks`, which takes its tokens from `rule_start`, `directive` and
//! `lexer`. The survey's part is `clues` and `inference`, and the tree's is `parser`.

mod chunks;
mod clues;
mod compact;
mod counts;
mod dialect;
mod directive;
mod inference;
mod lexer;
mod parser;
mod rule_start;
mod spans;

pub(super) use compact::is_token_word;
pub(super) use counts::Counts;
pub use dialect::{Dialect, Reading};
pub(super) use inference::is_header_word;
pub(super) use rule_start::{is_fence, is_ruler, label_length, sign_length, strong_sign_length};
pub(super) use spans::{angle_name_length, class_length, literal_length};

use std::sync::Arc;

use grammar_syntax::{Change, Parse, Piece, Segments, SyntaxKind, Tree};

use super::transcript::{self, Transcript};
use chunks::Place;
use clues::{Survey, Surveyor};
use grammar_seam::Doubt;
use parser::Parser;

#[derive(Debug, Clone)]
pub(crate) struct Parsed {
    survey: Segments<Place, Survey>,
    pub dialect: Dialect,
    pub doubt: Option<Doubt>,
    pub pieces: Segments<Place, Piece>,
    /// If the file has one, all of the above is about its transcript.
    pub transcribed: Option<Arc<Transcribed>>,
}

#[derive(Debug)]
pub(crate) struct Transcribed {
    pub(super) transcript: Transcript,
    pub plain: Parse,
    /// With its range in the file.
    pub doubt: Option<Doubt>,
}

impl Parsed {
    pub fn new(text: &str) -> Self {
        Self::read(text, || Self::plain(text, None))
    }

    /// Files with a transcript are short, and are read afresh.
    pub fn reparsed(&self, text: &str, change: Change) -> Self {
        match self.transcribed {
            Some(_) => Self::new(text),
            None => Self::read(text, || self.plain_edited(text, change)),
        }
    }

    /// `as_written` parses the text itself.
    fn read(text: &str, as_written: impl FnOnce() -> Self) -> Self {
        let of = |transcript: &Transcript| Self::plain(transcript.plain(), transcript.reading);
        // 1. Transcription goes first, since markup would give the survey false clues.
        let mut transcript = transcript::transcribe(text);
        // 2. The survey, and the parse in the dialect that it finds.
        let mut parsed = transcript.as_ref().map_or_else(as_written, of);
        // 3. Prose is what fails to parse as the rules do, so only a parse can show it. It has had a
        // say in the dialect, so what is left is surveyed and parsed again.
        let plain = transcript.as_ref().map_or(text, Transcript::plain);
        if parsed.may_have_prose(plain)
            && let Some(writer) =
                transcript::set_aside(&Parse::new(plain.to_owned(), Tree::of(&parsed.pieces)))
        {
            let without_prose = Transcript::new(writer, transcript.as_ref());
            parsed = of(&without_prose);
            transcript = Some(without_prose);
        }
        // 4. The transcript is final, so places in it can be moved back to the file.
        parsed.transcribed = transcript.map(|transcript| {
            let plain = Parse::new(transcript.plain().to_owned(), Tree::of(&parsed.pieces));
            let doubt = parsed
                .doubt
                .clone()
                .map(|doubt| Doubt { range: transcript.range(doubt.range), ..doubt });
            Arc::new(Transcribed { transcript, plain, doubt })
        });
        parsed
    }

    /// Whether some lines start no rule, or one with a sign that the others lack.
    fn may_have_prose(&self, text: &str) -> bool {
        let is_stray = |piece: &Piece| {
            let mut children = piece.green.as_node().into_iter().flat_map(|node| node.children());
            piece.error.is_some() && children.all(|child| child.kind() != SyntaxKind::Sign.into())
        };
        self.pieces.iter().any(|(_, piece)| is_stray(piece))
            || inference::has_stray_sign(text, &self.survey)
    }

    /// Reads the text as it is written. `reading` holds unless the text names its own.
    pub(super) fn plain(text: &str, reading: Option<Reading>) -> Self {
        let survey = Segments::new(text, Surveyor::default());
        let (dialect, doubt) = inference::infer(text, &survey, reading);
        let pieces = Segments::new(text, Parser::new(&dialect));
        Self { survey, dialect, doubt, pieces, transcribed: None }
    }

    fn plain_edited(&self, text: &str, change: Change) -> Self {
        let survey = self.survey.edited(text, change, Surveyor::default());
        let (dialect, doubt) = inference::infer(text, &survey, None);
        let pieces = if dialect == self.dialect {
            self.pieces.edited(text, change, Parser::new(&dialect))
        } else {
            Segments::new(text, Parser::new(&dialect))
        };
        Self { survey, dialect, doubt, pieces, transcribed: None }
    }
}

/// Whether a line starts with `%notation`, which no other format has.
pub(crate) fn is_pinned(text: &str) -> bool {
    let source = grammar_syntax::Source::new(text);
    memchr::memmem::find_iter(text.as_bytes(), "%notation").any(|at| source.indent(at).is_some())
}
