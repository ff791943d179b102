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
mod references;
mod relatives;
mod rename;
mod scope;
mod setup;
mod spacing;
mod variables;

use std::sync::Arc;

use grammar_analysis::{LrMethod, Method};
use grammar_model::{Edit, History, Lowered, Model, line_ending};
use grammar_syntax::ast::Element;
use grammar_syntax::{Change, Parse, Segments, SyntaxKind, TextSize, Tree};
use itertools::Itertools;

use crate::detect::{Claim, Registration};
use crate::spacing::{Gap, Item};
use crate::style::written_empty;
use crate::{
    Conventions, DirectiveInfo, Format, HostCode, NameStyle, Operands, Style, ValueReference,
    foreign,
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
    let mark = parse::section_mark(text);
    if let Some(tool) = relatives::detect(text, mark) {
        return Some(Claim::Foreign(tool));
    }
    if !is_named && mark.is_some_and(|mark| relatives::starts_with_arrow(text, mark)) {
        return None;
    }
    let tool = match (mark.is_some(), is_named) {
        (true, true) => None,
        (true, false) => is_beaver().then_some("Beaver"),
        (false, true) => foreign::detect_yacc_relative(text),
        (false, false) => return None,
    };
    Some(tool.map_or(Claim::Own, Claim::Foreign))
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
        let (mut items, mut passed) = (parse.root().children(), 0);
        let with_strays = indices
            .filter_map(move |index| items.nth(index - std::mem::replace(&mut passed, index + 1)));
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

    /// Bison builds LALR(1) unless it is told otherwise, so only IELR(1) is a choice to make.
    fn choose_parser(&self, parse: &Parse, method: Method) -> Option<Vec<Edit>> {
        const LINE: &str = "%define lr.type ielr";
        let sets_type = |directive: &Element| {
            directive.parts().map(Element::text).take(2).eq(["%define", "lr.type"])
        };
        let edit = match parse.root().all(SyntaxKind::Directive).find(sets_type) {
            Some(directive) => Edit::replace(directive.range, LINE),
            None => Edit::insert(
                self.end_of_declarations(parse),
                [LINE, line_ending(parse.text())].concat(),
            ),
        };
        (method == Method::Lr(LrMethod::Ielr1)).then(|| vec![edit])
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

    fn value_references<'a>(&self, action: &'a str) -> Vec<ValueReference<'a>> {
        references::value_references(action)
    }
}
