//! Yacc files, as Bison 3.8 reads them.

mod directives;
mod lower;
mod parse;
mod print;
mod references;
mod rename;
mod spacing;

use std::sync::Arc;

use grammar_model::{Edit, History, Lowered, Model, line_ending};
use grammar_syntax::{Change, Parse, Piece, Segments, SyntaxKind, TextSize, Tree};

use crate::detect::{Claim, Registration};
use crate::spacing::{Gap, Item};
use crate::style::written_empty;
use crate::{
    Conventions, DirectiveInfo, Format, NameStyle, Operands, Style, ValueReference, foreign,
};
pub(crate) use print::print;

pub(crate) static REGISTRATION: Registration = Registration {
    extensions: &["y", "yy", "ypp", "yxx", "y++", "yacc", "bison"],
    language_ids: &["yacc", "bison", "grammar-yacc"],
    detect,
    parse: |text| Arc::new(Yacc(parse::parse(text))),
};

fn detect(text: &str, is_named: bool) -> Option<Claim> {
    let is_beaver = || text.contains("\n%terminals") && text.contains("\n%goal");
    let tool = match (parse::has_section_mark(text), is_named) {
        (true, true) => None,
        (true, false) => is_beaver().then_some("Beaver"),
        (false, true) => foreign::detect_yacc_relative(text),
        (false, false) => return None,
    };
    Some(tool.map_or(Claim::Own, Claim::Foreign))
}

#[derive(Debug)]
struct Yacc(Segments<parse::State, Piece>);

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
        lower::lower(parse, history)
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

    fn style<'a>(&self, parse: &'a Parse, model: &Model) -> Style<'a> {
        Style {
            newline: line_ending(parse.text()),
            empty: written_empty(parse.text(), model).unwrap_or(self.conventions().empty_word),
            may_be_tight: false,
            has_bare_terminals: false,
            names: NameStyle::Suffixes,
            ..Style::default()
        }
    }

    fn spacing(&self, items: &[Item]) -> Vec<Vec<Gap>> {
        spacing::layout(items)
    }

    fn end_of_declarations(&self, parse: &Parse) -> TextSize {
        let mark = parse.root().first(SyntaxKind::SectionMark);
        mark.map_or(TextSize::new(0), |mark| mark.range.start())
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
        matches!(name, "error" | "YYEOF" | "YYerror" | "YYUNDEF")
    }

    fn rename_in_code(&self, parse: &Parse, old: &str, new: &str) -> Result<Vec<Edit>, String> {
        rename::named_references(parse, old, new)
    }

    fn value_references<'a>(&self, action: &'a str) -> Vec<ValueReference<'a>> {
        references::references(action).collect()
    }
}
