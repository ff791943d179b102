//! How operators rank where the file does not say.

use grammar_analysis::{Associativity, Grammar, Production, Symbol, Terminal};
use grammar_seam::operators::{self, Rank};

/// An operator that is not known goes with the shifts: above comparisons, and below arithmetic.
pub(super) const UNKNOWN: Rank = Rank::Shift;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Convention {
    pub rank: Rank,
    pub associativity: Associativity,
}

impl Convention {
    /// For two operands with nothing between them.
    pub const JUXTAPOSITION: Self = Self { rank: Rank::Prefix, associativity: Associativity::Left };

    /// By the symbol's name and its alias. If the two disagree, the looser counts.
    pub fn of(grammar: &Grammar, symbol: impl Into<Symbol>) -> Self {
        let symbol = symbol.into();
        let names = [grammar.name(symbol), grammar.label(symbol)];
        match names.into_iter().filter_map(operators::by_token_name).min_by_key(|it| it.rank) {
            Some(level) => Self { rank: level.rank, associativity: level.associativity },
            None => Self { rank: UNKNOWN, associativity: Associativity::Left },
        }
    }
}

pub(super) fn is_separator(grammar: &Grammar, symbol: Symbol) -> bool {
    Convention::of(grammar, symbol).rank == Rank::Comma
}

pub(super) fn is_assignment(grammar: &Grammar, token: Terminal) -> bool {
    Convention::of(grammar, token).rank == Rank::Assign
}

/// Whether a prefix production is a sign or a cast, which binds tightly. The last operand of any
/// other, such as `let x = e in e`, goes as far as it can.
pub(crate) fn is_sign(grammar: &Grammar, production: Production) -> bool {
    match *grammar.body(production) {
        [_, _] => true,
        [first, ..] => {
            let name = grammar.name(first).to_lowercase();
            first.terminal().is_some() && (name == "(" || name.contains("paren"))
        }
        [] => false,
    }
}
