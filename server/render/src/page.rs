use grammar_analysis::{Grammar, TokenSet};

pub(crate) const CONFLICT_MARK: &str = "⚠ ";

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Span {
    Plain(String),
    /// The user's own symbols and rules. They show as themselves in every format.
    Code(String),
    Strong(String),
}

impl Span {
    pub fn as_str(&self) -> &str {
        let (Self::Plain(text) | Self::Code(text) | Self::Strong(text)) = self;
        text
    }
}

/// A line of spans.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Text(pub Vec<Span>);

impl Text {
    pub fn plain(mut self, text: impl Into<String>) -> Self {
        self.0.push(Span::Plain(text.into()));
        self
    }

    pub fn code(mut self, text: impl Into<String>) -> Self {
        self.0.push(Span::Code(text.into()));
        self
    }

    pub fn strong(mut self, text: impl Into<String>) -> Self {
        self.0.push(Span::Strong(text.into()));
        self
    }

    pub fn append(mut self, other: Self) -> Self {
        self.0.extend(other.0);
        self
    }

    /// Up to `most` code spans, then a count of the rest.
    pub fn list<S: Into<String>>(
        items: impl IntoIterator<Item = S>,
        separator: &str,
        most: usize,
    ) -> Self {
        let mut items = items.into_iter();
        let mut text = Self::default();
        for item in items.by_ref().take(most) {
            if !text.0.is_empty() {
                text = text.plain(separator);
            }
            text = text.code(item);
        }
        match items.count() {
            0 => text,
            rest => text.plain(format!(" … and {rest} more")),
        }
    }

    /// A set of tokens, cut after `most`.
    pub fn tokens(grammar: &Grammar, tokens: &TokenSet, most: usize) -> Self {
        if tokens.is_empty() {
            return "∅".into();
        }
        Self::list(tokens.listed().map(|token| grammar.label(token)), " ", most)
    }

    /// The text without any markup.
    pub fn unmarked(&self) -> String {
        self.0.iter().map(Span::as_str).collect()
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        Self::default().plain(text)
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self::default().plain(text)
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Cell {
    pub text: Text,
    pub is_conflict: bool,
}

impl Cell {
    pub fn code(text: impl Into<String>) -> Self {
        Text::default().code(text).into()
    }

    pub fn conflict_if(self, is_conflict: bool) -> Self {
        Self { is_conflict, ..self }
    }

    /// The text with a mark for a conflict, for formats that have no colour.
    pub fn marked(&self) -> Text {
        if self.is_conflict {
            Text::from(CONFLICT_MARK).append(self.text.clone())
        } else {
            self.text.clone()
        }
    }
}

impl<T: Into<Text>> From<T> for Cell {
    fn from(text: T) -> Self {
        Self { text: text.into(), is_conflict: false }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Table {
    pub header: Vec<Cell>,
    /// Each as long as the header.
    pub rows: Vec<Vec<Cell>>,
    /// Columns that start a new part, as the first GOTO column does.
    pub dividers: Vec<usize>,
}

impl Table {
    pub fn new<C: Into<Cell>>(header: impl IntoIterator<Item = C>) -> Self {
        Self { header: header.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = Cell>) {
        let mut row: Vec<_> = row.into_iter().collect();
        row.resize(self.header.len(), Cell::default());
        self.rows.push(row);
    }

    /// Keeps `most` rows, and counts the rest in a last one.
    pub fn cut(mut self, most: usize) -> Self {
        if self.rows.len() > most + 1 {
            let rest = self.rows.split_off(most).len();
            self.push([format!("… and {rest} more").into()]);
        }
        self
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Block {
    Heading(Text),
    Paragraph(Text),
    Table(Table),
    /// Lines whose layout matters, such as a drawn tree.
    Preformatted(String),
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Page {
    pub blocks: Vec<Block>,
}

impl Page {
    pub fn heading(&mut self, text: impl Into<Text>) {
        self.blocks.push(Block::Heading(text.into()));
    }

    pub fn paragraph(&mut self, text: impl Into<Text>) {
        self.blocks.push(Block::Paragraph(text.into()));
    }

    pub fn table(&mut self, table: Table) {
        self.blocks.push(Block::Table(table));
    }

    pub fn preformatted(&mut self, lines: impl Into<String>) {
        self.blocks.push(Block::Preformatted(lines.into()));
    }
}
