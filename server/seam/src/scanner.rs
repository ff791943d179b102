//! For a format that has its own way from a text to tokens.

use grammar_syntax::TextRange;

use crate::SourceFile;

pub trait OwnScanner {
    /// The rules over characters, in file order.
    fn token_patterns(&self, file: &SourceFile) -> Vec<TokenPattern>;

    /// Why the grammar cannot be run on an input, in one line.
    fn why_not_run(&self, file: &SourceFile) -> String;
}

#[derive(Debug, Clone)]
pub struct TokenPattern {
    pub name: String,
    /// Where the name is defined, and the pattern as it was written.
    pub definition: TextRange,
    pub written: TextRange,
    /// `None` past a limit, and if the pattern has an error.
    pub regex: Option<String>,
    /// False for one that only other tokens use.
    pub is_token: bool,
}
