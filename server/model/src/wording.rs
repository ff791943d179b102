//! Pieces of messages.

use grammar_analysis::{Grammar, Nonterminal, Production, Symbol, TokenSet};

const MOST_LISTED: usize = 8;
const MOST_CHARACTERS: usize = 120;

/// In backticks, and cut if long.
pub fn quoted(text: &str) -> String {
    match text.char_indices().nth(MOST_CHARACTERS) {
        Some((at, _)) => format!("`{} …`", &text[..at]),
        None => format!("`{text}`"),
    }
}

/// `a`, `a or b`, `a, b or c`; a long list ends in a count.
pub fn joined(items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    let mut items = items.into_iter();
    let mut listed: Vec<_> = items.by_ref().take(MOST_LISTED).collect();
    let last = match items.count() {
        0 => listed.pop().unwrap_or_default(),
        rest => format!("{rest} more"),
    };
    if listed.is_empty() { last } else { format!("{} {conjunction} {last}", listed.join(", ")) }
}

pub fn symbol(grammar: &Grammar, symbol: impl Into<Symbol>) -> String {
    quoted(grammar.label(symbol))
}

pub fn tokens(grammar: &Grammar, tokens: &TokenSet, conjunction: &str) -> String {
    joined(tokens.listed().map(|token| symbol(grammar, token)), conjunction)
}

/// A helper is always named with the rule that it stands in.
pub fn rule(grammar: &Grammar, head: Nonterminal) -> String {
    match grammar.owner(head) {
        owner if owner == head => symbol(grammar, head),
        owner => format!("{} in {}", symbol(grammar, head), symbol(grammar, owner)),
    }
}

pub fn production(grammar: &Grammar, production: Production) -> String {
    let head = grammar.head(production);
    match grammar.body(production) {
        _ if !grammar.is_helper(head) => quoted(&grammar.show_production(production)),
        [] if grammar.alternatives(head).len() == 1 => {
            format!("the action {}", rule(grammar, head))
        }
        [] => format!("an empty {}", rule(grammar, head)),
        _ => rule(grammar, head),
    }
}
