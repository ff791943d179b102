//! The refactorings that can be asked for by name, and where one applies.

use std::str::FromStr;

use grammar_analysis::{Grammar, Nonterminal, Symbol};
use grammar_syntax::TextRange;

macro_rules! kinds {
    ($($name:ident $key:literal $summary:literal $idle:literal,)*) => {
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

            /// Why it has nothing to do, when it has not.
            pub(crate) fn when_idle(self) -> &'static str {
                match self { $(Self::$name => $idle,)* }
            }
        }
    };
}

kinds! {
    LeftRecursion "left-recursion" "Eliminate left recursion of every kind"
        "no rule is left-recursive in a way that can be removed",
    Loop "loop" "Write direct left recursion as an EBNF loop"
        "no rule is directly left-recursive",
    LeftFactor "left-factor" "Left-factor, through other rules too"
        "no alternatives have a common start that can be factored out",
    Ll1 "ll1" "Make the grammar LL(1), or say which conflict remains"
        "the grammar is LL(1) already",
    Lalr1 "lalr1" "Apply cures until no LR conflict is left, or say which remain"
        "no LR conflict is warned about",
    Precedence "precedence" "Declare precedence for ambiguous operators and a dangling else"
        "no conflict is between operator tokens or over a dangling else",
    Levels "levels" "Rewrite ambiguous operators into one rule for each level"
        "no conflict is between the operators of one rule",
    MatchedOpen "matched-open" "Rewrite a dangling else into matched and open statements"
        "no conflict is over a dangling else",
    Inline "inline" "Inline the rule that --rule names, or else those whose inlining removes an LR conflict"
        "there is no LR conflict for inlining to remove",
    Extract "extract" "Make a rule of the symbols that --symbols names"
        "no symbols were named",
    Epsilon "epsilon" "Remove ε-productions"
        "no rule but the start is empty",
    UnitRules "unit-rules" "Remove unit rules and cycles"
        "there is no unit rule",
    Chomsky "chomsky" "Put the grammar into Chomsky normal form, as CYK uses it"
        "the grammar is in that form already",
    Cycles "cycles" "Remove cycles"
        "there is no cycle",
    Useless "useless" "Remove useless rules and duplicate alternatives"
        "no rule is useless",
    Duplicates "duplicates" "Remove duplicate alternatives"
        "no alternative is written twice",
    ExpandEbnf "expand-ebnf" "Give each EBNF construct a plain rule"
        "there is no EBNF construct",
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
    /// For `Inline`: all of these rules.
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

    /// The same rule in an edited grammar, where it may have another number.
    pub(crate) fn in_grammar(self, old: &Grammar, new: &Grammar) -> Self {
        let renumbered = self.rule().and_then(|rule| new.find(old.name(rule))?.nonterminal());
        renumbered.map_or(Self::File, Self::Rule)
    }
}
