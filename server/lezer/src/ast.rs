//! A Lezer file as typed declarations, each with the place where it was written.

use std::sync::Arc;

use grammar_syntax::TextRange;
use smol_str::SmolStr;

use super::characters::{BuiltIn, Characters, Text};

#[derive(Debug, Clone)]
pub struct Name {
    pub text: SmolStr,
    pub range: TextRange,
}

/// Templates share the subtrees that they do not change.
pub type Expr = Arc<Node>;

#[derive(Debug)]
pub struct Node {
    pub kind: Kind,
    pub range: TextRange,
    pub depth: usize,
    /// The nodes below, counting shared ones each time.
    pub size: usize,
}

#[derive(Debug)]
pub enum Kind {
    /// A rule, token or parameter.
    Call {
        name: Name,
        arguments: Vec<Expr>,
    },
    /// Never empty.
    Literal(Text),
    Set {
        ranges: Vec<Characters>,
        is_negated: bool,
    },
    BuiltIn(BuiltIn),
    /// `_`
    Any,
    Choice(Vec<Expr>),
    Sequence {
        parts: Vec<Expr>,
        markers: Vec<Marker>,
    },
    Repeat {
        operand: Expr,
        operator: Operator,
    },
    Specialize {
        mode: Mode,
        props: Vec<Prop>,
        base: Expr,
        texts: Expr,
    },
    Inline(Box<Rule>),
    /// Text with a syntax error.
    Broken,
}

impl Kind {
    pub fn children(&self) -> impl Iterator<Item = &Expr> {
        let (many, few): (&[Expr], _) = match self {
            Self::Call { arguments: many, .. }
            | Self::Choice(many)
            | Self::Sequence { parts: many, .. } => (many, [None, None]),
            Self::Repeat { operand, .. } => (&[], [Some(operand), None]),
            Self::Specialize { base, texts, .. } => (&[], [Some(base), Some(texts)]),
            Self::Inline(rule) => (&[], [Some(&rule.body), None]),
            _ => (&[], [None, None]),
        };
        many.iter().chain(few.into_iter().flatten())
    }

    pub fn at(self, range: TextRange) -> Expr {
        let depth = 1 + self.children().map(|child| child.depth).max().unwrap_or(0);
        let own = if let Self::Literal(text) = &self { text.0.len() } else { 1 };
        let size = self.children().fold(own, |sum, child| sum.saturating_add(child.size));
        Arc::new(Node { kind: self, range, depth, size })
    }
}

impl Node {
    pub fn is_empty(&self) -> bool {
        matches!(&self.kind, Kind::Sequence { parts, .. } if parts.is_empty())
    }

    /// The name, if this is one without arguments.
    pub fn plain_name(&self) -> Option<&Name> {
        match &self.kind {
            Kind::Call { name, arguments } if arguments.is_empty() => Some(name),
            _ => None,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Optional,
    Star,
    Plus,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Specialize,
    Extend,
}

impl Mode {
    pub fn keyword(self) -> &'static str {
        match self {
            Self::Specialize => "@specialize",
            Self::Extend => "@extend",
        }
    }
}

/// `!name` or `~name`.
#[derive(Debug, Clone)]
pub struct Marker {
    pub is_precedence: bool,
    pub name: Name,
    /// How many parts of its sequence come before it.
    pub position: usize,
}

#[derive(Debug, Clone)]
pub struct Prop {
    /// With its `@`, if it has one.
    pub name: Name,
    pub value: Vec<ValuePart>,
    pub range: TextRange,
}

#[derive(Debug, Clone)]
pub struct ValuePart {
    pub text: SmolStr,
    /// It is written `{text}`.
    pub is_parameter: bool,
    pub range: TextRange,
}

#[derive(Debug, Clone)]
pub struct Rule {
    pub name: Name,
    pub props: Vec<Prop>,
    pub parameters: Vec<Name>,
    pub body: Expr,
    pub range: TextRange,
}

impl Rule {
    /// The name of an inline rule that is written without one.
    pub const ANONYMOUS: &str = "_anon";

    pub fn is_broken(&self) -> bool {
        matches!(self.body.kind, Kind::Broken)
    }
}

/// A rule outside the token blocks.
#[derive(Debug)]
pub struct ParserRule {
    pub rule: Rule,
    pub is_top: bool,
    /// An index into [`File::scoped_skips`].
    pub scope: Option<usize>,
}

/// A token without a body: an external one, or `@else`.
#[derive(Debug)]
pub struct BareToken {
    pub name: Name,
    pub props: Vec<Prop>,
}

/// A string in `@tokens`, which makes a node of it.
#[derive(Debug)]
pub struct DeclaredLiteral {
    pub text: Text,
    pub props: Vec<Prop>,
    pub range: TextRange,
    /// With its props.
    pub extent: TextRange,
}

/// `@precedence { … }` or `@conflict { … }` among tokens. The entries are names and strings.
#[derive(Debug)]
pub struct TokenList {
    pub entries: Vec<Expr>,
    pub range: TextRange,
}

/// `@tokens { … }` or `@local tokens { … }`.
#[derive(Debug, Default)]
pub struct TokenBlock {
    /// From the keyword to the `{`. `None` if the file has no `@tokens`.
    pub head: Option<TextRange>,
    pub rules: Vec<Rule>,
    pub literals: Vec<DeclaredLiteral>,
    pub precedences: Vec<TokenList>,
    pub conflicts: Vec<TokenList>,
    pub fallback: Option<BareToken>,
}

/// `@external tokens`, `@external specialize` or `@external extend`.
#[derive(Debug)]
pub struct External {
    /// The JavaScript name.
    pub import: Name,
    /// The token that it specializes or extends.
    pub base: Option<Expr>,
    pub tokens: Vec<BareToken>,
    pub conflicts: Vec<Name>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Binding {
    Plain,
    Left,
    Right,
    Cut,
}

#[derive(Debug)]
pub struct Level {
    pub name: Name,
    pub binding: Binding,
    /// With its `@left`, `@right` or `@cut`.
    pub range: TextRange,
}

#[derive(Debug, Default)]
pub struct File {
    pub rules: Vec<ParserRule>,
    /// The first is `@tokens`, and the others are local.
    pub token_blocks: Vec<TokenBlock>,
    pub externals: Vec<External>,
    pub external_props: Vec<Name>,
    pub dialects: Vec<Name>,
    /// Highest first.
    pub levels: Vec<Level>,
    /// The whole `@precedence { … }`.
    pub precedence: Option<TextRange>,
    pub main_skip: Option<Expr>,
    pub scoped_skips: Vec<Expr>,
    /// The names in text with a syntax error, which may be meant as definitions or as uses.
    pub unread_names: Vec<Name>,
    /// A rule has a syntax error.
    pub has_broken_rule: bool,
    /// A directive or a block has one, so that it is unknown what the rules mean.
    pub has_broken_directive: bool,
}
