//! Lexical rules: the rules of a specification that spell its tokens. They are no part of the
//! grammar. The grammar has a terminal for each one that it uses, and the scanner gets a pattern.

mod patterns;

use grammar_analysis::Terminal;
use grammar_syntax::{TextRange, TextSize};
use smol_str::SmolStr;

use crate::ebnf::Repetition;
pub use patterns::{Fragment, Patterns, escape_character, names_in_pattern};

/// A regular expression over characters, in the shape that it was written in.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Regular {
    Text(String),
    /// A class, a range or a declared pattern. `pattern` needs no brackets around it.
    Set {
        written: SmolStr,
        pattern: String,
    },
    /// An index into [`Lexical::rules`].
    Rule(usize),
    Sequence(Vec<Regular>),
    Choice(Vec<Regular>),
    Repeat(Box<Regular>, Repetition),
    Times(Box<Regular>, usize),
    /// `a - b`
    Except(Box<[Regular; 2]>),
    /// Words that only a person can read, a name without a rule, or a syntax error.
    Unknown,
}

impl Regular {
    pub fn children(&self) -> &[Self] {
        match self {
            Self::Sequence(parts) | Self::Choice(parts) => parts,
            Self::Repeat(operand, _) | Self::Times(operand, _) => std::slice::from_ref(operand),
            Self::Except(operands) => &operands[..],
            Self::Text(_) | Self::Set { .. } | Self::Rule(_) | Self::Unknown => &[],
        }
    }

    pub fn children_mut(&mut self) -> &mut [Self] {
        match self {
            Self::Sequence(parts) | Self::Choice(parts) => parts,
            Self::Repeat(operand, _) | Self::Times(operand, _) => std::slice::from_mut(operand),
            Self::Except(operands) => &mut operands[..],
            Self::Text(_) | Self::Set { .. } | Self::Rule(_) | Self::Unknown => &mut [],
        }
    }

    /// Itself and all below it, in the order of the text.
    pub fn nodes(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            pending.pop().inspect(|node| pending.extend(node.children().iter().rev()))
        })
    }

    /// The rules that it names.
    pub fn rules(&self) -> impl Iterator<Item = usize> {
        self.nodes().filter_map(|node| if let Self::Rule(rule) = node { Some(*rule) } else { None })
    }
}

#[derive(Debug, Clone)]
pub struct LexicalRule {
    pub name: SmolStr,
    /// The name in its first rule.
    pub definition: TextRange,
    /// Each `Rule` node with this head.
    pub places: Vec<TextRange>,
    pub role: LexicalRole,
    /// `None` unless all its text is known, and is regular. A token then matches its own name.
    pub body: Option<Regular>,
    /// `%token NAME /pattern/` takes its place.
    pub has_pattern: bool,
    /// The rule matches the empty string, which a token never does.
    pub is_nullable: bool,
    /// It has no loop, so it wins a tie as a keyword does.
    pub is_finite: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum LexicalRole {
    Token(Terminal),
    /// Dropped between tokens.
    Skipped,
    /// Only other lexical rules use it.
    Part,
    /// A rule of the grammar, which lexical rules use as well.
    Borrowed,
    Unused,
}

impl LexicalRule {
    pub fn token(&self) -> Option<Terminal> {
        if let LexicalRole::Token(terminal) = self.role { Some(terminal) } else { None }
    }

    /// Whether the scanner looks for its text.
    pub fn is_scanned(&self) -> bool {
        self.body.is_some()
            && !self.has_pattern
            && matches!(self.role, LexicalRole::Token(_) | LexicalRole::Skipped)
    }

    /// Whether `%lexical` must name it, as no other lexical rule makes it lexical.
    pub fn stands_alone(&self) -> bool {
        !matches!(self.role, LexicalRole::Part | LexicalRole::Borrowed)
    }
}

/// A place that names a lexical rule.
#[derive(Debug, Clone, Copy)]
pub struct Mention {
    pub range: TextRange,
    /// An index into [`Lexical::rules`].
    pub rule: usize,
    pub is_head: bool,
}

#[derive(Debug, Clone, Default)]
pub struct Lexical {
    /// In file order.
    pub rules: Vec<LexicalRule>,
    /// In file order, wherever they stand.
    pub mentions: Vec<Mention>,
    /// No directive or marker says which rules are lexical, so their names do.
    pub is_inferred: bool,
}

impl Lexical {
    /// The rules that are left out of the grammar.
    pub fn own_rules(&self) -> impl Iterator<Item = &LexicalRule> {
        self.rules.iter().filter(|rule| rule.role != LexicalRole::Borrowed)
    }

    /// Their names, sorted.
    pub fn names(&self) -> Vec<&str> {
        let mut names: Vec<_> = self.own_rules().map(|rule| rule.name.as_str()).collect();
        names.sort_unstable();
        names
    }

    /// The name under the cursor, or else the one that ends at it.
    pub fn mention_at(&self, offset: TextSize) -> Option<&Mention> {
        let after = self.mentions.partition_point(|it| it.range.start() <= offset);
        self.mentions[..after].last().filter(|it| offset <= it.range.end())
    }

    pub fn mentions_of(&self, rule: usize) -> impl Iterator<Item = &Mention> {
        self.mentions.iter().filter(move |mention| mention.rule == rule)
    }

    /// Whether the cursor is inside a rule that is left out of the grammar.
    pub fn holds(&self, offset: TextSize) -> bool {
        self.own_rules().flat_map(|rule| &rule.places).any(|it| it.contains_inclusive(offset))
    }

    /// Whether the two say the same, whatever the rules are called.
    pub fn has_same_rules(&self, other: &Self) -> bool {
        let bodies = self.rules.iter().map(|rule| &rule.body);
        bodies.eq(other.rules.iter().map(|rule| &rule.body))
    }

    pub(crate) fn shift(&mut self, shift: impl Fn(&mut TextRange) + Copy) {
        for rule in &mut self.rules {
            rule.places.iter_mut().chain([&mut rule.definition]).for_each(shift);
        }
        self.mentions.iter_mut().for_each(|mention| shift(&mut mention.range));
    }
}
