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

/// Each works on what those before it left.
const PASSES: [Pass; 15] = [
    margins::colours,
    listing::transcribe,
    latex::transcribe,
    markdown::transcribe,
    document::tables,
    document::examples,
    signs::odd_sign,
    names::bracketed_heads,
    names::qualified_tokens,
    names::angled_marks,
    margins::weights,
    margins::remarks,
    standard::transcribe,
    signs::no_sign,
    document::closing_paragraph,
];

pub(super) fn transcribe(text: &str) -> Option<Transcript> {
    let (mut passes, mut transcript) = (PASSES.iter(), None);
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
