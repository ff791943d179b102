//! How precedence settles a choice between shifting and reducing, as in Yacc.

use std::cmp::Ordering;

use crate::{Associativity, Grammar, Production, Terminal};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Winner {
    Shift,
    Reduce,
    /// `%nonassoc`: the token is a syntax error here.
    Neither,
}

/// A conflict that precedence settled.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Resolution {
    pub token: Terminal,
    pub production: Production,
    pub winner: Winner,
}

/// `None` if the declarations leave the conflict open.
#[inline]
pub fn winner(grammar: &Grammar, production: Production, token: Terminal) -> Option<Winner> {
    let reduce = grammar.production_precedence(production)?;
    let shift = grammar.precedence(token)?;
    match (reduce.level.cmp(&shift.level), shift.associativity) {
        (Ordering::Greater, _) | (Ordering::Equal, Associativity::Left) => Some(Winner::Reduce),
        (Ordering::Less, _) | (Ordering::Equal, Associativity::Right) => Some(Winner::Shift),
        (Ordering::Equal, Associativity::NonAssociative) => Some(Winner::Neither),
        (Ordering::Equal, Associativity::Unspecified) => None,
    }
}
