//! What most languages agree on about their operators, for naming and placing a new precedence.

pub struct Custom {
    pub name: &'static str,
    pub operators: &'static [&'static str],
    pub binds_right: bool,
}

const fn left(name: &'static str, operators: &'static [&'static str]) -> Custom {
    Custom { name, operators, binds_right: false }
}

const fn right(name: &'static str, operators: &'static [&'static str]) -> Custom {
    Custom { name, operators, binds_right: true }
}

/// The tightest first.
const CUSTOMS: [Custom; 13] = [
    left("member", &[".", "[", "?."]),
    left("call", &["("]),
    right("power", &["**", "^"]),
    left("times", &["*", "/", "%"]),
    left("plus", &["+", "-"]),
    left("shift", &["<<", ">>"]),
    left("compare", &["<", ">", "<=", ">="]),
    left("equal", &["==", "!="]),
    left("and", &["&&", "and"]),
    left("or", &["||", "or"]),
    right("ternary", &["?"]),
    right("assign", &["=", "+=", "-=", ":="]),
    left("comma", &[","]),
];

/// The custom for an operator, and how many others bind tighter.
pub fn custom(operator: &str) -> Option<(usize, &'static Custom)> {
    CUSTOMS.iter().enumerate().find(|(_, custom)| custom.operators.contains(&operator))
}
