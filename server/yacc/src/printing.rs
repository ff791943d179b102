//! Writes into a file in the way that its author does.

use grammar_analysis::{Associativity, LrMethod, Method};
use grammar_model::{Edit, Model, line_ending};
use grammar_seam::spacing::{Gap, Item};
use grammar_seam::{
    Format, NameStyle, PrecedenceChange, Printing, Style, directives, write_precedence_directives,
    written_empty,
};
use grammar_syntax::ast::Element;
use grammar_syntax::{Parse, SyntaxKind, TextSize};

use crate::{Yacc, spacing};

impl Printing for Yacc {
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
}
