//! Writes new precedence levels among a file's declarations, and `%prec` into alternatives.

use grammar_analysis::{Precedence, Production, Terminal};
use grammar_model::{Edit, Role};
use grammar_syntax::SyntaxKind;
use grammar_syntax::ast::Element;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::layout::end_of_line;
use super::names::quoted_like_others;
use super::shape::indent_at;
use crate::base::{Attempt, Context, refuse};

/// One of the file's precedence declarations.
pub(crate) struct Level<'a> {
    pub precedence: Precedence,
    pub tokens: Vec<Terminal>,
    directive: Element<'a>,
}

pub(crate) struct Declarations<'a> {
    context: Context<'a>,
    /// Loosest first.
    pub levels: Vec<Level<'a>>,
    pub edits: Vec<Edit>,
}

impl<'a> Declarations<'a> {
    pub fn new(context: Context<'a>) -> Attempt<Self> {
        let Context { file, model, .. } = context;
        if model.options.is_glr {
            return refuse("a GLR parser follows both choices, and precedence would drop one");
        }
        let directives = file.parse().root().all(SyntaxKind::Directive).collect_vec();
        let mut levels = FxHashMap::default();
        for &(token, range) in &model.options.precedences {
            let after = directives.partition_point(|it| it.range.start() <= range.start());
            let place = directives[..after].last().copied();
            if let Some((precedence, directive)) = model.grammar().precedence(token).zip(place) {
                let level = Level { precedence, tokens: Vec::new(), directive };
                levels.entry(precedence.level).or_insert(level).tokens.push(token);
            }
        }
        let levels = levels.into_values().sorted_by_key(|it| it.precedence.level).collect();
        Ok(Self { context, levels, edits: Vec::new() })
    }

    /// As the rules write it.
    pub fn spelling(&self, token: Terminal) -> Attempt<String> {
        let Context { file, model, .. } = self.context;
        let places = model.map.occurrences_of(token.into());
        let place = places.clone().find(|it| it.role == Role::Use).or(places.clone().next());
        match place.map(|place| &file.text()[place.range]) {
            // A bare `;` at the end of a directive could be taken for its end.
            Some(";") => Ok(quoted_like_others(self.context, ";")),
            Some(written) => Ok(written.to_owned()),
            None => refuse("the end of input has no name to declare"),
        }
    }

    /// A name for a `%prec` that neither the grammar nor the code around it uses.
    pub fn free_name(&self, stem: &str) -> String {
        let numbered = (2..).map(|number| format!("{stem}_{number}"));
        let mut names = std::iter::once(stem.to_owned()).chain(numbered);
        names.find(|name| !self.context.file.text().contains(name)).unwrap_or_default()
    }

    /// Adds a level right above the existing one with this number; above 0 is below them all.
    /// Levels that are added at one place are each tighter than the last.
    pub fn add_level(&mut self, above: u32, keyword: &str, names: &[String]) {
        let Context { file, .. } = self.context;
        let newline = line_ending(file.text());
        let tighter = self.levels.iter().find(|level| level.precedence.level > above);
        let neighbour = tighter.or(self.levels.last()).map(|level| level.directive);
        let ending =
            neighbour.and_then(|it| it.first(SyntaxKind::Terminator)).map_or("", Element::text);
        let line = format!("{keyword} {}{ending}", names.join(" "));
        self.edits.push(match (tighter, neighbour) {
            (Some(tighter), _) => {
                let start = tighter.directive.range.start();
                let indent = indent_at(file.text(), start.into());
                Edit::insert(start, format!("{line}{newline}{indent}"))
            }
            (None, Some(last)) => {
                Edit::insert(end_of_line(file.text(), last.range), format!("{newline}{line}"))
            }
            (None, None) => Edit::insert(
                self.context.printing.end_of_declarations(file.parse()),
                line + newline,
            ),
        });
    }

    /// Adds tokens to `self.levels[index]`.
    pub fn join_level(&mut self, index: usize, names: &[String]) {
        // After a `<type>`, they would get that type too.
        let parts = self.levels[index].directive.parts();
        let plain =
            parts.take_while(|it| !matches!(it.kind, SyntaxKind::Tag | SyntaxKind::Terminator));
        let edit =
            plain.last().map(|it| Edit::insert(it.range.end(), format!(" {}", names.join(" "))));
        self.edits.extend(edit);
    }

    /// Gives the production the precedence of `name`, in place of any `%prec` that it has.
    pub fn set_prec(&mut self, production: Production, name: &str) -> Attempt<()> {
        let Context { file, model, .. } = self.context;
        let source = model.map.production(production);
        let rules = file.parse().root().all(SyntaxKind::Rule);
        let around = rules.filter(|rule| rule.range.contains_range(source.range));
        let mut alternatives = around.flat_map(|rule| rule.all(SyntaxKind::Alternative));
        let is_own = !model.grammar().is_helper(model.grammar().head(production));
        let Some(alternative) = alternatives.find(|it| is_own && it.range == source.range) else {
            return refuse("only a whole alternative can carry a `%prec`");
        };
        let is_prec = |it: &Element| it.parts().next().is_some_and(|it| it.text() == "%prec");
        if let Some(modifier) = alternative.all(SyntaxKind::Modifier).find(is_prec) {
            self.edits.push(Edit::replace(modifier.range, format!("%prec {name}")));
            return Ok(());
        }
        let is_trailing =
            |it: &Element| matches!(it.kind, SyntaxKind::Action | SyntaxKind::Modifier);
        let last = alternative.parts().filter(|part| !is_trailing(part)).last();
        let end = last.map_or(source.marker.end(), |part| part.range.end());
        self.edits.push(Edit::insert(end, format!(" %prec {name}")));
        Ok(())
    }
}
