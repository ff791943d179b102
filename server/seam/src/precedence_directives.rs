//! Writes precedence as the notation and Yacc do: a level is a directive such as `%left`, later
//! ones bind tighter, and `%prec` lends a precedence to an alternative.

use std::collections::BTreeMap;

use grammar_analysis::{Associativity, Production};
use grammar_model::{Edit, Model, Role, line_ending};
use grammar_syntax::ast::Element;
use grammar_syntax::{Parse, SyntaxKind, TextSize};
use itertools::Itertools;

use crate::directives::precedence_keyword;
use crate::insertion::{end_of_line, indent_at, quoted_like_others};
use crate::printing::{PrecedenceChange, Ranked};

type Written<T> = Result<T, &'static str>;

/// [`crate::Printing::change_precedence`] for a format with these directives. The first level of a
/// file goes at `end_of_declarations`.
pub fn write_precedence_directives(
    parse: &Parse,
    model: &Model,
    end_of_declarations: TextSize,
    changes: &[PrecedenceChange],
) -> Written<Vec<Edit>> {
    let writer =
        Writer { parse, model, end_of_declarations, levels: directives_by_level(parse, model) };
    let edit = |change: &PrecedenceChange| match change {
        PrecedenceChange::AddLevel { above, associativity, members } => {
            writer.add_level(*above, *associativity, members)
        }
        PrecedenceChange::JoinLevel { level, members } => writer.join_level(*level, members),
        PrecedenceChange::Lend { stand_in, to } => writer.lend(stand_in, *to),
    };
    changes.iter().map(edit).collect()
}

fn directives_by_level<'a>(parse: &'a Parse, model: &Model) -> BTreeMap<u32, Element<'a>> {
    let directives = parse.root().all(SyntaxKind::Directive).collect_vec();
    let mut levels = BTreeMap::new();
    for &(token, range) in &model.options.precedences {
        let after = directives.partition_point(|it| it.range.start() <= range.start());
        if let Some(precedence) = model.grammar().precedence(token)
            && let Some(&directive) = directives[..after].last()
        {
            levels.entry(precedence.level).or_insert(directive);
        }
    }
    levels
}

struct Writer<'a> {
    parse: &'a Parse,
    model: &'a Model,
    end_of_declarations: TextSize,
    levels: BTreeMap<u32, Element<'a>>,
}

impl Writer<'_> {
    fn add_level(
        &self,
        above: u32,
        associativity: Associativity,
        members: &[Ranked],
    ) -> Written<Edit> {
        let text = self.parse.text();
        let newline = line_ending(text);
        let line = format!("{} {}", precedence_keyword(associativity), self.listed(members)?);
        // The new directive ends in a `;` if its neighbour does.
        let ending = |neighbour: Element<'_>| {
            neighbour.first(SyntaxKind::Terminator).map_or("", |it| &text[it.range])
        };
        Ok(if let Some((_, &tighter)) = self.levels.range(above + 1..).next() {
            let start = tighter.range.start();
            let indent = indent_at(text, start.into());
            Edit::insert(start, format!("{line}{}{newline}{indent}", ending(tighter)))
        } else if let Some((_, &last)) = self.levels.last_key_value() {
            Edit::insert(end_of_line(text, last.range), format!("{newline}{line}{}", ending(last)))
        } else {
            Edit::insert(self.end_of_declarations, line + newline)
        })
    }

    fn join_level(&self, level: u32, members: &[Ranked]) -> Written<Edit> {
        let parts = self.levels.get(&level).into_iter().flat_map(|directive| directive.parts());
        // After a `<type>`, they would get that type too.
        let untyped =
            parts.take_while(|it| !matches!(it.kind, SyntaxKind::Tag | SyntaxKind::Terminator));
        let last = untyped.last().ok_or("no directive declares that level")?;
        Ok(Edit::insert(last.range.end(), format!(" {}", self.listed(members)?)))
    }

    fn lend(&self, stand_in: &str, production: Production) -> Written<Edit> {
        let grammar = self.model.grammar();
        let source = self.model.map.production(production);
        let rules = self.parse.root().all(SyntaxKind::Rule);
        let around = rules.filter(|rule| rule.range.contains_range(source.range));
        let mut alternatives = around.flat_map(|rule| rule.all(SyntaxKind::Alternative));
        let is_whole = !grammar.is_helper(grammar.head(production));
        let Some(alternative) = alternatives.find(|it| is_whole && it.range == source.range) else {
            return Err("only a whole alternative can carry a `%prec`");
        };
        let is_prec = |it: &Element| it.parts().next().is_some_and(|it| it.text() == "%prec");
        if let Some(modifier) = alternative.all(SyntaxKind::Modifier).find(is_prec) {
            return Ok(Edit::replace(modifier.range, format!("%prec {stand_in}")));
        }
        let is_trailing =
            |it: &Element| matches!(it.kind, SyntaxKind::Action | SyntaxKind::Modifier);
        let last = alternative.parts().filter(|part| !is_trailing(part)).last();
        let end = last.map_or(source.marker.end(), |part| part.range.end());
        Ok(Edit::insert(end, format!(" %prec {stand_in}")))
    }

    fn listed(&self, members: &[Ranked]) -> Written<String> {
        let spellings: Vec<_> = members.iter().map(|it| self.spelling(it)).try_collect()?;
        Ok(spellings.join(" "))
    }

    /// A token is declared as the rules write it.
    fn spelling(&self, member: &Ranked) -> Written<String> {
        let token = match member {
            Ranked::Token(token) => *token,
            Ranked::StandIn(name) => return Ok(name.clone()),
        };
        let text = self.parse.text();
        let places = || self.model.map.occurrences_of(token.into());
        let place = places().find(|it| it.role == Role::Use).or_else(|| places().next());
        match place.map(|place| &text[place.range]) {
            // A bare `;` at the end of a directive could be taken for its end.
            Some(";") => Ok(quoted_like_others(text, self.model, ";")),
            Some(written) => Ok(written.to_owned()),
            None => Err("the end of input has no name to declare"),
        }
    }
}
