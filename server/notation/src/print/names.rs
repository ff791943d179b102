//! Gives each symbol a spelling in the notation, under the name that it has wherever that can be.

use grammar_analysis::{Symbol, Terminal};
use grammar_syntax::{is_name, is_word_char, name_value};
use rustc_hash::{FxHashMap, FxHashSet};

use super::super::parse::{Reading, class_length};
use grammar_seam::listing::{Listing, Token};

/// The lexer takes these for the empty string, whatever the file declares.
const EMPTY_MARKS: [&str; 3] = ["ε", "ϵ", "λ"];

#[derive(Default)]
pub(super) struct Names {
    pub spellings: FxHashMap<Symbol, String>,
    /// The tokens that are written by a name.
    pub named: FxHashSet<Terminal>,
    /// A name and a literal with the same text are one terminal, so both are here without marks.
    terminals: FxHashSet<String>,
    rules: FxHashSet<String>,
}

impl Names {
    pub fn new(listing: &Listing, reading: Reading) -> Self {
        let grammar = listing.grammar;
        let mut names = Self::default();
        names.rules.extend(listing.rules.iter().map(|rule| grammar.name(rule.head).to_owned()));
        let (named, others): (Vec<_>, Vec<_>) = (listing.tokens.iter())
            .partition(|token| token.has_name && name(grammar.name(token.terminal)).is_some());
        for token in named {
            let own = grammar.name(token.terminal);
            names.terminals.insert(own.to_owned());
            names.named.insert(token.terminal);
            names.spellings.insert(token.terminal.into(), name(own).unwrap_or_default());
        }
        for rule in &listing.rules {
            let own = grammar.name(rule.head);
            let spelling = name(own).unwrap_or_else(|| names.fresh(own));
            names.spellings.insert(rule.head.into(), spelling);
        }
        for token in others {
            let spelling = names.without_name(grammar.name(token.terminal), token, reading);
            names.spellings.insert(token.terminal.into(), spelling);
        }
        names
    }

    fn without_name(&mut self, own: &str, token: &Token, reading: Reading) -> String {
        let text = token.texts.first().map_or(own, String::as_str);
        if token.terminal != Terminal::END && !text.is_empty() && self.claim(text) {
            let class = if reading == Reading::Ebnf { token.class.as_ref() } else { None };
            return class.and_then(|it| class_spelling(own, it)).unwrap_or_else(|| literal(text));
        }
        self.named.insert(token.terminal);
        self.fresh(if token.terminal == Terminal::END { "END_OF_INPUT" } else { own })
    }

    /// Whether no terminal is written with this text so far.
    pub fn claim(&mut self, text: &str) -> bool {
        self.terminals.insert(text.to_owned())
    }

    /// A bare name, like `wanted`, that nothing else has.
    pub fn fresh(&mut self, wanted: &str) -> String {
        let words = wanted.split(|c| !is_word_char(c)).filter(|word| !word.is_empty());
        let stem = itertools::join(words, "_");
        let stem =
            if stem.starts_with(char::is_alphabetic) { stem } else { format!("symbol{stem}") };
        let numbered = (2..).map(|number| format!("{stem}_{number}"));
        let mut candidates = std::iter::once(stem.clone()).chain(numbered);
        let is_free = |it: &String| {
            !EMPTY_MARKS.contains(&&**it)
                && !self.rules.contains(it)
                && self.terminals.insert(it.clone())
        };
        candidates.find(is_free).unwrap_or_default()
    }
}

/// The name bare, or in angle brackets, if it is read back as it is.
pub(super) fn name(name: &str) -> Option<String> {
    let is_plain = |c: char| is_word_char(c) || " .-'".contains(c);
    if EMPTY_MARKS.contains(&name) || name_value(name) != name {
        return None;
    }
    if is_name(name) {
        return Some(name.to_owned());
    }
    let fits_in_angles =
        name.starts_with(is_word_char) && name.chars().all(is_plain) && !name.ends_with('-');
    fits_in_angles.then(|| format!("<{name}>"))
}

pub(super) fn literal(text: &str) -> String {
    let quote = if text.contains('"') && !text.contains('\'') { '\'' } else { '"' };
    let escaped = text.chars().map(|c| match c {
        '\n' | '\r' | '\t' | '\\' => c.escape_default().to_string(),
        _ if c == quote => format!("\\{c}"),
        _ if c.is_control() || c == char::REPLACEMENT_CHARACTER => c.escape_unicode().to_string(),
        _ => c.to_string(),
    });
    format!("{quote}{}{quote}", escaped.collect::<String>())
}

/// A class or a range that has this pattern, and is not taken for an option in any file.
pub(super) fn class_spelling(written: &str, pattern: &str) -> Option<String> {
    if let [low, '.', '.', high] = written.chars().collect::<Vec<_>>()[..] {
        return Some(format!("{}..{}", literal(&low.to_string()), literal(&high.to_string())));
    }
    // A pattern without escapes means the same as a class.
    let plain = Some(pattern).filter(|pattern| !pattern.contains(['\\', '#']));
    let is_class = |class: &&str| class_length(class, false) == Some(class.len());
    [written].into_iter().chain(plain).find(is_class).map(str::to_owned)
}
