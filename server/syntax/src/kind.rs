//! The kinds of tokens and nodes, and rowan's types for them.

macro_rules! syntax_kinds {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        /// The tokens and nodes of every front end.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[repr(u16)]
        pub enum SyntaxKind { $($(#[$doc])* $name,)* }

        const KINDS: &[SyntaxKind] = &[$(SyntaxKind::$name,)*];
    };
}

syntax_kinds! {
    Whitespace,
    Comment,
    /// LaTeX, Markdown or a listing's numbers around the symbols of a rule.
    Markup,
    /// A rule's number, such as `1.` or `(1)`.
    Label,
    /// Host code in braces, or a textbook's semantic action.
    Action,
    /// `%{ … %}`, or what follows the second `%%`.
    Code,
    /// A line that is no part of the grammar, such as a title.
    Prose,
    /// A Markdown fence, a horizontal line or a heading such as `@terminals`.
    Divider,
    /// A bare name or `<any words>`.
    Name,
    /// Text in quotes.
    Literal,
    /// Bare punctuation that is a terminal.
    Punctuation,
    /// `[a-z]`, `#x20` or `? any text ?`.
    Class,
    Empty,
    Sign,
    Bar,
    Terminator,
    Open,
    Close,
    /// A postfix `*`, `+` or `?`, the `*` of `3 * x`, or the `-` of `a - b`.
    Operator,
    /// The dots of `"a".."z"`.
    Dots,
    /// ISO EBNF's comma; `,` or `=` in a directive.
    Separator,
    /// `%left`, `%prec` and the like.
    Keyword,
    Number,
    /// `/…/` in a directive.
    Pattern,
    /// Yacc's `<type>`.
    Tag,
    /// Yacc's `[name]`.
    Reference,
    /// `%%`
    SectionMark,
    /// Text that could not be read.
    Unknown,

    Root,
    /// `Label? Name Reference? Sign Alternative (Bar Alternative)* Terminator?`
    Rule,
    /// From its first to its last token, without trivia at either end. It may have no width.
    Alternative,
    /// `Open Alternative (Bar Alternative)* Close`
    Group,
    /// An operand and its postfix `Operator`.
    Repeat,
    /// `Number Operator` and an operand.
    Times,
    /// An operand, `-` and what is excepted from it.
    Except,
    /// `Literal Dots Literal`
    Range,
    /// A `Keyword` and its operand inside an alternative, such as `%prec UMINUS`.
    Modifier,
    /// A `Keyword` and its operands.
    Directive,
    /// A name or a `Keyword` with its `Props` and `Arguments`, if it has any.
    Call,
    /// A template's parameters or arguments, in `<…>`.
    Arguments,
    /// Lezer's `[…]`, with a `Modifier` for each prop.
    Props,
}

impl SyntaxKind {
    pub fn is_trivia(self) -> bool {
        matches!(self, Self::Whitespace | Self::Comment | Self::Markup)
    }

    /// Whether a token of this kind stands for a symbol in a rule.
    pub fn is_symbol(self) -> bool {
        matches!(self, Self::Name | Self::Literal | Self::Punctuation | Self::Class)
    }
}

impl From<SyntaxKind> for rowan::SyntaxKind {
    fn from(kind: SyntaxKind) -> Self {
        Self(kind as u16)
    }
}

impl From<rowan::SyntaxKind> for SyntaxKind {
    #[inline]
    fn from(raw: rowan::SyntaxKind) -> Self {
        KINDS.get(raw.0 as usize).copied().unwrap_or(Self::Unknown)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Language {}

impl rowan::Language for Language {
    type Kind = SyntaxKind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> SyntaxKind {
        raw.into()
    }

    fn kind_to_raw(kind: SyntaxKind) -> rowan::SyntaxKind {
        kind.into()
    }
}

pub type SyntaxNode = rowan::SyntaxNode<Language>;
pub type SyntaxToken = rowan::SyntaxToken<Language>;
