//! Builds a whole tree at once, for a text that is not scanned piece by piece.

use rowan::GreenNodeBuilder;

use crate::{SyntaxError, SyntaxKind, Tree};

#[derive(Default)]
pub struct TreeBuilder(GreenNodeBuilder<'static>);

impl TreeBuilder {
    pub fn open(&mut self, kind: SyntaxKind) {
        self.0.start_node(kind.into());
    }

    pub fn token(&mut self, kind: SyntaxKind, text: &str) {
        self.0.token(kind.into(), text);
    }

    pub fn close(&mut self) {
        self.0.finish_node();
    }

    /// One `Root` must have been opened and closed. The errors are in the order of the text.
    pub fn finish(self, errors: Vec<SyntaxError>) -> Tree {
        Tree { green: self.0.finish(), errors }
    }
}
