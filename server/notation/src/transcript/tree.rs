//! The tree of a file that has a transcript: the transcript's tree, with the file's own text in its
//! tokens. A bar that only the transcript has is a token without width.

use grammar_syntax::SyntaxKind::{self, Markup, Prose, Root, Whitespace};
use grammar_syntax::ast::Element;
use grammar_syntax::{Parse, SyntaxError, Tree, TreeBuilder, is_space, length_while};

use super::origins::Transcript;
use super::writer::Span;

struct Mover<'a> {
    transcript: &'a Transcript,
    text: &'a str,
    builder: TreeBuilder,
    /// How much of the text is in the tree.
    done: usize,
    asides: &'a [(Span, SyntaxKind)],
}

impl Transcript {
    pub fn tree(&self, text: &str, plain: &Parse) -> Tree {
        let builder = TreeBuilder::default();
        let mut mover = Mover { transcript: self, text, builder, done: 0, asides: &self.asides };
        mover.builder.open(Root);
        mover.children(plain.root());
        mover.gap(text.len(), Root);
        mover.builder.close();
        let moved =
            |error: &SyntaxError| SyntaxError { range: self.range(error.range), ..error.clone() };
        mover.builder.finish(plain.errors().iter().map(moved).collect())
    }
}

impl Mover<'_> {
    /// The parser limits how deep this goes.
    fn children(&mut self, node: Element) {
        for child in node.children().filter(|child| child.kind != Whitespace) {
            let range = self.transcript.range(child.range);
            self.gap(range.start().into(), node.kind);
            if child.is_token() {
                self.token(child.kind, range.end().into());
            } else {
                self.builder.open(child.kind);
                self.children(child);
                self.builder.close();
            }
        }
    }

    fn token(&mut self, kind: SyntaxKind, end: usize) {
        let end = end.max(self.done);
        self.builder.token(kind, &self.text[self.done..end]);
        self.done = end;
    }

    /// Adds what the transcript left out before `end`.
    fn gap(&mut self, end: usize, parent: SyntaxKind) {
        while self.done < end {
            let passed = self.asides.iter().take_while(|(span, _)| span.end <= self.done).count();
            self.asides = &self.asides[passed..];
            let rest = &self.text[self.done..end];
            let spaces = length_while(rest, is_space);
            match self.asides.first() {
                _ if spaces > 0 => self.token(Whitespace, self.done + spaces),
                Some((span, kind)) if span.start <= self.done => {
                    let is_inside_rule = *kind == Prose && parent != Root;
                    self.token(if is_inside_rule { Markup } else { *kind }, span.end.min(end));
                }
                next => {
                    let word_end = self.done + length_while(rest, |c| !is_space(c));
                    self.token(Markup, next.map_or(word_end, |(span, _)| span.start.min(word_end)));
                }
            }
        }
    }
}
