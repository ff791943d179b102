//! Writes into a file in the way that its author does.

use grammar_analysis::{Associativity, Method};
use grammar_model::{Edit, Model, line_ending};
use grammar_seam::spacing::{Gap, Item};
use grammar_seam::{
    Format, NameStyle, PrecedenceChange, Printing, Style, directives, write_precedence_directives,
    written_empty,
};
use grammar_syntax::SyntaxKind::{Open, Operator, Rule};
use grammar_syntax::ast::Element;
use grammar_syntax::{Parse, TextSize};

use crate::parse::{Parsed, Reading};
use crate::{edits, lower, spacing};

impl Printing for Parsed {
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

    fn change_precedence(
        &self,
        parse: &Parse,
        model: &Model,
        changes: &[PrecedenceChange],
    ) -> Result<Vec<Edit>, &'static str> {
        write_precedence_directives(parse, model, self.end_of_declarations(parse), changes)
    }

    fn precedence_keyword(&self, associativity: Associativity) -> &'static str {
        directives::precedence_keyword(associativity)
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
}
