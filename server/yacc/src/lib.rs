//! Yacc files, as Bison 3.8 reads them.

mod check;
mod constants;
mod directives;
mod habits;
mod host;
mod in_actions;
mod keywords;
mod lower;
mod outline;
mod parse;
mod print;
mod printing;
mod references;
mod relatives;
mod rename;
mod scope;
mod setup;
#[cfg(test)]
mod shift_tests;
mod spacing;
#[cfg(test)]
mod testing;
mod variables;

use std::sync::Arc;

use grammar_model::{History, Lowered};
use grammar_seam::{
    Claim, Conventions, DirectiveInfo, Format, HostCode, Operands, Printing, Registration,
};
use grammar_syntax::{Change, Parse, Segments, Tree};
use itertools::Itertools;

pub use print::print;

pub static REGISTRATION: Registration = Registration {
    extensions: &["y", "yy", "ypp", "yxx", "y++", "yacc", "bison"],
    language_ids: &["yacc", "bison", "grammar-yacc"],
    detect,
    parse: |text| Arc::new(Yacc(parse::parse(text))),
};

fn detect(text: &str, is_named: bool) -> Option<Claim> {
    let is_beaver = || text.contains("\n%terminals") && text.contains("\n%goal");
    let mark = parse::section_mark(text);
    if let Some(tool) = relatives::detect(text, mark) {
        return Some(Claim::Foreign(tool));
    }
    if !is_named && mark.is_some_and(|mark| relatives::starts_with_arrow(text, mark)) {
        return None;
    }
    let tool = match mark {
        Some(_) if is_named => None,
        Some(_) => is_beaver().then_some("Beaver"),
        None if is_named => relatives::detect_without_mark(text),
        None => return None,
    };
    Some(tool.map_or(Claim::Format(&REGISTRATION), Claim::Foreign))
}

fn is_built_in(name: &str) -> bool {
    matches!(name, "error" | "YYEOF" | "YYerror" | "YYUNDEF")
}

#[derive(Debug)]
struct Yacc(Segments<parse::State, parse::Scanned>);

impl Format for Yacc {
    fn edited(&self, text: &str, change: Change) -> Arc<dyn Format> {
        Arc::new(Self(self.0.edited(text, change, parse::Parser::default())))
    }

    fn tree(&self, _: &str) -> Tree {
        Tree::of(&self.0)
    }

    fn reading(&self) -> &'static str {
        "yacc"
    }

    fn lower(&self, parse: &Parse, history: &History) -> Lowered {
        // Few files have any, so the tree is walked only as far as the last.
        let indices = self.0.iter().positions(|(_, scanned)| scanned.has_stray);
        let mut items = parse.root().children();
        let mut passed = 0;
        let with_strays = indices.filter_map(move |index| {
            let item = items.nth(index - passed);
            passed = index + 1;
            item
        });
        lower::lower(parse, with_strays, history)
    }

    fn conventions(&self) -> Conventions {
        Conventions {
            has_ebnf: false,
            runs_actions: true,
            counts_duplicates: true,
            literals_are_names: false,
            aliases_may_describe: true,
            empty_word: "%empty",
        }
    }

    fn printing(&self) -> Option<&dyn Printing> {
        Some(self)
    }

    fn directives(&self) -> &'static [DirectiveInfo] {
        directives::DIRECTIVES
    }

    fn operands(&self, words: &[&str]) -> Option<Operands> {
        directives::operands(words)
    }

    fn spell_name(&self, name: &str) -> Option<String> {
        (rename::is_name(name) && !self.is_built_in(name)).then(|| name.to_owned())
    }

    fn is_built_in(&self, name: &str) -> bool {
        is_built_in(name)
    }

    fn refuses_byte_order_mark(&self) -> bool {
        true
    }

    fn host_code(&self) -> Option<&dyn HostCode> {
        Some(self)
    }
}
