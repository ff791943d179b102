//! The `.grammar` notation: BNF and EBNF as textbooks and specifications write them.

mod directives;
mod edits;
mod lower;
mod parse;
mod print;
mod spacing;
mod transcript;

use std::sync::Arc;

use grammar_analysis::Method;
use grammar_model::{Edit, History, Lowered, Model, line_ending};
use grammar_syntax::SyntaxKind::{Open, Operator, Rule};
use grammar_syntax::ast::Element;
use grammar_syntax::{Change, Parse, TextSize, Tree, is_name};

use crate::detect::{Claim, Registration};
use crate::spacing::{Gap, Item};
use crate::style::written_empty;
use crate::{Conventions, DirectiveInfo, Doubt, Format, NameStyle, Operands, Style, foreign};
use parse::Parsed;
pub(crate) use parse::Reading;
pub(crate) use print::print;

pub(crate) static REGISTRATION: Registration = Registration {
    extensions: &[],
    language_ids: &[],
    detect,
    parse: |text| Arc::new(Parsed::new(text)),
};

fn detect(text: &str, _is_named: bool) -> Option<Claim> {
    let tool = if parse::is_pinned(text) { None } else { foreign::detect(text) };
    Some(tool.map_or(Claim::Own, Claim::Foreign))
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

    fn style<'a>(&self, parse: &'a Parse, model: &Model) -> Style<'a> {
        let dialect = &self.dialect;
        let rules: Vec<_> = parse.root().all(Rule).collect();
        let tokens = || rules.iter().copied().flat_map(Element::tokens);
        Style {
            newline: line_ending(parse.text()),
            empty: written_empty(parse.text(), model).unwrap_or(self.conventions().empty_word),
            space: match dialect.reading {
                Reading::Compact => "",
                Reading::Bnf | Reading::Ebnf if dialect.commas => ", ",
                Reading::Bnf | Reading::Ebnf => " ",
            },
            has_braces: dialect.reading == Reading::Ebnf
                && tokens().all(|it| it.kind != Operator || it.text() == "-")
                && tokens().any(|it| it.kind == Open && it.text() != "("),
            has_leading_bars: lower::bars_are_decoration(parse, &rules),
            terminator: dialect.terminator,
            names: match dialect.reading {
                Reading::Compact => NameStyle::OnlyPrimes,
                Reading::Bnf | Reading::Ebnf if dialect.spaced_names => NameStyle::Suffixes,
                Reading::Bnf | Reading::Ebnf => NameStyle::Primes,
            },
            ..Style::default()
        }
    }

    fn spacing(&self, items: &[Item]) -> Vec<Vec<Gap>> {
        match &self.transcribed {
            Some(it) if it.transcript.has_own_layout => spacing::unchanged(items),
            _ => spacing::layout(self.dialect.reading, items),
        }
    }

    fn end_of_declarations(&self, parse: &Parse) -> TextSize {
        let first = parse.root().first(Rule).map_or(TextSize::new(0), |rule| rule.range.start());
        edits::above_markup(parse, first)
    }

    fn pin_reading(&self, parse: &Parse) -> Option<Vec<Edit>> {
        Some(edits::set_directive(parse, "%notation", self.reading()))
    }

    fn name_entry_points(&self, parse: &Parse, names: &[&str]) -> Option<Vec<Edit>> {
        let operands = itertools::join(names.iter().map(|name| edits::operand(name)), " ");
        Some(edits::set_directive(parse, "%start", &operands))
    }

    fn pin_lexical(&self, parse: &Parse, names: &[&str]) -> Option<Vec<Edit>> {
        Some(edits::set_lexical(parse, names))
    }

    fn choose_parser(&self, parse: &Parse, method: Method) -> Option<Vec<Edit>> {
        Some(edits::set_directive(parse, "%parser", method.key()))
    }

    fn directives(&self) -> &'static [DirectiveInfo] {
        directives::DIRECTIVES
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
