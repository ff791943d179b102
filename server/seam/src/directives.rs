//! The `%` directives that the notation and Yacc share: what they take, and how they are read.

use grammar_analysis::{Associativity, Production};
use grammar_model::{Code, Expectation, ModelBuilder};
use grammar_syntax::ast::Element;

/// What a directive takes next.
pub enum Operands {
    /// Each with its meaning.
    Words(Vec<(&'static str, &'static str)>),
    Terminals,
    Nonterminals,
    Symbols,
}

/// For errors, completion and hover.
pub struct DirectiveInfo {
    pub keyword: &'static str,
    pub operands: &'static str,
    pub meaning: &'static str,
}

pub const fn info(
    keyword: &'static str,
    operands: &'static str,
    meaning: &'static str,
) -> DirectiveInfo {
    DirectiveInfo { keyword, operands, meaning }
}

pub const START: DirectiveInfo =
    info("%start", "NAME", "Names the start symbol; otherwise it is the first rule's head.");
pub const LEFT: DirectiveInfo =
    info("%left", "TOKEN...", "A left-associative level. Later levels bind tighter.");
pub const RIGHT: DirectiveInfo =
    info("%right", "TOKEN...", "A right-associative level. Later levels bind tighter.");
pub const NONASSOC: DirectiveInfo =
    info("%nonassoc", "TOKEN...", "A level whose operators cannot be chained.");
pub const PRECEDENCE: DirectiveInfo =
    info("%precedence", "TOKEN...", "A level without associativity.");
pub const EXPECT: DirectiveInfo =
    info("%expect", "NUMBER", "The number of shift/reduce conflicts that are intended.");
pub const EXPECT_RR: DirectiveInfo =
    info("%expect-rr", "NUMBER", "The number of reduce/reduce conflicts that are intended.");

/// What may stand inside an alternative.
pub const MODIFIERS: &[DirectiveInfo] = &[
    info("%prec", "TOKEN", "Gives this alternative the token's precedence."),
    info("%empty", "", "The empty alternative."),
];

pub fn shared_operands(words: &[&str]) -> Option<Operands> {
    Some(match words {
        ["%start", ..] => Operands::Nonterminals,
        ["%left" | "%right" | "%nonassoc" | "%precedence" | "%token", ..] | [.., "%prec"] => {
            Operands::Terminals
        }
        [first, ..] if first.starts_with('%') && *first != "%empty" => Operands::Words(Vec::new()),
        _ => return None,
    })
}

pub fn associativity(keyword: &str) -> Option<Associativity> {
    Some(match keyword {
        "%left" => Associativity::Left,
        "%right" => Associativity::Right,
        "%nonassoc" | "%binary" => Associativity::NonAssociative,
        "%precedence" => Associativity::Unspecified,
        _ => return None,
    })
}

pub fn precedence_keyword(associativity: Associativity) -> &'static str {
    match associativity {
        Associativity::Left => LEFT.keyword,
        Associativity::Right => RIGHT.keyword,
        Associativity::NonAssociative => NONASSOC.keyword,
        Associativity::Unspecified => PRECEDENCE.keyword,
    }
}

pub fn number(text: &str) -> Option<usize> {
    match text.strip_prefix("0x").or(text.strip_prefix("0X")) {
        Some(digits) => usize::from_str_radix(digits, 16).ok(),
        None => text.parse().ok(),
    }
}

/// Reads `%expect N` or `%expect-rr N`, as a directive or as a modifier.
pub fn read_expectation(model: &mut ModelBuilder, node: Element, production: Option<Production>) {
    let mut parts = node.parts();
    let Some(keyword) = parts.next() else { return };
    let code = if keyword.text().ends_with("rr") { Code::ReduceReduce } else { Code::ShiftReduce };
    match parts.next().and_then(|it| Some((it.range, number(it.text())?))) {
        Some((range, count)) => {
            let expectations = &mut model.options.expectations;
            // For the whole file, the last one counts.
            if production.is_none() {
                expectations.retain(|it| it.code != code || it.production.is_some());
            }
            expectations.push(Expectation { code, count, range, production });
        }
        None => model.error(keyword.range, format!("expected a number after `{}`", keyword.text())),
    }
}
