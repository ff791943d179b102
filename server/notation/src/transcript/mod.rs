//! Reads what people paste that is not quite the notation: LaTeX, Markdown, the C standard's
//! layout, a generator's listing, rules with prose around them.
//!
//! Each pass recognises one layout from the whole file and transcribes it into the plain notation,
//! noting where every byte came from. The transcript is parsed and lowered like any other text,
//! and then its tree and its model are moved back onto the file. A plain file has no transcript.

mod document;
mod latex;
mod lines;
mod listing;
mod margins;
mod markdown;
mod names;
mod origins;
mod prose;
mod signs;
mod standard;
#[cfg(test)]
mod tests;
mod tree;
mod writer;

pub(super) use names::bare_name;
pub(super) use origins::Transcript;
pub(super) use prose::set_aside;
pub(super) use writer::quoted;

use lines::Page;
use writer::Writer;

/// Transcribes the text if it has the pass's layout.
type Pass = for<'a> fn(&Page<'a>) -> Option<Writer<'a>>;

/// Each runs at most once, on what those before it left. Markup goes first, then what is no rule,
/// then signs and names are made plain, and last come the layouts that depend on all of that.
const PASSES: [Pass; 15] = [
    // A colour code may stand inside any word, and hide it from all the others.
    margins::colours,
    // A report's symbols are literal: its `$`, `_` and `*` must not be taken for markup. It is final.
    listing::transcribe,
    // Before Markdown, which would take `\`, `_` and `*` in a formula for its own. It is final.
    latex::transcribe,
    // Uncovers the heads and signs by which the rest find the rules.
    markdown::transcribe,
    // Tables and example programs go before the passes that count lines, where they would vote.
    document::tables,
    document::examples,
    // From here on, a rule is found by a known sign.
    signs::odd_sign,
    // Needs that sign after `[Digit]`, and gives the later passes their heads.
    names::bracketed_heads,
    // These two quote terminals, before `standard` would cut them up at their punctuation.
    names::qualified_tokens,
    names::angled_marks,
    // What ends a line goes before `standard` and `no_sign` would make terminals of it.
    margins::weights,
    margins::remarks,
    // Takes all punctuation that is left for terminals.
    standard::transcribe,
    // The last resort: any pass above that finds signs knows better.
    signs::no_sign,
    // Finds where the rules end, so it needs every head and bar in place.
    document::closing_paragraph,
];

pub(super) fn transcribe(text: &str) -> Option<Transcript> {
    let mut passes = PASSES.iter();
    let mut transcript = None;
    loop {
        let page = Page::new(transcript.as_ref().map_or(text, Transcript::plain));
        let Some(writer) = passes.find_map(|pass| pass(&page)) else { return transcript };
        let is_final = writer.is_final;
        transcript = Some(Transcript::new(writer, transcript.as_ref()));
        if is_final {
            return transcript;
        }
    }
}
