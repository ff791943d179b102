//! Where a block of host code ends. There are two readings: Bison's, in [`code`], which takes all
//! code for C, and the host language's own, in [`other_code`]. Bison's stands unless it makes Bison
//! refuse the file.

use grammar_syntax::{Source, SyntaxKind};

use super::code::{self, AtOpenQuote, Block};
use super::lexer::{is_grammar, next_rule_line};
use super::other_code;

/// How far past the end that Bison sees a block of code in another language may end, in bytes.
const OTHER_READING_REACH: usize = 4096;

/// What the code so far means for the code that follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) struct CodeState {
    /// Some code above was never closed. Later code is then searched only as far as the next rule,
    /// so that a file of open braces takes linear time.
    pub has_unclosed: bool,
    /// Bison misreads some code above, so from there on the host language's own reading is taken.
    pub is_beyond_bison: bool,
}

/// The two ways to find the end of one kind of block.
pub(super) struct BlockKind {
    token: SyntaxKind,
    as_bison: fn(&str, usize, AtOpenQuote) -> Option<Block>,
    as_host: fn(&str, usize) -> Option<usize>,
}

pub(super) const BRACED: BlockKind = BlockKind {
    token: SyntaxKind::Action,
    as_bison: code::braced,
    as_host: other_code::braced_end,
};
pub(super) const PROLOGUE: BlockKind = BlockKind {
    token: SyntaxKind::Code,
    as_bison: code::prologue,
    as_host: other_code::prologue_end,
};

impl CodeState {
    /// The kind and the end of the token for the block that opens at `start`.
    pub fn read(&mut self, source: &Source, kind: &BlockKind, start: usize) -> (SyntaxKind, usize) {
        let text = source.text;
        let bound = if self.has_unclosed { next_rule_line(text, start) } else { text.len() };
        let end = if self.is_beyond_bison {
            (kind.as_host)(&text[..bound], start)
        } else {
            self.choose_end(source, kind, start, bound)
        };
        if end.is_none() || self.has_unclosed {
            source.touch(bound);
        }
        if let Some(end) = end {
            return (kind.token, end);
        }
        // It is never closed. Ending it above the next rule keeps the rest of the file readable.
        self.has_unclosed = true;
        let end = text[..next_rule_line(text, start)].trim_end().len();
        (SyntaxKind::Unknown, end.max(start + 1))
    }

    fn choose_end(
        &mut self,
        source: &Source,
        kind: &BlockKind,
        start: usize,
        bound: usize,
    ) -> Option<usize> {
        let text = &source.text[..bound];
        // Nearly all code has nothing that the two readings could disagree on.
        let mut block = (kind.as_bison)(text, start, AtOpenQuote::Stop);
        if let Some(plain) = block.filter(|it| !it.has_open_quote && !it.has_other_quoting) {
            return Some(plain.end);
        }
        let host_end_near = |block: Option<Block>| {
            let reach =
                block.map_or(bound, |it| text.floor_char_boundary(it.end + OTHER_READING_REACH));
            source.touch(reach);
            (kind.as_host)(&text[..reach], start)
        };
        if block.is_some_and(|it| it.has_open_quote) {
            // Mostly a quote that is being typed, which should change nothing below it.
            if let Some(end) = host_end_near(block) {
                return Some(end);
            }
            block = (kind.as_bison)(text, start, AtOpenQuote::GoOn);
        }
        // The host's end is taken where Bison finds none, meets an open quote, or stops early and
        // then fails on the rest of the code.
        let is_better = |&end: &usize| match block {
            None => true,
            Some(block) if block.has_open_quote => end != block.end,
            Some(block) => end > block.end && !is_grammar(&text[block.end..end]),
        };
        let host_end = host_end_near(block).filter(is_better);
        self.is_beyond_bison = host_end.is_some();
        host_end.or(block.map(|it| it.end))
    }
}
