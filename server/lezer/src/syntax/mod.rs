//! Text to a lossless tree. The root's children are rules and directives, each a segment.
//!
//! A block is not a node: its head, such as `@tokens {`, is a directive, its items follow as the
//! root's children, and its `}` is a token of the root. So an edit in a block reparses one rule.

mod lexer;
mod parser;
mod recovery;

use grammar_syntax::SyntaxKind::*;
use grammar_syntax::{Piece, PieceBuilder, Scanner, Source, Token, Workbench};

pub use lexer::{Lexer, is_name_character};
use parser::{ItemParser, Mistake};

/// How deep brackets and operators may nest. It bounds all recursion over expressions.
pub const NESTING_LIMIT: usize = 100;

/// What an item stands in.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Block {
    #[default]
    File,
    Tokens,
    LocalTokens,
    Skip,
}

impl Block {
    /// The block of a directive that starts with this keyword and ends with `{`.
    pub fn opened_by(keyword: &str) -> Option<Self> {
        match keyword {
            "@tokens" => Some(Self::Tokens),
            "@local" => Some(Self::LocalTokens),
            "@skip" => Some(Self::Skip),
            _ => None,
        }
    }

    /// Whether the keyword belongs to the file's level, so that this block lacks its `}`.
    pub fn is_ended_by(self, keyword: &str) -> bool {
        match keyword {
            "@top" => self != Self::Skip,
            "@precedence" => self == Self::Skip,
            "@external" | "@context" | "@dialects" | "@detectDelim" => true,
            _ => Self::opened_by(keyword).is_some(),
        }
    }

    pub fn starts_item(keyword: &str) -> bool {
        Self::File.is_ended_by(keyword) || matches!(keyword, "@precedence" | "@conflict" | "@else")
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct State {
    block: Block,
    /// The block's `}` has been seen ahead, so it need not be looked for again.
    is_known_to_close: bool,
}

#[derive(Default)]
pub struct Parser {
    bench: Workbench,
    tokens: Vec<Token>,
}

impl Scanner for Parser {
    type State = State;
    type Value = Piece;

    fn scan(&mut self, source: &Source, start: usize, state: &mut State) -> (Piece, usize) {
        let mut lexer = Lexer { source, spans_lines: true };
        let mut first = lexer.token(start);
        let keyword = source.slice(first);
        let closes_block = keyword == "}" && state.block != Block::File;
        if closes_block || state.block.is_ended_by(keyword) {
            *state = State::default();
        }
        if closes_block || first.kind.is_trivia() {
            return (self.bench.piece(source, first), first.end);
        }

        let mut item = ItemParser::new(lexer, first, source.text.len());
        let mut mistake = item.item(state.block).err();
        mistake = mistake.or_else(|| stolen_brace(lexer, state, &item.taken));
        let mut horizon = item.taken.last().map_or(first.end, |last| last.end);
        // A broken item is read again, only as far as it seems to go, so that its error and its
        // tree stay out of the items below.
        if let Some(found) = mistake {
            lexer.spans_lines = false;
            first = lexer.token(start);
            horizon = recovery::horizon(lexer, state.block, first, found.at);
            item = ItemParser::new(lexer, first, horizon);
            mistake = item.item(state.block).err().or(Some(Mistake { at: first, ..found }));
        }

        // The parser saw no trivia, and the tree holds all but that after the item.
        self.tokens.clear();
        let mut end = start;
        while end < horizon {
            self.tokens.push(lexer.token(end));
            end = self.tokens[self.tokens.len() - 1].end;
        }
        while self.tokens.pop_if(|token| token.kind.is_trivia()).is_some() {}
        let last = self.tokens[self.tokens.len() - 1];
        if source.slice(last) == "{"
            && let Some(block) = Block::opened_by(keyword)
        {
            *state = State { block, is_known_to_close: false };
        }
        let is_directive = matches!(first.kind, Keyword | Literal) && keyword != "@top";
        let kind = if is_directive { Directive } else { Rule };
        let builder = PieceBuilder::new(kind, source, &self.tokens, &mut self.bench);
        (build(builder, &item, mistake), last.end)
    }
}

/// An item that lacks its `}` takes its block's, and looks whole.
fn stolen_brace(lexer: Lexer, state: &mut State, taken: &[Token]) -> Option<Mistake> {
    let (first, last) = (*taken.first()?, *taken.last()?);
    if state.block == Block::File
        || state.is_known_to_close
        || !recovery::ends_outdented(lexer, first, last)
    {
        return None;
    }
    state.is_known_to_close = recovery::block_closes(lexer, state.block, last.end);
    let message = "this or its block lacks a `}`".into();
    (!state.is_known_to_close).then_some(Mistake { at: last, message, is_limit: false })
}

fn build(mut builder: PieceBuilder, item: &ItemParser, mistake: Option<Mistake>) -> Piece {
    let mut marks = Vec::with_capacity(item.taken.len() + 1);
    for node in &item.nodes {
        while marks.len() < node.end {
            marks.push(builder.mark());
            builder.bump();
        }
        let start = marks.get(node.start).copied().unwrap_or_else(|| builder.mark());
        builder.wrap(start, node.kind);
    }
    match mistake {
        Some(Mistake { at, message, is_limit: true }) => builder.stop_at_limit(at, message),
        Some(Mistake { at, message, .. }) => builder.error(at, message),
        None => {}
    }
    builder.finish()
}
