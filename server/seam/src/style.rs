//! How rules are written, for printing new ones.

use grammar_model::Model;

#[derive(Debug, Clone, Copy)]
pub struct Style<'a> {
    pub newline: &'static str,
    /// The word for the empty string.
    pub empty: &'a str,
    /// What stands between two symbols.
    pub space: &'static str,
    /// Repetition is written `{ a }`, not `a*`.
    pub has_braces: bool,
    /// Every rule has a `|` before its first alternative too.
    pub has_leading_bars: bool,
    /// If a rule's first alternative touches its sign, the others touch their bars.
    pub may_be_tight: bool,
    /// Punctuation is a terminal without quotes, so `;` or `.` can be taken for a terminator.
    pub has_bare_terminals: bool,
    pub terminator: Option<char>,
    pub names: NameStyle,
}

/// How a new rule is named after the one that it comes from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum NameStyle {
    /// `E'`, or words and numbers.
    Primes,
    /// A name is one letter and its primes.
    OnlyPrimes,
    /// `list_tail`
    Suffixes,
}

/// As textbooks write.
impl Default for Style<'_> {
    fn default() -> Self {
        Self {
            newline: "\n",
            empty: "ε",
            space: " ",
            has_braces: false,
            has_leading_bars: false,
            may_be_tight: true,
            has_bare_terminals: true,
            terminator: None,
            names: NameStyle::Primes,
        }
    }
}

/// The first word that the file itself writes for the empty string.
pub fn written_empty<'a>(text: &'a str, model: &Model) -> Option<&'a str> {
    let grammar = model.grammar();
    grammar
        .productions()
        .filter(|&it| grammar.body(it).is_empty() && !grammar.is_helper(grammar.head(it)))
        .map(|it| model.map.production(it))
        .filter(|source| source.focus != source.marker)
        .map(|source| &text[source.focus])
        .find(|word| !word.contains([' ', '$']))
}
