//! What a file's directives say.

use std::sync::Arc;

use grammar_analysis::{LrMethod, Method, Nonterminal, Production, Terminal};
use grammar_syntax::TextRange;

use crate::lexical::Lexical;
use crate::{Code, Diagnostic, EntryPoint, Values};

#[derive(Debug, Clone, Default)]
pub struct Options {
    /// From `%parser`.
    pub parsers: Vec<Method>,
    /// The LR table that the tool which reads this file builds from it: what `lr.type` says in a
    /// Yacc file, or else LALR(1), and LR(1) in a Lezer file. The user's choice of parsers does not
    /// change it.
    ///
    /// It is set for every file that is a parser generator's input, and for no other. `%expect`
    /// then counts this table's conflicts, and only what that tool refuses is an error. It does not
    /// say that the format replaces the textbook's checks: Yacc has this, and no verdict of its
    /// own.
    pub generator_method: Option<LrMethod>,
    /// The file's own parser follows every side of a conflict.
    pub is_glr: bool,
    pub expectations: Vec<Expectation>,
    /// From `%allow`: a code, for one rule or for the whole file.
    pub allowed: Vec<(Code, Option<Nonterminal>)>,
    /// Each token in a `%left`, `%right`, `%nonassoc` or `%precedence`.
    pub precedences: Vec<(Terminal, TextRange)>,
    /// In file order.
    pub patterns: Vec<Pattern>,
    /// For terminals whose text is not simply their name.
    pub spellings: Vec<(Terminal, Spelling)>,
    pub lexical: Lexical,
    /// Empty unless the file has several.
    pub entries: Vec<EntryPoint>,
    pub examples: Vec<Example>,
    /// Some declaration gives symbols a value type.
    pub declares_types: bool,
    pub values: Arc<Values>,
}

impl Options {
    /// Whether `%allow` silences the diagnostic. It cannot hide that text went unread.
    pub fn allows(&self, diagnostic: &Diagnostic) -> bool {
        let code = diagnostic.code;
        !matches!(code, Code::Syntax | Code::Limit)
            && [None, diagnostic.rule].iter().any(|&rule| self.allowed.contains(&(code, rule)))
    }
}

/// `%expect` or `%expect-rr`.
#[derive(Debug, Clone, Copy)]
pub struct Expectation {
    /// [`Code::ShiftReduce`] or [`Code::ReduceReduce`].
    pub code: Code,
    pub count: usize,
    /// Where the number is written.
    pub range: TextRange,
    /// Set if it stands inside an alternative, and so counts that one's conflicts.
    pub production: Option<Production>,
}

#[derive(Debug, Clone)]
pub struct Pattern {
    pub role: PatternRole,
    /// The token's or fragment's name, or the `%skip`.
    pub name: TextRange,
    /// With its slashes. For `%skip "text"`, with its quotes.
    pub range: TextRange,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum PatternRole {
    Token(Terminal),
    Fragment(String),
    Skip,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Spelling {
    /// A literal with its escapes resolved; `%token PLUS "+"`; a Yacc alias.
    Text(String),
    /// An EBNF class or range, as a regular expression.
    Class(String),
}

/// `%accept "…"` or `%reject "…"`.
#[derive(Debug, Clone, Copy)]
pub struct Example {
    pub should_accept: bool,
    /// With its quotes; [`grammar_syntax::decode_escapes`] reads it.
    pub range: TextRange,
}
