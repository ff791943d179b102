//! A text with its tree.

use std::borrow::Borrow;

use rowan::{GreenNode, GreenToken, NodeOrToken, TextRange, TextSize};

use crate::ast::Element;
use crate::{Piece, Segments, SyntaxError, SyntaxKind, SyntaxNode};

/// What a front end makes of a text.
#[derive(Debug, Clone)]
pub struct Tree {
    pub(crate) green: GreenNode,
    pub(crate) errors: Vec<SyntaxError>,
}

impl Tree {
    pub fn of<State: Copy + Default + PartialEq>(
        segments: &Segments<State, impl Borrow<Piece> + Clone>,
    ) -> Self {
        let pieces = segments.iter().map(|(start, value)| (start, value.borrow()));
        let errors = pieces.clone().filter_map(|(start, piece): (usize, &Piece)| {
            let error = piece.error.as_deref()?;
            Some(SyntaxError { range: error.range + TextSize::new(start as u32), ..error.clone() })
        });
        let children = pieces.map(|(_, piece)| piece.green.clone());
        Self { green: GreenNode::new(SyntaxKind::Root.into(), children), errors: errors.collect() }
    }

    /// One `Prose` token, for a text that is not read.
    pub fn unread(text: &str) -> Self {
        let token = GreenToken::new(SyntaxKind::Prose.into(), text);
        Self { green: GreenNode::new(SyntaxKind::Root.into(), [token.into()]), errors: Vec::new() }
    }
}

#[derive(Debug)]
pub struct Parse {
    text: String,
    tree: Tree,
}

impl Parse {
    /// The tree must be that of this text.
    pub fn new(text: String, tree: Tree) -> Self {
        debug_assert_eq!(usize::from(tree.green.text_len()), text.len(), "the tree loses text");
        Self { text, tree }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// The root, for walking down.
    pub fn root(&self) -> Element<'_> {
        Element::new(NodeOrToken::Node(&self.tree.green), TextSize::new(0))
    }

    /// The root as a cursor, for finding a token by offset and walking up or sideways.
    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.tree.green.clone())
    }

    /// At most one for each rule or directive, in order.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.tree.errors
    }

    /// Whether one starts in the range.
    pub fn has_error_in(&self, range: TextRange) -> bool {
        let errors = self.errors();
        let first = errors.partition_point(|error| error.range.start() < range.start());
        errors.get(first).is_some_and(|error| error.range.start() < range.end())
    }
}
