//! Plans the precedence that settles a shift/reduce conflict as a parser settles it by default: by
//! shifting. No action of the table is meant to change; [`super::redeclared`] checks that.
//!
//! Tokens without precedence get the lowest level at which they still beat every production that
//! they are in conflict with. Productions that must lose get a `%prec` below that.

use itertools::Itertools;

use super::Parser;
use crate::{Production, Terminal, TokenSet};

/// Levels count as in [`crate::Precedence`]. A new level above 0 is the lowest of all.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TodaysChoice {
    /// These get a new level of their own, right above the level `tokens_above`.
    pub tokens: Vec<Terminal>,
    pub tokens_above: u32,
    /// These get a `%prec` whose level is the lowest.
    pub yielding: Vec<Production>,
    /// Set if the production ties with a token: it gets a `%prec` right above this level.
    pub untied_above: Option<u32>,
}

/// For the conflicts between shifting and reducing `production`.
pub fn todays_choice(parser: Parser, production: Production) -> TodaysChoice {
    let grammar = parser.grammar();
    let shifting = parser.table.conflicts().iter().filter(|conflict| conflict.shifts);
    // Each production, with a token that is shifted in its place.
    let open = shifting.flat_map(|it| it.reductions.iter().map(|&reduced| (reduced, it.token)));
    let open = open.unique().collect_vec();
    let own = open.iter().filter(|(reduced, _)| *reduced == production).map(|&(_, token)| token);
    let undeclared: TokenSet = own.clone().filter(|&it| grammar.precedence(it).is_none()).collect();

    let rivals = open.iter().filter(|(_, token)| undeclared.contains(*token));
    let rival_levels = rivals.filter_map(|&(reduced, _)| grammar.production_precedence(reduced));
    let tokens_above = rival_levels.map(|it| it.level).max().unwrap_or(0);
    // A production that ends in one of those tokens gets that level too, and must not win by it.
    let would_win = |&&(reduced, token): &&(Production, Terminal)| {
        grammar.precedence_token(reduced).is_some_and(|it| undeclared.contains(it))
            && grammar.precedence(token).is_some_and(|it| it.level <= tokens_above)
    };
    let declared = grammar.production_precedence(production);
    let mut yielding = Vec::new();
    if declared.is_none() {
        yielding.push(production);
    }
    yielding.extend(open.iter().filter(would_win).map(|&(reduced, _)| reduced));
    let is_tied = own.clone().any(|token| grammar.precedence(token).is_some());
    TodaysChoice {
        tokens: undeclared.iter().collect(),
        tokens_above,
        yielding: yielding.into_iter().unique().collect(),
        untied_above: if is_tied { declared.map(|it| it.level - 1) } else { None },
    }
}
