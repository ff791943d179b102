//! Pieces of messages.

use grammar_analysis::{Grammar, Nonterminal, Production, Symbol, TokenSet};

/// A message's first line is read at a glance, in a hover or in a list of problems.
const LONGEST_HEADLINE: usize = 160;

/// How much a message may spend on one list, and on one quotation.
#[derive(Debug, Clone, Copy)]
pub struct Room {
    items: usize,
    characters: usize,
}

impl Room {
    const AMPLE: Self = Self { items: 8, characters: 120 };
    /// What a headline tries in turn. Lists give way first, since a count can stand for them.
    const FOR_HEADLINES: [Self; 6] = [
        Self { items: 3, characters: 100 },
        Self { items: 1, characters: 100 },
        Self { items: 1, characters: 70 },
        Self { items: 1, characters: 45 },
        Self { items: 1, characters: 28 },
        Self { items: 1, characters: 14 },
    ];

    /// In backticks, and cut if long.
    pub fn quoted(self, text: &str) -> String {
        let text = match text.char_indices().nth(self.characters) {
            None => text.to_owned(),
            Some((end, _)) => {
                let word_end = text[..end].rfind(' ').filter(|&space| space > end / 2);
                format!("{} …", &text[..word_end.unwrap_or(end)])
            }
        };
        if text.contains('`') { format!("`` {text} ``") } else { format!("`{text}`") }
    }

    /// `a`, `a or b`, `a, b or c`; a long list ends in a count.
    pub fn joined(self, items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
        let mut items = items.into_iter();
        let mut listed: Vec<_> = items.by_ref().take(self.items).collect();
        let last = match (items.next(), items.count()) {
            (None, _) => listed.pop().unwrap_or_default(),
            (Some(last), 0) => last,
            (Some(_), others) => format!("{} more", others + 1),
        };
        if listed.is_empty() { last } else { format!("{} {conjunction} {last}", listed.join(", ")) }
    }

    pub fn symbol(self, grammar: &Grammar, symbol: impl Into<Symbol>) -> String {
        self.quoted(grammar.label(symbol))
    }

    pub fn tokens(self, grammar: &Grammar, tokens: &TokenSet, conjunction: &str) -> String {
        self.joined(tokens.listed().map(|token| self.symbol(grammar, token)), conjunction)
    }
}

/// The fullest form of a line that fits in a headline.
pub fn headline(write: impl Fn(Room) -> String) -> String {
    let mut line = String::new();
    for room in Room::FOR_HEADLINES {
        line = write(room);
        if line.chars().count() <= LONGEST_HEADLINE {
            break;
        }
    }
    line
}

/// The message, with what does not fit in its headline moved to a line of its own.
pub fn with_short_headline(message: &str) -> String {
    let first_line = message.lines().next().unwrap_or_default();
    let Some((end, _)) = first_line.char_indices().nth(LONGEST_HEADLINE) else {
        return message.to_owned();
    };
    let fitting = &first_line[..end];
    let last_break = |mark: &str| {
        let is_outside_quotes = |&at: &usize| fitting[..at].matches('`').count().is_multiple_of(2);
        fitting.rmatch_indices(mark).map(|(at, _)| at).find(is_outside_quotes)
    };
    let pause = ["; ", ". ", ": ", ", "].into_iter().find_map(last_break);
    if let Some(at) = pause {
        return format!("{}\n{}", &message[..at], &message[at + 2..]);
    }
    let room_for_dots = fitting.char_indices().nth(LONGEST_HEADLINE - 2).map_or(0, |(at, _)| at);
    let at = fitting[..room_for_dots].rfind(' ').unwrap_or(room_for_dots);
    format!("{} …\n… {}", &message[..at], message[at..].trim_start())
}

/// `(1 conflict)`, `(13 conflicts)`
pub fn conflicts(count: usize) -> String {
    format!("({count} conflict{})", if count == 1 { "" } else { "s" })
}

/// In backticks, and cut if long.
pub fn quoted(text: &str) -> String {
    Room::AMPLE.quoted(text)
}

/// `a`, `a or b`, `a, b or c`; a long list ends in a count.
pub fn joined(items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    Room::AMPLE.joined(items, conjunction)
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
        _ if !is_part(grammar, production) => quoted(&grammar.show_production(production)),
        [] if grammar.alternatives(head).len() > 1 => format!("an empty {}", rule(grammar, head)),
        _ => rule(grammar, head),
    }
}

/// Whether the production stands for a part of a rule, such as an action, and not for all of one.
pub fn is_part(grammar: &Grammar, production: Production) -> bool {
    !grammar.is_link(production) && grammar.is_helper(grammar.head(production))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_headline_gives_up_its_lists_before_its_quotations() {
        let rule = "expression -> expression operator expression";
        let tokens = || (0..13).map(|index| format!("`A_RATHER_LONG_NAME_FOR_A_TOKEN_{index}`"));
        let line = headline(|room| {
            format!("{} can shift {}", room.quoted(rule), room.joined(tokens(), "or"))
        });
        assert_eq!(
            line,
            format!("`{rule}` can shift `A_RATHER_LONG_NAME_FOR_A_TOKEN_0` or 12 more")
        );
    }

    #[test]
    fn a_long_line_breaks_at_a_pause_outside_quotations() {
        let (start, end) = ("x".repeat(100), "y".repeat(100));
        let broken = with_short_headline(&format!("{start}; `a; b` {end}"));
        assert_eq!(broken, format!("{start}\n`a; b` {end}"));
        let unbroken = with_short_headline(&"é".repeat(400));
        assert_eq!(unbroken.lines().next().unwrap().chars().count(), LONGEST_HEADLINE);
    }
}
