use std::path::Path;
use std::sync::Arc;

use rowan::{GreenNode, GreenToken, NodeOrToken, TextRange, TextSize};

use crate::ast::Element;
use crate::notation::{self, Dialect, Doubt, Reading};
use crate::piece::Piece;
use crate::segments::{Change, Segments};
use crate::{SyntaxError, SyntaxKind, SyntaxNode, foreign, yacc};

/// In bytes. Larger files are not read.
pub const FILE_SIZE_LIMIT: usize = 8 << 20;
/// A line may be a rule, which costs far more than its bytes.
pub const LINE_LIMIT: usize = 400_000;

/// What a file's name says about its format.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum FileKind {
    /// The content decides.
    #[default]
    Grammar,
    Yacc,
    Foreign(&'static str),
}

impl FileKind {
    /// Whether a search through a folder should pick this file up.
    pub fn is_grammar_file(path: &Path) -> bool {
        let extension = path.extension().unwrap_or_default();
        Self::of(path) == Self::Yacc
            || ["grammar", "bnf", "ebnf"].iter().any(|it| extension.eq_ignore_ascii_case(it))
    }

    pub fn of(path: impl AsRef<Path>) -> Self {
        let extension = path.as_ref().extension().and_then(|it| it.to_str()).unwrap_or_default();
        match &*extension.to_ascii_lowercase() {
            "y" | "yy" | "ypp" | "yxx" | "y++" | "yacc" | "bison" => Self::Yacc,
            "g4" => Self::Foreign("ANTLR"),
            "abnf" => Self::Foreign("ABNF"),
            _ => Self::Grammar,
        }
    }
}

#[derive(Debug, Clone)]
enum FrontEnd {
    Notation(Box<notation::Parsed>),
    Yacc(Segments<yacc::State, Piece>),
    Foreign(&'static str),
    TooLarge,
}

/// A text and its tree.
#[derive(Debug, Clone)]
pub struct Parse {
    text: Arc<String>,
    kind: FileKind,
    front_end: FrontEnd,
    green: GreenNode,
    errors: Vec<SyntaxError>,
}

impl Parse {
    pub fn new(text: impl Into<String>, kind: FileKind) -> Self {
        Self::build(text.into(), kind, None)
    }

    /// Replaces a range, which must lie on character boundaries.
    pub fn edited(&self, range: TextRange, replacement: &str) -> Self {
        let (start, old_end) = (usize::from(range.start()), usize::from(range.end()));
        let text = [&self.text[..start], replacement, &self.text[old_end..]].concat();
        let change = Change { start, old_end, new_end: start + replacement.len() };
        Self::build(text, self.kind, Some((&self.front_end, change)))
    }

    fn build(text: String, kind: FileKind, old: Option<(&FrontEnd, Change)>) -> Self {
        let format = match kind {
            _ if is_too_large(&text) => None,
            FileKind::Grammar if yacc::has_section_mark(&text) => {
                let is_beaver = text.contains("\n%terminals") && text.contains("\n%goal");
                Some(if is_beaver { FileKind::Foreign("Beaver") } else { FileKind::Yacc })
            }
            FileKind::Grammar if notation::is_pinned(&text) => Some(kind),
            FileKind::Grammar => Some(foreign::detect(&text).map_or(kind, FileKind::Foreign)),
            FileKind::Yacc if !yacc::has_section_mark(&text) => {
                Some(foreign::detect_yacc_relative(&text).map_or(kind, FileKind::Foreign))
            }
            _ => Some(kind),
        };
        let front_end = match (format, old) {
            (None, _) => FrontEnd::TooLarge,
            (Some(FileKind::Foreign(name)), _) => FrontEnd::Foreign(name),
            (Some(FileKind::Yacc), Some((FrontEnd::Yacc(pieces), change))) => {
                FrontEnd::Yacc(pieces.edited(&text, change, yacc::Parser::default()))
            }
            (Some(FileKind::Yacc), _) => FrontEnd::Yacc(yacc::parse(&text)),
            (Some(FileKind::Grammar), Some((FrontEnd::Notation(parsed), change))) => {
                FrontEnd::Notation(Box::new(parsed.edited(&text, change)))
            }
            (Some(FileKind::Grammar), _) => {
                FrontEnd::Notation(Box::new(notation::Parsed::new(&text)))
            }
        };
        let (green, errors) = match &front_end {
            FrontEnd::Notation(parsed) => assemble(parsed.pieces.iter()),
            FrontEnd::Yacc(pieces) => assemble(pieces.iter()),
            FrontEnd::TooLarge | FrontEnd::Foreign(_) => {
                let green = GreenToken::new(SyntaxKind::Prose.into(), &text).into();
                assemble([(0, &Piece { green, error: None })].into_iter())
            }
        };
        Self { text: Arc::new(text), kind, front_end, green, errors }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn file_kind(&self) -> FileKind {
        self.kind
    }

    /// The root, for walking down. A file that is not read is one `Prose` token.
    pub fn root(&self) -> Element<'_> {
        Element::new(NodeOrToken::Node(&self.green), TextSize::new(0))
    }

    /// The root as a cursor, for finding a token by offset and walking up or sideways.
    pub fn syntax(&self) -> SyntaxNode {
        SyntaxNode::new_root(self.green.clone())
    }

    /// At most one for each rule or directive, in order.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }

    pub fn reading(&self) -> Reading {
        match &self.front_end {
            FrontEnd::Notation(parsed) => parsed.dialect.reading,
            FrontEnd::Yacc(_) => Reading::Yacc,
            FrontEnd::Foreign(_) | FrontEnd::TooLarge => Reading::Bnf,
        }
    }

    /// How a `.grammar` file is written.
    pub fn dialect(&self) -> Option<&Dialect> {
        self.notation().map(|parsed| &parsed.dialect)
    }

    /// Why the inferred reading might not be the one that was meant.
    pub fn doubt(&self) -> Option<&Doubt> {
        self.notation()?.doubt.as_ref()
    }

    fn notation(&self) -> Option<&notation::Parsed> {
        if let FrontEnd::Notation(parsed) = &self.front_end { Some(parsed) } else { None }
    }

    /// The other tool whose format this file is in.
    pub fn foreign_format(&self) -> Option<&'static str> {
        if let FrontEnd::Foreign(name) = self.front_end { Some(name) } else { None }
    }

    /// Whether the file is in a known format and within the limits.
    pub fn is_read(&self) -> bool {
        matches!(self.front_end, FrontEnd::Notation(_) | FrontEnd::Yacc(_))
    }

    pub fn is_too_large(&self) -> bool {
        matches!(self.front_end, FrontEnd::TooLarge)
    }
}

fn is_too_large(text: &str) -> bool {
    let has_too_many = |end| memchr::memchr_iter(end, text.as_bytes()).count() > LINE_LIMIT;
    text.len() > FILE_SIZE_LIMIT
        || text.len() > LINE_LIMIT && (has_too_many(b'\n') || has_too_many(b'\r'))
}

fn assemble<'a>(
    pieces: impl ExactSizeIterator<Item = (usize, &'a Piece)> + Clone,
) -> (GreenNode, Vec<SyntaxError>) {
    let errors = pieces.clone().filter_map(|(start, piece)| {
        let error = piece.error.as_deref()?;
        Some(SyntaxError { range: error.range + TextSize::new(start as u32), ..error.clone() })
    });
    let errors = errors.collect();
    (GreenNode::new(SyntaxKind::Root.into(), pieces.map(|(_, piece)| piece.green.clone())), errors)
}
