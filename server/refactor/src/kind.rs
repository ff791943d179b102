use std::str::FromStr;

use grammar_analysis::{Nonterminal, Symbol};
use grammar_syntax::TextRange;

macro_rules! kinds {
    ($($name:ident $key:literal $summary:literal,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Kind { $($name,)* }

        impl Kind {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            /// The name in `fix --apply`.
            pub fn key(self) -> &'static str {
                match self { $(Self::$name => $key,)* }
            }

            pub fn summary(self) -> &'static str {
                match self { $(Self::$name => $summary,)* }
            }
        }
    };
}

kinds! {
    LeftRecursion "left-recursion" "Eliminate left recursion of every kind",
    Loop "loop" "Write direct left recursion as an EBNF loop",
    LeftFactor "left-factor" "Left-factor, through other rules too",
    Ll1 "ll1" "Make the grammar LL(1), or say which conflict remains",
    Precedence "precedence" "Declare precedence for ambiguous operators and a dangling else",
    Levels "levels" "Rewrite ambiguous operators into one rule for each level",
    MatchedOpen "matched-open" "Rewrite a dangling else into matched and open statements",
    Inline "inline" "Inline the rule that --rule names, or else those whose inlining removes an LR conflict",
    Extract "extract" "Make a rule of the symbols that --symbols names",
    Epsilon "epsilon" "Remove ε-productions",
    UnitRules "unit-rules" "Remove unit rules and cycles",
    Chomsky "chomsky" "Put the grammar into Chomsky normal form, as CYK uses it",
    Cycles "cycles" "Remove cycles",
    Useless "useless" "Remove useless rules and duplicate alternatives",
    Duplicates "duplicates" "Remove duplicate alternatives",
    ExpandEbnf "expand-ebnf" "Give each EBNF construct a plain rule",
}

impl FromStr for Kind {
    type Err = String;

    fn from_str(key: &str) -> Result<Self, String> {
        Self::ALL
            .iter()
            .copied()
            .find(|it| it.key() == key)
            .ok_or_else(|| format!("`{key}` is not a refactoring"))
    }
}

/// Where a refactoring applies.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Scope {
    File,
    Rule(Nonterminal),
    /// For `Inline`: these rules, if that removes their LR conflicts.
    Rules(Vec<Nonterminal>),
    /// For `Extract`: the symbols in this part of the text, or these symbols wherever they stand.
    Selection(TextRange),
    Symbols(Vec<Symbol>),
}

impl Scope {
    pub(crate) fn rule(&self) -> Option<Nonterminal> {
        if let Self::Rule(rule) = self { Some(*rule) } else { None }
    }

    pub(crate) fn covers(&self, rule: Nonterminal) -> bool {
        self.rule().is_none_or(|only| only == rule)
    }
}
