//! One child of the root, with the first syntax error in it.

use std::hash::BuildHasher;
use std::sync::Arc;

use rowan::{GreenNode, GreenToken, NodeOrToken, TextRange};
use rustc_hash::FxBuildHasher;

use crate::source::{Source, Token};
use crate::{SyntaxKind, text_range};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SyntaxError {
    pub range: TextRange,
    pub message: String,
    /// The text may be right, but is past a stated limit.
    pub is_limit: bool,
}

/// It holds no offset in the file, so it stays valid when an edit moves it.
#[derive(Debug, Clone)]
pub struct Piece {
    pub green: NodeOrToken<GreenNode, GreenToken>,
    /// Its range counts from the start of the piece.
    pub error: Option<Arc<SyntaxError>>,
}

impl Piece {
    /// With an error on its first `length` bytes.
    pub fn with_error(self, length: usize, message: String) -> Self {
        let error = SyntaxError { range: text_range(0, length), message, is_limit: false };
        Self { error: Some(Arc::new(error)), ..self }
    }
}

/// What building one piece after another reuses. Rowan's own builder cannot be reused, and with
/// its cache it took a third of the time to parse.
pub struct Workbench {
    /// Those of all nodes that are still open, outermost first. Empty between pieces.
    children: Vec<NodeOrToken<GreenNode, GreenToken>>,
    /// Recent tokens by hash, so that equal ones mostly share their memory.
    recent: Box<[Option<GreenToken>; Self::SLOTS]>,
}

impl Default for Workbench {
    fn default() -> Self {
        Self { children: Vec::new(), recent: Box::new([const { None }; Self::SLOTS]) }
    }
}

impl Workbench {
    const SLOTS: usize = 1024;

    #[inline]
    pub fn token(&mut self, source: &Source, token: Token) -> GreenToken {
        let kind = token.kind.into();
        let text = source.slice(token);
        // Most tokens are one space or one sign, and need no hashing.
        let hash = match text.as_bytes() {
            &[byte] => usize::from(byte),
            bytes => FxBuildHasher.hash_one(bytes) as usize,
        };
        match &mut self.recent[hash % Self::SLOTS] {
            Some(known) if known.kind() == kind && known.text() == text => known.clone(),
            slot => slot.insert(GreenToken::new(kind, text)).clone(),
        }
    }

    /// A piece that is a single token.
    pub fn piece(&mut self, source: &Source, token: Token) -> Piece {
        Piece { green: self.token(source, token).into(), error: None }
    }

    #[inline]
    fn add(&mut self, source: &Source, token: Token) {
        let green = self.token(source, token);
        self.children.push(green.into());
    }
}

/// Where a node will start: an index into the workbench's children.
#[derive(Clone, Copy)]
pub struct Mark(usize);

/// Builds a node from tokens. Trivia is added only before another token, so none ends a node.
///
/// ```text
/// tokens   a  ·  :  ·  b  ·  /* */  ·  c  ·  ;
///          in the tree    ^ added      ^ next
/// ```
///
/// All between `added` and `next` is trivia. It waits there, so that a node that is wrapped leaves
/// it outside.
pub struct PieceBuilder<'a> {
    pub source: &'a Source<'a>,
    tokens: &'a [Token],
    /// The first token that is not in the tree yet, and the first such that is not trivia.
    added: usize,
    next: usize,
    kind: SyntaxKind,
    bench: &'a mut Workbench,
    error: Option<SyntaxError>,
}

impl<'a> PieceBuilder<'a> {
    pub fn new(
        kind: SyntaxKind,
        source: &'a Source<'a>,
        tokens: &'a [Token],
        bench: &'a mut Workbench,
    ) -> Self {
        debug_assert!(bench.children.is_empty(), "the last piece was not finished");
        let mut builder = Self { source, tokens, added: 0, next: 0, kind, bench, error: None };
        builder.skip_trivia();
        builder
    }

    fn skip_trivia(&mut self) {
        self.next += self.tokens[self.next..].iter().take_while(|it| it.kind.is_trivia()).count();
    }

