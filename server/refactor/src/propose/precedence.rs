//! Declares precedence for ambiguous operators and for a dangling else, by convention and among
//! the declarations that are there.

use std::collections::BTreeMap;

use grammar_analysis::{Associativity, Production, Terminal};
use itertools::Itertools;

use super::convention::{UNARY, UNKNOWN, conventional, is_assignment, is_sign};
use crate::base::{Attempt, Context, Plan, Scope};
use crate::conflicts::{Clash, alternative_of, clashes};
use crate::write::Declarations;

/// Ranks beside those of [`conventional`]. The two of a dangling else are below every operator, and
/// so is a construct such as `let x = e in e`, whose last operand goes as far as it can.
const BEFORE_ELSE: i64 = -3;
const ELSE: i64 = -2;
const OPEN_ENDED: i64 = -1;
const POSTFIX: i64 = UNARY as i64 + 1;

struct NewLevels<'a> {
    context: Context<'a>,
    declarations: Declarations<'a>,
    /// By conventional rank.
    levels: BTreeMap<i64, (Associativity, Vec<String>)>,
}

pub(crate) fn plan_precedence(context: Context, scope: &Scope) -> Attempt<Plan> {
    let grammar = context.model.grammar();
    let clashes = clashes(context, scope)?;
    let operators = clashes.iter().filter(|clash| clash.has_operator_token(grammar));
    let dangling = clashes.iter().filter(|clash| clash.is_dangling(grammar));
    let settles =
        operators.clone().chain(dangling.clone()).map(|it| it.reduced).unique().collect_vec();
    if settles.is_empty() {
        return Ok(Plan::default());
    }
    let declarations = Declarations::new(context)?;
    let mut new = NewLevels { context, declarations, levels: BTreeMap::new() };
    for clash in operators.clone().sorted_by_key(|clash| clash.token) {
        new.shifted_operator(clash)?;
    }
    for reduced in operators.map(|clash| clash.reduced).unique() {
        new.reduced_operator(reduced)?;
    }
    for clash in dangling.clone() {
        new.token(clash.token, ELSE, Associativity::Unspecified)?;
    }
    for reduced in dangling.map(|clash| clash.reduced).unique() {
        new.production(reduced, BEFORE_ELSE, "NO_ELSE")?;
    }
    Ok(Plan { settles, ..new.finish() })
}

impl NewLevels<'_> {
    fn is_listed(&self, name: &str) -> bool {
        self.levels.values().any(|(_, names)| names.iter().any(|listed| listed == name))
    }

    fn add(&mut self, name: String, rank: i64, associativity: Associativity) {
        if !self.is_listed(&name) {
            let (_, names) = self.levels.entry(rank).or_insert((associativity, Vec::new()));
            names.push(name);
        }
    }

    fn token(&mut self, token: Terminal, rank: i64, associativity: Associativity) -> Attempt<()> {
        if self.context.model.grammar().precedence(token).is_none() {
            self.add(self.declarations.spelling(token)?, rank, associativity);
        }
        Ok(())
    }

    fn by_convention(&mut self, token: Terminal, operator: Terminal) -> Attempt<()> {
        let (rank, is_right) = conventional(self.context.model.grammar(), operator.into());
        let associativity = if is_right { Associativity::Right } else { Associativity::Left };
        self.token(token, rank.into(), associativity)
    }

    fn shifted_operator(&mut self, clash: &Clash) -> Attempt<()> {
        let body = self.context.model.grammar().body(clash.shifted);
        match body.first() == body.last() {
            true => self.by_convention(clash.token, clash.token),
            false => self.token(clash.token, POSTFIX, Associativity::Unspecified),
        }
    }

    fn reduced_operator(&mut self, production: Production) -> Attempt<()> {
        let grammar = self.context.model.grammar();
        let (body, last) = (grammar.body(production), grammar.precedence_token(production));
        let is_infix = body.first() == body.last();
        match (body[1].terminal(), last) {
            _ if grammar.production_precedence(production).is_some() => Ok(()),
            (Some(operator), Some(last)) if is_infix => self.by_convention(last, operator),
            _ if is_sign(grammar, production) => self.production(production, UNARY.into(), "UNARY"),
            (_, Some(last)) if is_assignment(grammar, last) => self.by_convention(last, last),
            _ => self.production(production, OPEN_ENDED, "OPEN_ENDED"),
        }
    }

    /// Through its last token if that has no other job, and otherwise through `%prec`.
    fn production(&mut self, production: Production, rank: i64, stand_in: &str) -> Attempt<()> {
        let (grammar, production) =
            (self.context.model.grammar(), alternative_of(self.context, production));
        if grammar.production_precedence(production).is_some() {
            return Ok(());
        }
        let is_word = |it: &Terminal| rank >= 0 || grammar.name(*it).contains(char::is_alphabetic);
        if let Some(last) = grammar.precedence_token(production).filter(is_word) {
            let name = self.declarations.spelling(last)?;
            if self.levels.get(&rank).is_some_and(|(_, names)| names.contains(&name)) {
                return Ok(());
            } else if !self.is_listed(&name) {
                return self.token(last, rank, Associativity::Unspecified);
            }
        }
        let name = self.declarations.free_name(stand_in);
        self.declarations.set_prec(production, &name)?;
        self.add(name, rank, Associativity::Unspecified);
        Ok(())
    }

    fn finish(mut self) -> Plan {
        let grammar = self.context.model.grammar();
        let ranks = |tokens: &[Terminal]| {
            tokens.iter().map(|&it| i64::from(conventional(grammar, it.into()).0)).collect_vec()
        };
        let existing = self.declarations.levels.iter().map(|it| (it.precedence, ranks(&it.tokens)));
        let existing = existing.collect_vec();
        for (rank, (associativity, names)) in self.levels {
            let same = existing.iter().position(|(precedence, ranks)| {
                precedence.associativity == associativity
                    && ranks.contains(&rank)
                    && rank != i64::from(UNKNOWN)
            });
            let looser =
                existing.iter().take_while(|(_, ranks)| ranks.iter().any(|&it| it <= rank));
            let above = looser.last().map_or(0, |(precedence, _)| precedence.level);
            let keyword = match associativity {
                Associativity::Left => "%left",
                Associativity::Right => "%right",
                Associativity::NonAssociative => "%nonassoc",
                Associativity::Unspecified => "%precedence",
            };
            match same {
                Some(index) => self.declarations.join_level(index, &names),
                None => self.declarations.add_level(above, keyword, &names),
            }
        }
        Plan { edits: self.declarations.edits, ..Plan::default() }
    }
}
