//! A cheap view for walking down the tree. Rowan's cursors allocate for each element they visit,
//! which is too slow for a pass over the whole file on every keystroke.

use rowan::{GreenNodeData, GreenTokenData, NodeOrToken, TextRange, TextSize};

use crate::SyntaxKind;

type GreenChild<'a> = NodeOrToken<&'a GreenNodeData, &'a GreenTokenData>;

/// A node or a token, with its place in the text.
#[derive(Debug, Clone, Copy)]
pub struct Element<'a> {
    pub kind: SyntaxKind,
    pub range: TextRange,
    green: GreenChild<'a>,
}

impl<'a> Element<'a> {
    #[inline]
    pub(crate) fn new(green: GreenChild<'a>, start: TextSize) -> Self {
        Self { kind: green.kind().into(), range: TextRange::at(start, green.text_len()), green }
    }

    /// A token's text. Empty for a node.
    #[inline]
    pub fn text(self) -> &'a str {
        self.green.into_token().map_or("", |token| token.text())
    }

    pub fn is_token(self) -> bool {
        matches!(self.green, NodeOrToken::Token(_))
    }

    /// Every child, trivia included.
    #[inline]
    pub fn children(self) -> impl Iterator<Item = Self> + Clone + 'a {
        let mut next = self.range.start();
        self.green.into_node().into_iter().flat_map(|node| node.children()).map(move |green| {
            let child = Self::new(green, next);
            next = child.range.end();
            child
        })
    }

    /// The children that are neither white space nor comments.
    #[inline]
    pub fn parts(self) -> impl Iterator<Item = Self> + Clone + 'a {
        self.children().filter(|child| !child.kind.is_trivia())
    }

    pub fn all(self, kind: SyntaxKind) -> impl Iterator<Item = Self> + Clone + 'a {
        self.children().filter(move |child| child.kind == kind)
    }

    pub fn first(self, kind: SyntaxKind) -> Option<Self> {
        self.all(kind).next()
    }

    /// Every token at or below this element, in order.
    pub fn tokens(self) -> impl Iterator<Item = Self> + 'a {
        let mut open = vec![self.children()];
        let mut own = self.is_token().then_some(self);
        std::iter::from_fn(move || {
            if own.is_some() {
                return own.take();
            }
            loop {
                match open.last_mut()?.next() {
                    Some(child) if child.is_token() => return Some(child),
                    Some(child) => open.push(child.children()),
                    None => drop(open.pop()),
                }
            }
        })
    }
}

/// Each `Alternative` of a rule or group, with the sign, bracket or bar before it.
pub fn alternatives(node: Element<'_>) -> impl Iterator<Item = (TextRange, Element<'_>)> + Clone {
    let mut marker = node.range;
    node.children().filter_map(move |child| {
        if matches!(
            child.kind,
            SyntaxKind::Name | SyntaxKind::Sign | SyntaxKind::Bar | SyntaxKind::Open
        ) {
            marker = child.range;
        }
        (child.kind == SyntaxKind::Alternative).then_some((marker, child))
    })
}
