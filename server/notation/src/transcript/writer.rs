//! What a pass writes with. It moves through its source once, from start to end.

use std::ops::Range;

use grammar_model::Severity;
use grammar_syntax::{SyntaxKind, is_name, is_space, text_range};

use crate::guess::{Guess, Guesses};
use crate::parse::{Reading, angle_name_length, literal_length};

pub(super) type Span = Range<usize>;

/// The stretch of the source that one byte of the transcript stands for.
#[derive(Debug, Clone, Copy)]
pub(super) struct Origin {
    pub start: u32,
    pub end: u32,
}

impl Origin {
    pub fn new(span: Span) -> Self {
        Self { start: span.start as u32, end: span.end as u32 }
    }
}

/// Tells the user how the text was read.
#[derive(Debug, Clone)]
pub(super) struct Note {
    pub places: Vec<Span>,
    pub severity: Severity,
    pub message: String,
    pub cure: Cure,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Cure {
    WritePlainly,
    CommentOut,
}

pub(crate) struct Writer<'a> {
    pub(super) source: &'a str,
    pub(super) plain: String,
    pub(super) origins: Vec<Origin>,
    /// Prose and comments that were left out. All else that was left out is markup.
    pub(super) asides: Vec<(Span, SyntaxKind)>,
    pub(super) note: Option<Note>,
    pub(super) guesses: Guesses,
    /// Set where the layout itself says which punctuation is an operator.
    pub(super) reading: Option<Reading>,
    pub(super) has_own_layout: bool,
    /// All that it wrote is plain notation, so no pass follows.
    pub(super) is_final: bool,
    cursor: usize,
}

impl<'a> Writer<'a> {
    pub(super) fn new(source: &'a str) -> Self {
        Self {
            source,
            plain: String::new(),
            origins: Vec::new(),
            asides: Vec::new(),
            note: None,
            guesses: Guesses::default(),
            reading: None,
            has_own_layout: false,
            is_final: false,
            cursor: 0,
        }
    }

    pub(super) fn copy_to(&mut self, end: usize) {
        let span = self.cursor..end.max(self.cursor);
        self.plain += &self.source[span.clone()];
        self.cursor = span.end;
        self.origins.extend(span.map(|at| Origin::new(at..at + 1)));
    }

    pub(super) fn skip_to(&mut self, end: usize) {
        self.cursor = self.cursor.max(end);
    }

    /// Copies up to the span, and writes one token in its place, with any white space around it.
    pub(super) fn replace(&mut self, span: Span, text: &str) {
        self.has_own_layout = true;
        self.copy_to(span.start);
        let start = self.cursor;
        let end = span.end.max(start);
        let token = text.trim_matches(is_space);
        let lead = text.len() - text.trim_start_matches(is_space).len();
        self.origins.extend(std::iter::repeat_n(Origin::new(start..start), lead));
        match self.source[start..end].rfind(token) {
            // The compact reading may cut the token up, so its letters keep their own places.
            // The first and the last also take the markup on their side.
            Some(offset) => self.origins.extend((0..token.len()).map(|index| {
                let own = start + offset + index;
                let from = if index == 0 { start } else { own };
                let to = if index + 1 == token.len() { end } else { own + 1 };
                Origin::new(from..to)
            })),
            None => self.origins.extend(std::iter::repeat_n(Origin::new(start..end), token.len())),
        }
        self.plain += text;
        self.origins.resize(self.plain.len(), Origin::new(end..end));
        self.cursor = end;
    }

    pub(super) fn insert(&mut self, offset: usize, text: &str) {
        self.replace(offset..offset, text);
    }

    pub(super) fn remove(&mut self, span: Span) {
        self.replace(span, "");
    }

    pub(super) fn set_aside(&mut self, span: Span, kind: SyntaxKind) {
        self.copy_to(span.start);
        self.skip_to(span.end);
        self.asides.push((span, kind));
    }

    /// Writes a word that is one symbol, in quotes if it could be taken for anything else.
    pub(super) fn symbol(&mut self, span: Span) {
        let word = &self.source[span.clone()];
        let is_whole = |length: Option<usize>| length == Some(word.len());
        let is_clear = is_name(word)
            || matches!(word, "$" | "%empty")
            // Left bare, it gets its error.
            || word.contains(char::is_control)
            || is_whole(angle_name_length(word, false))
            || is_whole(literal_length(word));
        if is_clear { self.copy_to(span.end) } else { self.replace(span, &quoted(word)) }
    }

    pub(super) fn note(
        &mut self,
        places: Vec<Span>,
        severity: Severity,
        message: &str,
        cure: Cure,
    ) {
        self.note = Some(Note { places, severity, message: message.to_owned(), cure });
    }

    pub(super) fn guess(&mut self, guess: Guess, place: Span) {
        self.guesses.add(guess, text_range(place.start, place.end));
    }

    pub(super) fn finish(mut self) -> Self {
        self.copy_to(self.source.len());
        self
    }
}

/// A literal that stands for exactly this text.
pub(crate) fn quoted(text: &str) -> String {
    let escaped = text.replace('\\', "\\\\");
    if text.contains('"') && !text.contains('\'') {
        format!("'{escaped}'")
    } else {
        format!("\"{}\"", escaped.replace('"', "\\\""))
    }
}
