//! How operators rank where the file does not say.

use grammar_analysis::{Grammar, Production, Symbol, Terminal};

/// Operators by convention, loosest first, as signs and as token names.
const CONVENTION: [&[&str]; 12] = [
    &[";", ",", "semicolon", "semi", "comma"],
    &["=", ":=", "+=", "-=", "->", "→", "=>", "assign", "implies"],
    &["?", ":"],
    &["||", "or", "∨", "∪"],
    &["&&", "and", "∧", "∩"],
    &["|", "xor"],
    &["&"],
    &[
        "==", "!=", "<>", "<", ">", "<=", ">=", "eq", "ne", "neq", "lt", "gt", "le", "ge", "lte",
        "gte", "leq", "geq", "relop",
    ],
    &["<<", ">>", "shl", "shr", "lsh", "rsh", "lshift", "rshift"],
    &["+", "-", "−", "plus", "minus", "add", "sub", "addop"],
    &[
        "*", "/", "%", "×", "÷", "·", "times", "star", "mul", "mult", "div", "divide", "slash",
        "mod", "mulop",
    ],
    &["^", "**", "↑", "pow", "power"],
];
const SEPARATOR: u32 = 0;
const ASSIGNMENT: u32 = 1;
const RIGHT_GROUPING: [u32; 3] = [ASSIGNMENT, 2, 11];
/// Where an unknown operator goes, and where the tightest of all do.
pub(crate) const UNKNOWN: u32 = 8;
pub(crate) const UNARY: u32 = 12;

/// A symbol's place by convention, and whether it groups to the right.
pub(crate) fn conventional(grammar: &Grammar, symbol: Symbol) -> (u32, bool) {
    let spellings = [grammar.name(symbol), grammar.label(symbol)]
        .map(|it| it.trim_matches(['"', '\'']).to_lowercase());
    let is_named = |level: &&[&str]| {
        spellings.iter().any(|it| level.contains(&it.rsplit('_').next().unwrap_or(it)))
    };
    let level = CONVENTION.iter().position(is_named).map_or(UNKNOWN, |it| it as u32);
    (level, RIGHT_GROUPING.contains(&level))
}

pub(crate) fn is_separator(grammar: &Grammar, symbol: Symbol) -> bool {
    matches!(conventional(grammar, symbol), (SEPARATOR, _))
}

pub(crate) fn is_assignment(grammar: &Grammar, token: Terminal) -> bool {
    matches!(conventional(grammar, token.into()), (ASSIGNMENT, _))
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
