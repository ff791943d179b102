//! How a file writes its rules.

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Reading {
    #[default]
    Bnf,
    Ebnf,
    Compact,
}

impl Reading {
    pub const ALL: [Self; 3] = [Self::Bnf, Self::Ebnf, Self::Compact];

    pub fn key(self) -> &'static str {
        match self {
            Self::Bnf => "bnf",
            Self::Ebnf => "ebnf",
            Self::Compact => "compact",
        }
    }

    pub fn from_key(key: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|reading| key.eq_ignore_ascii_case(reading.key()))
    }
}

/// Everything about a whole file that decides how one of its rules is read.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Dialect {
    pub reading: Reading,
    /// `;` or `.`
    pub terminator: Option<char>,
    /// ISO EBNF: commas separate the parts of an alternative.
    pub commas: bool,
    /// ISO EBNF: words with only spaces between them are one name.
    pub spaced_names: bool,
    /// `< name >` is a name.
    pub padded_angles: bool,
    /// Terminals are quoted, so that a bare `-` can only mean "except".
    pub quotes_terminals: bool,
    /// W3C EBNF: `[eE]` is a character class and not an option.
    pub classes: bool,
    /// Lines such as `T = { a, b }` before the first rule describe the grammar.
    pub header: bool,
    /// In the compact reading, the words that are one symbol, longest first.
    pub whole_words: Vec<String>,
    /// The survey knows none of the above, and allows for all of it.
    pub(super) is_survey: bool,
}