    #[inline]
    pub fn peek(&self) -> Option<Token> {
        self.tokens.get(self.next).copied()
    }

    pub fn peek_nth(&self, n: usize) -> Option<Token> {
        self.tokens[self.next..].iter().copied().filter(|it| !it.kind.is_trivia()).nth(n)
    }

    #[inline]
    pub fn at(&self, kind: SyntaxKind) -> bool {
        self.peek().is_some_and(|token| token.kind == kind)
    }

    fn add_trivia(&mut self) {
        for &token in &self.tokens[self.added..self.next] {
            self.bench.add(self.source, token);
        }
        self.added = self.next;
    }

    pub fn bump(&mut self) {
        if let Some(token) = self.peek() {
            self.bump_as(token.kind);
        }
    }

    pub fn bump_as(&mut self, kind: SyntaxKind) {
        let Some(token) = self.peek() else { return };
        self.add_trivia();
        self.bench.add(self.source, Token { kind, ..token });
        self.next += 1;
        self.added = self.next;
        self.skip_trivia();
    }

    pub fn eat(&mut self, kind: SyntaxKind) -> bool {
        let is_there = self.at(kind);
        if is_there {
            self.bump();
        }
        is_there
    }

    /// Marks the start of the next token, for [`Self::wrap`].
    pub fn mark(&mut self) -> Mark {
        self.add_trivia();
        Mark(self.bench.children.len())
    }

    /// Makes a node of everything since the mark.
    pub fn wrap(&mut self, mark: Mark, kind: SyntaxKind) {
        let node = GreenNode::new(kind.into(), self.bench.children.drain(mark.0..));
        self.bench.children.push(node.into());
    }

    /// An `Alternative` of whatever `part` reads until `is_end` holds.
    pub fn alternative(&mut self, is_end: impl Fn(&Self) -> bool, mut part: impl FnMut(&mut Self)) {
        let is_over = |this: &Self| this.peek().is_none() || is_end(this);
        // An empty one stands right after its sign or bar, before any trivia.
        let mark = if is_over(self) { Mark(self.bench.children.len()) } else { self.mark() };
        while !is_over(self) {
            part(self);
        }
        self.wrap(mark, SyntaxKind::Alternative);
    }

    /// Only the first error is kept: the rest are mostly its echoes.
    pub fn error(&mut self, at: Token, message: impl Into<String>) {
        if self.error.is_none() {
            let origin = self.tokens[0].start;
            let range = text_range(at.start - origin, at.end - origin);
            self.error = Some(SyntaxError { range, message: message.into(), is_limit: false });
        }
    }

    /// Gives up on the structure of the remaining tokens.
    pub fn stop_at_limit(&mut self, at: Token, message: String) {
        self.error = None;
        self.error(at, message);
        if let Some(error) = &mut self.error {
            error.is_limit = true;
        }
        self.bump_rest();
    }

    fn bump_rest(&mut self) {
        while self.peek().is_some() {
            self.bump();
        }
    }

    pub fn finish(mut self) -> Piece {
        self.bump_rest();
        self.add_trivia();
        let node = GreenNode::new(self.kind.into(), self.bench.children.drain(..));
        Piece { green: node.into(), error: self.error.map(Arc::new) }
    }
}

/// Names the cause of an `Unknown` token.
pub fn unknown_token_message(text: &str) -> String {
    match text.chars().next().map(crate::fold) {
        Some('/') if text.starts_with("/*") => {
            "this comment is never closed: `*/` is missing".into()
        }
        Some('(') => "this comment is never closed: `*)` is missing".into(),
        Some('"' | '\'' | '‘' | '’' | '“' | '”' | '„') => {
            "this quote is never closed on its line".into()
        }
        Some(c) if c.is_control() || c == char::REPLACEMENT_CHARACTER => format!(
            "U+{:04X} is not text: the file may be binary, or in another encoding",
            u32::from(c)
        ),
        Some(c) => format!("unexpected `{c}`"),
        None => "unexpected end of the file".into(),
    }
}
