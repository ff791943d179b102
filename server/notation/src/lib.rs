//! The `.grammar` notation: BNF and EBNF as textbooks and specifications write them.

mod directives;
mod edits;
mod foreign;
mod guess;
mod lower;
mod parse;
mod print;
mod printing;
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
