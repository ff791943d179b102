use std::str::FromStr;

use grammar_analysis::{LrMethod, Method};
use itertools::Itertools;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Parser {
    Table(Method),
    Backtrack,
    Earley,
    /// On this table.
    Glr(LrMethod),
    Cyk,
}

impl Parser {
    /// On the table that it uses unless a file asks for another.
    pub const GLR: Self = Self::Glr(LrMethod::Lalr1);

    pub fn all() -> impl Iterator<Item = Self> {
        let others = [Self::Backtrack, Self::Earley, Self::GLR, Self::Cyk];
        Method::all().map(Self::Table).chain(others)
    }

    pub fn key(self) -> &'static str {
        match self {
            Self::Table(method) => method.key(),
            Self::Backtrack => "backtrack",
            Self::Earley => "earley",
            Self::Glr(_) => "glr",
            Self::Cyk => "cyk",
        }
    }

    pub fn title(self) -> &'static str {
        match self {
            Self::Table(method) => method.title(),
            Self::Backtrack => "backtracking",
            Self::Earley => "Earley",
            Self::Glr(_) => "GLR",
            Self::Cyk => "CYK",
        }
    }

    pub fn is_lr(self) -> bool {
        matches!(self, Self::Table(Method::Lr(_)))
    }

    pub fn offers(self, recovery: Recovery) -> bool {
        match recovery {
            Recovery::Panic => matches!(self, Self::Table(_)),
            Recovery::ErrorRules => self.is_lr(),
            Recovery::None | Recovery::Repair | Recovery::Global => true,
        }
    }
}

impl FromStr for Parser {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let is_named =
            |it: &Self| [it.key(), it.title()].iter().any(|it| it.eq_ignore_ascii_case(text));
        Self::all().find(is_named).ok_or_else(|| {
            let others = Self::all().filter(|it| !matches!(it, Self::Table(_))).map(Self::key);
            format!(
                "`{text}` is not a parser; the parsers are {}, {}",
                Method::KEYS,
                others.format(", ")
            )
        })
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Recovery {
    None,
    Panic,
    #[default]
    Repair,
    /// Yacc's `error` productions.
    ErrorRules,
    Global,
}

impl Recovery {
    pub const ALL: [Self; 5] =
        [Self::Repair, Self::Panic, Self::ErrorRules, Self::Global, Self::None];

    pub fn key(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Panic => "panic",
            Self::Repair => "repair",
            Self::ErrorRules => "error",
            Self::Global => "global",
        }
    }
}

impl FromStr for Recovery {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        Self::ALL.into_iter().find(|it| it.key().eq_ignore_ascii_case(text)).ok_or_else(|| {
            format!(
                "`{text}` is not a recovery; choose from {}",
                Self::ALL.map(Self::key).join(", ")
            )
        })
    }
}

#[derive(Debug, Clone, Copy)]
pub struct Options {
    pub parser: Parser,
    pub recovery: Recovery,
    pub keeps_trace: bool,
    /// How many trees to build. Only Earley, GLR and CYK find more than one.
    pub trees: usize,
}
