//! A diagnostic as plain data, and the table of codes.

use grammar_analysis::{LrMethod, Nonterminal, Production, Terminal, TokenSet};
use grammar_syntax::TextRange;

use crate::Edit;

/// In one file.
pub const MOST_DIAGNOSTICS: usize = 1000;
/// Each takes a line of the hover.
const MOST_RELATED: usize = 4;

/// Most severe first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Information,
    Hint,
}

macro_rules! codes {
    ($($name:ident $key:literal $severity:ident $summary:literal,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Code { $($name,)* }

        impl Code {
            pub const ALL: &[Self] = &[$(Self::$name,)*];

            pub fn key(self) -> &'static str {
                match self { $(Self::$name => $key,)* }
            }

            pub fn severity(self) -> Severity {
                match self { $(Self::$name => Severity::$severity,)* }
            }

            pub fn summary(self) -> &'static str {
                match self { $(Self::$name => $summary,)* }
            }

            /// The page in the manual, with an example and its cure.
            pub fn page(self) -> &'static str {
                match self {
                    $(Self::$name => include_str!(concat!("../../../docs/diagnostics/", $key, ".md")),)*
                }
            }
        }
    };
}

codes! {
    Syntax "syntax" Error "The text cannot be read",
    Limit "limit" Error "The file is past a stated limit",
    Unproductive "unproductive" Error "A rule derives no sentence",
    ExampleFailed "example-failed" Error "An %accept or %reject example fails",
    ExpectMismatch "expect-mismatch" Error "The number of conflicts is not the expected one",
    TokenOverlap "token-overlap" Error "Lezer cannot tell two tokens apart where both may come",
    SkipConflict "skip-conflict" Error "Lezer's skip sets disagree",
    InvalidDeclaration "invalid-declaration" Error "The generator refuses a definition or its use",
    LeftRecursion "left-recursion" Warning "A rule can start with itself",
    FirstFirst "first-first" Warning "Alternatives can start with the same token",
    FirstFollow "first-follow" Warning "A token can both start and follow a rule that can be empty",
    ShiftReduce "shift-reduce" Warning "An LR parser can either shift or reduce",
    ReduceReduce "reduce-reduce" Warning "An LR parser can reduce by several productions",
    Cycle "cycle" Warning "A rule derives just itself",
    DuplicateAlternative "duplicate-alternative" Warning "An alternative is written twice",
    Unreachable "unreachable" Warning "The start symbol does not lead to a rule",
    UndefinedSymbol "undefined-symbol" Warning "A name looks like a missing or misspelt nonterminal",
    TokenShadowed "token-shadowed" Warning "Other tokens match all that a token matches",
    UselessPrecedence "useless-precedence" Warning "A precedence declaration settles no conflict",
    DoubtfulDeclaration "doubtful-declaration" Warning "The generator builds the file, but warns",
    Notation "notation" Warning "The text can be read in more than one way",
    ExampleAmbiguous "example-ambiguous" Information "An accepted example has several trees",
    UnsupportedFormat "unsupported-format" Information "The file is in another tool's format",
}

impl Code {
    pub fn from_key(key: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|code| code.key() == key)
    }

    /// Whether it says that text went unread, so that an answer about the file could be wrong.
    pub fn leaves_text_unread(self) -> bool {
        matches!(self, Self::Syntax | Self::Limit | Self::UnsupportedFormat)
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Related {
    pub range: TextRange,
    pub message: String,
}

/// A fix that costs nothing to compute. Refactorings are offered through [`Subject`].
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Fix {
    pub title: String,
    pub edits: Vec<Edit>,
}

/// What in the analysis a diagnostic is about, for hover, counterexamples and refactorings.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Subject {
    #[default]
    Text,
    /// An index into `Analysis::left_recursion`.
    LeftRecursion(usize),
    /// An index into `Analysis::cycles`.
    Cycle(usize),
    /// The productions all have one head, and contest these tokens.
    Ll1Conflict { productions: Vec<Production>, tokens: TokenSet },
    /// `conflicts` are indices into the table's conflicts; the one nearest the start is first.
    LrConflict { method: LrMethod, reductions: Vec<Production>, conflicts: Vec<usize> },
    /// Rules that take no part in any sentence.
    Useless(Vec<Nonterminal>),
    /// Two tokens that overlap.
    Tokens([Terminal; 2]),
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub range: TextRange,
    /// The first line stands alone; any others give detail.
    pub message: String,
    pub related: Vec<Related>,
    /// The likeliest comes first.
    pub fixes: Vec<Fix>,
    /// The user's rule that it is in, for `%allow`.
    pub rule: Option<Nonterminal>,
    pub subject: Subject,
    /// What is left of an LL(1) conflict in a file that is checked for LL(k).
    pub llk_conflict: Option<grammar_analysis::llk::Conflict>,
}

impl Diagnostic {
    pub fn new(code: Code, range: TextRange, message: impl Into<String>) -> Self {
        Self {
            code,
            severity: code.severity(),
            range,
            message: message.into(),
            related: Vec::new(),
            fixes: Vec::new(),
            rule: None,
            subject: Subject::Text,
            llk_conflict: None,
        }
    }

    pub fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    pub fn about(self, rule: Nonterminal, subject: Subject) -> Self {
        Self { rule: Some(rule), subject, ..self }
    }

    pub fn with_related(mut self, range: TextRange, message: impl Into<String>) -> Self {
        if self.related.len() < MOST_RELATED {
            let related = Related { range, message: message.into() };
            if !self.related.contains(&related) {
                self.related.push(related);
            }
        }
        self
    }

    pub fn with_all_related(self, related: impl IntoIterator<Item = (TextRange, String)>) -> Self {
        // Some may be repeats, which take no room.
        let candidates = related.into_iter().take(2 * MOST_RELATED);
        candidates.fold(self, |it, (range, message)| it.with_related(range, message))
    }

    /// Adds a line that says what to do.
    pub fn with_help(mut self, help: &str) -> Self {
        self.message += &format!("\nhelp: {help}");
        self
    }

    pub fn with_fix(mut self, title: impl Into<String>, edits: Vec<Edit>) -> Self {
        self.fixes.push(Fix { title: title.into(), edits });
        self
    }
}
