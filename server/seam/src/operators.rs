//! What most languages agree on about their operators. The fixes of every format rank by this.

use grammar_analysis::Associativity::{self, Left, Right};

/// How tightly an operator binds, loosest first. The order is C's, with powers added.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    Comma,
    Assign,
    Ternary,
    Or,
    And,
    BitOr,
    BitAnd,
    Equal,
    Compare,
    Shift,
    Plus,
    Times,
    Power,
    /// A sign or a cast. It is known by its place in a rule, so [`LEVELS`] has no row for it.
    Prefix,
    Call,
    Member,
}

#[derive(Debug)]
pub struct OperatorLevel {
    pub rank: Rank,
    /// For a format whose levels have names.
    pub name: &'static str,
    pub associativity: Associativity,
    /// The operators as they stand in an input.
    pub spellings: &'static [&'static str],
    /// What their tokens are called, in lower case.
    pub words: &'static [&'static str],
}

/// Loosest first.
pub const LEVELS: &[OperatorLevel] = &[
    OperatorLevel {
        rank: Rank::Comma,
        name: "comma",
        associativity: Left,
        spellings: &[",", ";"],
        words: &["comma", "semicolon", "semi"],
    },
    OperatorLevel {
        rank: Rank::Assign,
        name: "assign",
        associativity: Right,
        spellings: &["=", ":=", "+=", "-=", "->", "→", "=>"],
        words: &["assign", "implies"],
    },
    OperatorLevel {
        rank: Rank::Ternary,
        name: "ternary",
        associativity: Right,
        spellings: &["?", ":"],
        words: &[],
    },
    OperatorLevel {
        rank: Rank::Or,
        name: "or",
        associativity: Left,
        spellings: &["||", "or", "∨", "∪"],
        words: &["or"],
    },
    OperatorLevel {
        rank: Rank::And,
        name: "and",
        associativity: Left,
        spellings: &["&&", "and", "∧", "∩"],
        words: &["and"],
    },
    OperatorLevel {
        rank: Rank::BitOr,
        name: "bitOr",
        associativity: Left,
        spellings: &["|"],
        words: &["xor"],
    },
    OperatorLevel {
        rank: Rank::BitAnd,
        name: "bitAnd",
        associativity: Left,
        spellings: &["&"],
        words: &[],
    },
    OperatorLevel {
        rank: Rank::Equal,
        name: "equal",
        associativity: Left,
        spellings: &["==", "!=", "<>"],
        words: &["eq", "ne", "neq"],
    },
    OperatorLevel {
        rank: Rank::Compare,
        name: "compare",
        associativity: Left,
        spellings: &["<", ">", "<=", ">="],
        words: &["lt", "gt", "le", "ge", "lte", "gte", "leq", "geq", "relop"],
    },
    OperatorLevel {
        rank: Rank::Shift,
        name: "shift",
        associativity: Left,
        spellings: &["<<", ">>"],
        words: &["shl", "shr", "lsh", "rsh", "lshift", "rshift"],
    },
    OperatorLevel {
        rank: Rank::Plus,
        name: "plus",
        associativity: Left,
        spellings: &["+", "-", "−"],
        words: &["plus", "minus", "add", "sub", "addop"],
    },
    OperatorLevel {
        rank: Rank::Times,
        name: "times",
        associativity: Left,
        spellings: &["*", "/", "%", "×", "÷", "·"],
        words: &["times", "star", "mul", "mult", "div", "divide", "slash", "mod", "mulop"],
    },
    OperatorLevel {
        rank: Rank::Power,
        name: "power",
        associativity: Right,
        spellings: &["^", "**", "↑"],
        words: &["pow", "power"],
    },
    OperatorLevel {
        rank: Rank::Call,
        name: "call",
        associativity: Left,
        spellings: &["("],
        words: &[],
    },
    OperatorLevel {
        rank: Rank::Member,
        name: "member",
        associativity: Left,
        spellings: &[".", "[", "?."],
        words: &[],
    },
];

/// The level of the operator with exactly this text.
pub fn by_spelling(text: &str) -> Option<&'static OperatorLevel> {
    LEVELS.iter().find(|level| level.spellings.contains(&text))
}

/// The level of a token with this name or alias. Quotes and case do not count, and of a name such
/// as `T_PLUS` only the last word does.
pub fn by_token_name(name: &str) -> Option<&'static OperatorLevel> {
    let name = name.trim_matches(['"', '\'']).to_lowercase();
    let word = name.rsplit('_').next()?;
    by_spelling(word).or_else(|| LEVELS.iter().find(|level| level.words.contains(&word)))
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;

    #[test]
    fn operators_are_in_the_order_of_c() {
        let loosest_first = ", = ? || && | & == < << + * ** ( .".split(' ');
        let ranks = loosest_first.map(|it| by_spelling(it).unwrap().rank).collect_vec();
        assert!(ranks.is_sorted_by(|looser, tighter| looser < tighter));
        assert_eq!(ranks, LEVELS.iter().map(|level| level.rank).collect_vec());
        assert!(Rank::Power < Rank::Prefix && Rank::Prefix < Rank::Call);
        let to_the_right = LEVELS.iter().filter(|level| level.associativity == Right);
        assert_eq!(to_the_right.map(|it| it.name).collect_vec(), ["assign", "ternary", "power"]);
    }

    #[test]
    fn each_spelling_and_word_leads_to_its_own_level() {
        assert!(LEVELS.iter().map(|level| level.name).all_unique());
        for level in LEVELS {
            for name in level.spellings.iter().chain(level.words) {
                assert_eq!(by_token_name(name).unwrap().rank, level.rank, "{name}");
            }
        }
    }

    #[test]
    fn a_token_goes_by_its_last_word_and_a_text_by_all_of_it() {
        let rank = |name| by_token_name(name).map(|level| level.rank);
        assert_eq!(rank("T_PLUS"), Some(Rank::Plus));
        assert_eq!(rank("'*'"), Some(Rank::Times));
        assert_eq!(rank("PLUS_ASSIGN"), Some(Rank::Assign));
        assert_eq!(rank("SURPLUS"), None);
        assert!(by_spelling("plus").is_none());
    }
}
