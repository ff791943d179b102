//! Runs of a parser and token automata, for people and as JSON.

pub mod automata;
mod automata_json;
pub mod graph;
mod json;
mod llk_cells;
mod page;
mod stacks;
mod steps;
mod triangle;

use std::borrow::Cow;

use grammar_analysis::{Grammar, Symbol, Terminal};
use grammar_runtime::lexical::Token;
use grammar_runtime::parsing::{Piece, Run};
use itertools::Itertools;
use rustc_hash::FxHashMap;

pub use json::RunJson;

const LONGEST_LEXEME: usize = 40;

/// A run, with all that is needed to show it.
pub struct Parsed<'a> {
    pub grammar: &'a Grammar,
    pub text: &'a str,
    pub tokens: Vec<Token>,
    pub run: Run,
    /// What the reader should know to trust the result.
    pub notes: Vec<String>,
    /// Only the verdict, the errors and the repairs are wanted.
    pub is_brief: bool,
}

/// Each distinct lexeme once, in order of appearance.
struct SymbolTable {
    entries: Vec<Lexeme>,
    /// For each token.
    entry_of: Vec<u32>,
}

struct Lexeme {
    first_token: usize,
    count: usize,
}

/// Short, and on one line.
pub fn shown(text: &str) -> String {
    let visible = |c: char| if c.is_control() { c.escape_debug().to_string() } else { c.into() };
    let mut characters = text.chars();
    let start: String = characters.by_ref().take(LONGEST_LEXEME).map(visible).collect();
    start + if characters.next().is_some() { "…" } else { "" }
}

/// Names with spaces between them, or `ε`.
pub fn sentence(grammar: &Grammar, tokens: &[Terminal]) -> String {
    grammar.show_symbols(&tokens.iter().map(|&it| Symbol::from(it)).collect_vec())
}

impl Parsed<'_> {
    fn lexeme(&self, at: usize) -> &str {
        &self.text[self.tokens[at].range()]
    }

    /// The token's label; `$` past the end, and its text if it is no token.
    fn label(&self, at: usize) -> Cow<'_, str> {
        match self.tokens.get(at).map_or(Some(Terminal::END), |it| it.known()) {
            Some(terminal) => self.grammar.label(terminal).into(),
            None => shown(self.lexeme(at)).into(),
        }
    }

    /// Where the token is in the text. The end of input lies just behind the last token.
    pub fn range(&self, at: usize) -> std::ops::Range<usize> {
        let end = self.tokens.last().map_or(0, |it| it.end as usize);
        self.tokens.get(at).map_or(end..end, |it| it.range())
    }

    /// The line and column, from 1, of each of these tokens. They must be in order.
    fn places(&self, tokens: impl Iterator<Item = usize>) -> Vec<(usize, usize)> {
        let mut offset = 0;
        let (mut line, mut column) = (1, 1);
        let place = |at| {
            let start = self.range(at).start.max(offset);
            for c in self.text[offset..start].chars() {
                (line, column) = if c == '\n' { (line + 1, 1) } else { (line, column + 1) };
            }
            offset = start;
            (line, column)
        };
        tokens.map(place).collect()
    }

    fn symbol_table(&self) -> SymbolTable {
        let mut numbers = FxHashMap::default();
        let mut entries = Vec::new();
        let entry = |at| {
            let number = *numbers.entry(self.lexeme(at)).or_insert(entries.len());
            if number == entries.len() {
                entries.push(Lexeme { first_token: at, count: 0 });
            }
            entries[number].count += 1;
            number as u32
        };
        let entry_of = (0..self.tokens.len()).map(entry).collect();
        SymbolTable { entries, entry_of }
    }

    /// The words of the repaired input. What was inserted shows as its name.
    fn repaired(&self) -> impl Iterator<Item = &str> {
        self.run.pieces.iter().map(|piece| match *piece {
            Piece::Token(at) => self.lexeme(at as usize),
            Piece::Inserted(symbol) => self.grammar.name(symbol),
        })
    }
}
