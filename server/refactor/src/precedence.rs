//! Declares precedence for ambiguous operators and for a dangling else, by convention and among
//! the declarations that are there.

use std::collections::BTreeMap;

use grammar_analysis::rewrite::Fixity;
use grammar_analysis::{Production, Terminal};
use grammar_model::{Edit, Role, line_ending};
use grammar_syntax::{SyntaxKind, TextSize};
use itertools::Itertools;

use crate::ambiguity::{UNARY, clashes, conventional};
use crate::plan::Plan;
use crate::{Attempt, Context, Scope};

/// The two levels of a dangling else, below every operator.
const BEFORE_ELSE: i64 = -2;
const ELSE: i64 = -1;

struct Declarations<'a> {
    context: Context<'a>,
    /// By conventional rank: the keyword and the tokens.
    levels: BTreeMap<i64, (&'static str, Vec<String>)>,
    edits: Vec<Edit>,
}

pub(crate) fn declare(context: Context, scope: &Scope) -> Attempt<Plan> {
    let grammar = context.model.grammar();
    let mut declarations = Declarations { context, levels: BTreeMap::new(), edits: Vec::new() };
    let clashes = clashes(context, scope)?;
    let operators = clashes.iter().filter(|it| {
        it.is_between_operators(grammar)
            && it.dot == 1
            && grammar.head(it.shifted) == grammar.head(it.reduced)
    });
    let dangling = clashes.iter().filter(|it| it.is_dangling(grammar));
    for clash in operators.clone().sorted_by_key(|it| it.token) {
        match Fixity::of(grammar, clash.shifted) {
            Some(Fixity::Postfix) => {
                declarations.token(clash.token, i64::from(UNARY) + 1, "%precedence")
            }
            _ => declarations.by_convention(clash.token, clash.token),
        }
    }
    for reduced in operators.clone().map(|it| it.reduced).unique() {
        match (
            Fixity::of(grammar, reduced),
            grammar.body(reduced)[1].terminal(),
            grammar.precedence_token(reduced),
        ) {
            (Some(Fixity::Infix), Some(operator), Some(last)) => {
                declarations.by_convention(last, operator)
            }
            _ => declarations.production(reduced, UNARY.into(), "UNARY"),
        }
    }
    for clash in dangling.clone() {
        declarations.token(clash.token, ELSE, "%precedence");
        declarations.production(clash.reduced, BEFORE_ELSE, "NO_ELSE");
    }
    let settles = operators.chain(dangling).map(|it| it.reduced).unique().collect();
    Ok(Plan { edits: declarations.finish(), settles, declares_precedence: true, ..Plan::default() })
}

impl Declarations<'_> {
    fn spelling(&self, token: Terminal) -> String {
        let place =
            self.context.model.map.occurrences_of(token.into()).find(|it| it.role == Role::Use);
        let written = place.map_or("", |it| &self.context.file.text()[it.range]);
        // A bare `;` at the end of a directive could be taken for its end.
        if written == ";" { "';'".to_owned() } else { written.to_owned() }
    }

    fn is_listed(&self, name: &str) -> bool {
        self.levels.values().any(|it| it.1.iter().any(|it| it == name))
    }

    fn add(&mut self, name: String, rank: i64, keyword: &'static str) {
        if !self.is_listed(&name) {
            self.levels.entry(rank).or_insert((keyword, Vec::new())).1.push(name);
        }
    }

    fn token(&mut self, token: Terminal, rank: i64, keyword: &'static str) {
        if self.context.model.grammar().precedence(token).is_none() {
            self.add(self.spelling(token), rank, keyword);
        }
    }

    fn by_convention(&mut self, token: Terminal, operator: Terminal) {
        let (rank, is_right) = conventional(self.context.model.grammar(), operator.into());
        self.token(token, rank.into(), if is_right { "%right" } else { "%left" });
    }

    /// Through its last token if that has no other job, and otherwise through `%prec`.
    fn production(&mut self, production: Production, rank: i64, stand_in: &str) {
        let (model, grammar) = (self.context.model, self.context.model.grammar());
        let last = grammar
            .precedence_token(production)
            .filter(|&it| grammar.precedence(it).is_none() && !self.is_listed(&self.spelling(it)));
        let is_word = |it: &Terminal| rank >= 0 || grammar.name(*it).contains(char::is_alphabetic);
        if let Some(last) = last.filter(is_word) {
            return self.token(last, rank, "%precedence");
        }
        let source = model.map.production(production);
        let written = self.context.file.parse().syntax().covering_element(source.range);
        let mut inside =
            written.into_node().into_iter().flat_map(|it| it.descendants_with_tokens());
        let has_own_precedence = !source.range.is_empty()
            && inside.any(|it| it.as_token().is_some_and(|token| token.text() == "%prec"));
        if has_own_precedence
            || source.range.is_empty() && grammar.is_helper(grammar.head(production))
        {
            return;
        }
        let name = (0..)
            .map(|count| format!("{stand_in}{}", "_".repeat(count)))
            .find(|it| grammar.find(it).is_none())
            .unwrap_or_default();
        self.edits.push(Edit::insert(source.focus.end(), format!(" %prec {name}")));
        self.add(name, rank, "%precedence");
    }

    fn finish(mut self) -> Vec<Edit> {
        let (parse, model) = (self.context.file.parse(), self.context.model);
        let newline = line_ending(parse.text());
        let directive = |offset: TextSize| {
            parse.root().all(SyntaxKind::Directive).find(|it| it.range.contains(offset))
        };
        let existing = model.options.precedences.iter().filter_map(|&(token, range)| {
            Some((
                i64::from(conventional(model.grammar(), token.into()).0),
                range,
                directive(range.start())?,
            ))
        });
        let existing = existing.collect_vec();
        let top = self.context.file.format().end_of_declarations(parse);
        for (rank, (keyword, names)) in self.levels {
            let line = format!("{keyword} {}", names.join(" "));
            let same = existing.iter().find(|it| {
                it.0 == rank && it.2.parts().next().is_some_and(|it| it.text() == keyword)
            });
            self.edits.push(
                match (same, existing.iter().find(|it| it.0 > rank), existing.last()) {
                    (Some(same), ..) => Edit::insert(same.1.end(), format!(" {}", names.join(" "))),
                    (_, Some(tighter), _) => Edit::insert(tighter.2.range.start(), line + newline),
                    (_, _, Some(last)) if last.2.range.end() > top => {
                        Edit::insert(last.2.range.end(), format!("{newline}{line}"))
                    }
                    _ => Edit::insert(top, line + newline),
                },
            );
        }
        self.edits
    }
}
