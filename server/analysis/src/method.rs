use std::str::FromStr;

use crate::llk;

/// The keys and titles of LL(2) and up.
const LLK_NAMES: [(&str, &str); llk::MOST_TOKENS - 1] = [
    ("ll2", "LL(2)"),
    ("ll3", "LL(3)"),
    ("ll4", "LL(4)"),
    ("ll5", "LL(5)"),
    ("ll6", "LL(6)"),
    ("ll7", "LL(7)"),
    ("ll8", "LL(8)"),
    ("ll9", "LL(9)"),
];

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum LrMethod {
    Lr0,
    Slr1,
    Lalr1,
    /// The power of LR(1) at about LALR's size.
    Ielr1,
    /// Canonical LR(1), or IELR(1) where the canonical automaton is too large.
    Lr1,
}

/// A way of parsing whose table may have conflicts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Method {
    Ll1,
    /// Full LL(k), for k from 2 to [`llk::MOST_TOKENS`].
    Llk(usize),
    Lr(LrMethod),
}

impl Method {
    pub const LALR1: Self = Self::Lr(LrMethod::Lalr1);

    /// The classes that textbooks teach.
    pub const CLASSES: [Self; 5] = [
        Self::Ll1,
        Self::Lr(LrMethod::Lr0),
        Self::Lr(LrMethod::Slr1),
        Self::LALR1,
        Self::Lr(LrMethod::Lr1),
    ];

    pub fn all() -> impl Iterator<Item = Self> {
        let longer = (2..=llk::MOST_TOKENS).map(Self::Llk);
        Self::CLASSES.into_iter().chain([Self::Lr(LrMethod::Ielr1)]).chain(longer)
    }

    /// The name in `%parser`, `--parser` and JSON.
    pub fn key(self) -> &'static str {
        self.names().0
    }

    pub fn title(self) -> &'static str {
        self.names().1
    }

    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Ll1 => ("ll1", "LL(1)"),
            Self::Llk(k) => LLK_NAMES[k - 2],
            Self::Lr(LrMethod::Lr0) => ("lr0", "LR(0)"),
            Self::Lr(LrMethod::Slr1) => ("slr1", "SLR(1)"),
            Self::Lr(LrMethod::Lalr1) => ("lalr1", "LALR(1)"),
            Self::Lr(LrMethod::Ielr1) => ("ielr1", "IELR(1)"),
            Self::Lr(LrMethod::Lr1) => ("lr1", "LR(1)"),
        }
    }

    pub fn lr(self) -> Option<LrMethod> {
        match self {
            Self::Ll1 | Self::Llk(_) => None,
            Self::Lr(method) => Some(method),
        }
    }

    /// Whether it is LL(1) or LL(k).
    pub fn is_ll(self) -> bool {
        self.lr().is_none()
    }

    /// The k of LL(2) and up.
    pub fn llk(self) -> Option<usize> {
        match self {
            Self::Llk(k) => Some(k),
            Self::Ll1 | Self::Lr(_) => None,
        }
    }

    /// The keys, for a message.
    pub const KEYS: &'static str = "ll1 to ll9, lr0, slr1, lalr1, ielr1, lr1";
}

impl LrMethod {
    pub fn title(self) -> &'static str {
        Method::Lr(self).title()
    }
}

impl FromStr for Method {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let is_named = |method: &Self| {
            text.eq_ignore_ascii_case(method.key()) || text.eq_ignore_ascii_case(method.title())
        };
        let unknown = || format!("`{text}` is not a parser; the parsers are {}", Self::KEYS);
        Self::all().find(is_named).ok_or_else(unknown)
    }
}
