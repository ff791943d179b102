//! The `.grammar` notation: BNF and EBNF as textbooks and specifications write them.
//!
//! A file is read in four stages. Each lists its passes in one place, with the reason for their order.
//!
//! | stage | gives | its order is in |
//! | --- | --- | --- |
//! | transcription | LaTeX, Markdown or another pasted layout, in the plain notation | `transcript::PASSES` |
//! | survey | clues from each rule alone, and from all the clues the file's dialect | `parse::inference::infer` |
//! | parse | the tree in that dialect, with prose set aside | `parse::Parsed::read` |
//! | lowering | the model, and the diagnostics about how the text was read | `lower::lower` |
//!
//! A new layout of pasted text should be a new clue for the mechanisms that exist, and seldom a new
//! pass: a sign in `parse::rule_start`, a `Clue` for the survey, a command in `transcript::latex`, or
//! a case in `transcript::prose`. Every pass looks at every file after each keystroke, and can
//! misread what the others leave.
//!
//! A threshold has a name and a reason. A guess that changes the reading is shown to the user, by
//! `guess` unless it has a diagnostic of its own.

mod directives;
mod edits;
mod foreign;
mod guess;
mod lower;
mod parse;
mod print;
mod printing;
mod share;
mod spacing;
#[cfg(test)]
mod testing;
mod transcript;

use std::sync::Arc;

use grammar_model::{History, Lowered};
use grammar_seam::{
    Claim, Conventions, DirectiveInfo, Doubt, Format, Operands, Printing, Registration,
};
use grammar_syntax::{Change, Parse, Tree, is_name};

use parse::Parsed;
pub use parse::Reading;
pub use print::print;

pub static REGISTRATION: Registration = Registration {
    extensions: &[],
    language_ids: &[],
    detect,
    parse: |text| Arc::new(Parsed::new(text)),
};

fn detect(text: &str, _is_named: bool) -> Option<Claim> {
    let tool = if parse::is_pinned(text) { None } else { foreign::detect(text) };
    Some(tool.map_or(Claim::Format(&REGISTRATION), Claim::Foreign))
}

impl Format for Parsed {
    fn edited(&self, text: &str, change: Change) -> Arc<dyn Format> {
        Arc::new(self.reparsed(text, change))
    }

    fn tree(&self, text: &str) -> Tree {
        match &self.transcribed {
            Some(it) => it.transcript.tree(text, &it.plain),
            None => Tree::of(&self.pieces),
        }
    }

    fn reading(&self) -> &'static str {
        self.dialect.reading.key()
    }

    fn doubt(&self) -> Option<&Doubt> {
        self.transcribed.as_ref().map_or(&self.doubt, |it| &it.doubt).as_ref()
    }

    fn lower(&self, parse: &Parse, history: &History) -> Lowered {
        match &self.transcribed {
            Some(it) => {
                it.transcript.moved_back(parse.text(), lower::lower(self, &it.plain, history))
            }
            None => lower::lower(self, parse, history),
        }
    }

    fn conventions(&self) -> Conventions {
        Conventions {
            has_ebnf: self.dialect.reading == Reading::Ebnf,
            runs_actions: false,
            counts_duplicates: false,
            literals_are_names: true,
            aliases_may_describe: false,
            empty_word: "ε",
        }
    }

    fn printing(&self) -> Option<&dyn Printing> {
        Some(self)
    }

    fn directives(&self) -> &'static [DirectiveInfo] {
        &directives::DIRECTIVES
    }

    fn operands(&self, words: &[&str]) -> Option<Operands> {
        directives::operands(words)
    }

    fn bare_name(&self, written: &str) -> std::ops::Range<usize> {
        transcript::bare_name(written)
    }

    fn spell_name(&self, name: &str) -> Option<String> {
        let needs_angles = name.contains(' ') && !self.dialect.spaced_names;
        let spelling = if needs_angles { format!("<{name}>") } else { name.to_owned() };
        name.split(' ').all(is_name).then_some(spelling)
    }
}
