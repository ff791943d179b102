//! A transcript, and the way back from it to the file.
//!
//! Each byte of the transcript has an origin: the stretch of the file that it stands for.
//!
//! ```text
//! file      S   \to   a        copied:    one byte for one
//!           |   /_\   |        replaced:  each byte has the whole of what it replaces
//! plain     S   ->    a        inserted:  an empty stretch
//! ```
//!
//! A later pass writes origins in the earlier transcript, and they are mapped back at once. So there
//! is only ever one step from a transcript to the file.

use grammar_model::{Code, Diagnostic, Edit, Lowered, line_ending};
use grammar_syntax::{SyntaxKind, TextRange, TextSize, is_space, line_start, text_range};
use itertools::Itertools;

use super::lines::lines;
use super::writer::{Cure, Note, Origin, Span, Writer};
use crate::guess::Guesses;
use crate::parse::{Parsed, Reading, is_pinned};

#[derive(Debug)]
pub(crate) struct Transcript {
    plain: String,
    /// For each byte of `plain`. These, and all other places here, are in the file.
    origins: Vec<Origin>,
    /// In order.
    pub(super) asides: Vec<(Span, SyntaxKind)>,
    notes: Vec<Note>,
    guesses: Guesses,
    pub reading: Option<Reading>,
    /// More was done than to set prose and comments aside.
    pub has_own_layout: bool,
}

impl Transcript {
    /// The writer's source is the earlier transcript, or without one the file.
    pub fn new(writer: Writer, earlier: Option<&Self>) -> Self {
        let Writer {
            plain,
            mut origins,
            mut asides,
            note,
            mut guesses,
            mut reading,
            mut has_own_layout,
            ..
        } = writer;
        debug_assert_eq!(origins.len(), plain.len(), "each byte has one origin");
        let mut notes = Vec::from_iter(note);
        if let Some(earlier) = earlier {
            for origin in &mut origins {
                *origin = Origin::new(earlier.span(origin.start as usize..origin.end as usize));
            }
            let in_notes = notes.iter_mut().flat_map(|note| &mut note.places);
            for place in asides.iter_mut().map(|(span, _)| span).chain(in_notes) {
                *place = earlier.span(place.clone());
            }
            asides.extend(earlier.asides.iter().cloned());
            notes.extend(earlier.notes.iter().cloned());
            let own = std::mem::replace(&mut guesses, earlier.guesses.clone());
            for (guess, place) in own.iter() {
                guesses.add(guess, earlier.range(place));
            }
            reading = reading.or(earlier.reading);
            has_own_layout |= earlier.has_own_layout;
        }
        asides.sort_by_key(|(span, _)| span.start);
        Self { plain, origins, asides, notes, guesses, reading, has_own_layout }
    }

    pub fn plain(&self) -> &str {
        &self.plain
    }

    fn span(&self, plain: Span) -> Span {
        let end_before = |at: usize| self.origins[..at].last().map_or(0, |it| it.end as usize);
        let start = || self.origins[plain.start].start as usize;
        if !plain.is_empty() {
            return start()..end_before(plain.end).max(start());
        }
        // A place stays with the token that it touches.
        let is_solid = |c: Option<char>| c.is_some_and(|c| !is_space(c));
        let (before, after) = self.plain.split_at_checked(plain.start).unwrap_or_default();
        let leads_token = is_solid(after.chars().next()) && !is_solid(before.chars().next_back());
        let offset = if leads_token { start() } else { end_before(plain.start) };
        offset..offset
    }

    /// Where a stretch of the transcript stands in the file.
    pub fn range(&self, plain: TextRange) -> TextRange {
        let span = self.span(plain.into());
        text_range(span.start, span.end)
    }

    /// The lowering of the file, from that of the transcript.
    pub fn moved_back(&self, text: &str, lowered: Lowered) -> Lowered {
        let shift = |range: &mut TextRange| *range = self.range(*range);
        let Lowered { model, mut diagnostics } = lowered;
        for diagnostic in &mut diagnostics {
            shift(&mut diagnostic.range);
            diagnostic.related.iter_mut().for_each(|related| shift(&mut related.range));
            for edit in diagnostic.fixes.iter_mut().flat_map(|fix| &mut fix.edits) {
                shift(&mut edit.range);
                self.keep_on_own_line(text, edit);
            }
        }
        diagnostics.extend(self.notes.iter().filter_map(|note| self.diagnostic(text, note)));
        diagnostics.extend(self.guesses.diagnostics(text));
        Lowered { model: model.map(|model| model.moved(shift)), diagnostics }
    }

    /// A new line goes above any markup that leads the line it was to stand above.
    fn keep_on_own_line(&self, text: &str, edit: &mut Edit) {
        let line = edit.text.trim_end_matches([' ', '\t']);
        if edit.range.is_empty() && line.ends_with(['\n', '\r']) && !line.starts_with(is_space) {
            let start = TextSize::new(line_start(text, edit.range.start().into()) as u32);
            *edit = Edit::insert(start, format!("{}{}", line.trim_end(), line_ending(text)));
        }
    }

    fn diagnostic(&self, text: &str, note: &Note) -> Option<Diagnostic> {
        let mut ranges = note.places.iter().filter_map(|place| {
            let line = lines(&text[place.clone()]).find(|line| !line.text.is_empty())?;
            Some(text_range(place.start + line.start, place.start + line.end()))
        });
        let diagnostic = Diagnostic::new(Code::Notation, ranges.next()?, &note.message)
            .with_severity(note.severity)
            .with_all_related(ranges.map(|range| (range, "also here".to_owned())));
        Some(match note.cure {
            Cure::WritePlainly => {
                let whole = TextRange::up_to(TextSize::of(text));
                let edit = Edit::replace(whole, self.written_plainly(text));
                diagnostic.with_fix("Write the rules in plain notation", vec![edit])
            }
            Cure::CommentOut => {
                let starts = note.places.iter().flat_map(|place| {
                    let solid = lines(&text[place.clone()]).filter(|line| !line.text.is_empty());
                    solid.map(|line| TextSize::new((place.start + line.start) as u32))
                });
                let edits = starts.map(|start| Edit::insert(start, "// ")).collect();
                diagnostic.with_fix("Turn into comments", edits)
            }
        })
    }

    /// The transcript as a file of its own, with what was set aside as comments.
    fn written_plainly(&self, text: &str) -> String {
        let mut written = Vec::new();
        // `%notation` would also silence the doubts that remain, so it is written only if needed.
        let is_missed = |&reading: &Reading| {
            let inferred = Parsed::plain(&self.plain, None);
            !is_pinned(&self.plain)
                && (inferred.dialect.reading != reading || inferred.doubt.is_some())
        };
        written.extend(self.reading.filter(is_missed).map(|it| format!("%notation {}", it.key())));
        let mut asides = self.asides.iter().map(|(span, _)| span).peekable();
        let mut comments_before = |offset: usize, written: &mut Vec<String>| {
            for span in asides.peeking_take_while(|span| span.start < offset) {
                let solid = lines(&text[span.clone()]).filter(|line| !line.text.is_empty());
                written.extend(solid.map(|line| format!("// {}", line.text)));
            }
        };
        for line in lines(&self.plain).filter(|line| !line.text.is_empty()) {
            comments_before(self.span(line.start..line.end()).start, &mut written);
            written.push(self.plain[line_start(&self.plain, line.start)..line.end()].to_owned());
        }
        comments_before(text.len(), &mut written);
        written.iter().flat_map(|line| [line, line_ending(text)]).collect()
    }
}
