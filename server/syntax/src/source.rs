//! The text as a lexer sees it.

use std::cell::Cell;

use crate::SyntaxKind;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Token {
    pub kind: SyntaxKind,
    pub start: usize,
    pub end: usize,
}

/// The text being scanned, and how far the scan has looked.
///
/// A lexer may look anywhere in a line that it has reached. It reports the furthest line through
/// [`Self::touch`]; that is what makes reuse after an edit safe.
pub struct Source<'a> {
    pub text: &'a str,
    reach: Cell<usize>,
    /// From where on `*/` and `*)` are known to be absent, so that many openers cost one search.
    absent_from: [Cell<usize>; 2],
}

impl<'a> Source<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, reach: Cell::new(0), absent_from: [(); 2].map(|()| Cell::new(usize::MAX)) }
    }

    #[inline]
    pub fn touch(&self, offset: usize) {
        self.reach.set(self.reach.get().max(offset));
    }

    pub(crate) fn take_reach(&self) -> usize {
        self.reach.take()
    }

    #[inline]
    pub fn token(&self, kind: SyntaxKind, start: usize, end: usize) -> Token {
        self.touch(end);
        Token { kind, start, end }
    }

    #[inline]
    pub fn slice(&self, token: Token) -> &'a str {
        &self.text[token.start..token.end]
    }

    pub fn line_end(&self, from: usize) -> usize {
        line_end(self.text, from)
    }

    /// The end of the block comment whose content starts at `from`. `closer` is `*/` or `*)`.
    pub fn comment_end(&self, from: usize, closer: &str) -> Option<usize> {
        let absent_from = &self.absent_from[usize::from(closer == "*/")];
        let found = if from < absent_from.get() { self.text[from..].find(closer) } else { None };
        if found.is_none() {
            absent_from.set(from.min(absent_from.get()));
        }
        let end = found.map(|offset| from + offset + closer.len());
        self.touch(end.unwrap_or(self.text.len()));
        end
    }

    /// How many blanks stand before `offset`, if nothing else does on its line.
    pub fn indent(&self, offset: usize) -> Option<usize> {
        let before = self.text[..offset].trim_end_matches(crate::is_blank);
        let width = |c| match c {
            '\t' => 4,
            '\u{feff}' => 0,
            _ => 1,
        };
        let starts_line = before.is_empty() || before.ends_with(['\n', '\r']);
        starts_line.then(|| self.text[before.len()..offset].chars().map(width).sum())
    }
}

pub fn line_end(text: &str, from: usize) -> usize {
    memchr::memchr2(b'\n', b'\r', &text.as_bytes()[from..]).map_or(text.len(), |at| from + at)
}

pub fn line_start(text: &str, offset: usize) -> usize {
    memchr::memrchr2(b'\n', b'\r', &text.as_bytes()[..offset]).map_or(0, |at| at + 1)
}
