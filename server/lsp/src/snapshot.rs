//! What a request reads. It holds no lock, so edits go on meanwhile.

use std::sync::Arc;

use grammar_analysis::Cancel;
use grammar_ide::{Document, Settings};
use grammar_syntax::{TextRange, TextSize};
use tower_lsp::lsp_types::{Position, Range, Url};

use crate::client_support::ClientSupport;
use crate::config::Config;
use crate::convert::Converter;
use crate::documents::{OpenDocument, char_index};

/// One version of one document, with the settings of that moment.
pub(crate) struct Snapshot {
    pub uri: Url,
    pub open: OpenDocument,
    pub config: Arc<Config>,
    pub support: Arc<ClientSupport>,
    /// Stops the work on this snapshot. Whether the version is outdated is for `open` to say.
    pub cancel: Cancel,
}

impl Snapshot {
    pub fn document(&self) -> &Document {
        &self.open.document
    }

    pub fn settings(&self) -> &Settings {
        &self.config.settings
    }

    pub fn converter(&self) -> Converter<'_> {
        Converter::new(&self.uri, self.document().text(), &self.support)
    }

    pub fn offset(&self, position: Position) -> TextSize {
        let rope = &self.open.rope;
        let offset = rope.char_to_byte(char_index(rope, position, self.support.unit));
        // Of a file that is too large, the document has only the start.
        TextSize::new(offset.min(self.document().text().len()) as u32)
    }

    pub fn text_range(&self, range: Range) -> TextRange {
        TextRange::empty(self.offset(range.start)).cover_offset(self.offset(range.end))
    }
}
