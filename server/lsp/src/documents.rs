//! An open document: a rope that takes the client's edits, and the parsed version that follows it.

use std::sync::Arc;

use grammar_analysis::Cancel;
use grammar_ide::{ColumnUnit, Document, FILE_SIZE_LIMIT, FileKind};
use grammar_syntax::text_range;
use ropey::Rope;
use tower_lsp::lsp_types::{Position, TextDocumentContentChangeEvent, TextDocumentItem};

use crate::typing::Splice;

/// More than a character's bytes, so that a text that is cut between two is still past the limit.
const PAST_THE_LIMIT: usize = FILE_SIZE_LIMIT + 8;

/// Cheap to clone: a snapshot shares the rope and the document.
#[derive(Clone)]
pub(crate) struct OpenDocument {
    pub version: i32,
    pub language: Arc<str>,
    pub rope: Rope,
    pub document: Arc<Document>,
    /// Set once a newer version, new settings or a close makes work on this one pointless.
    pub outdated: Cancel,
}

impl OpenDocument {
    pub fn new(item: TextDocumentItem) -> Self {
        let kind = FileKind::of(item.uri.path()).or_language(&item.language_id);
        let rope = Rope::from_str(&item.text);
        let document = Arc::new(Document::new(readable_text(&rope), kind));
        let language = item.language_id.into();
        Self { version: item.version, language, rope, document, outdated: Cancel::default() }
    }

    /// Sets the flag that snapshots hold so far, and starts a fresh one for those to come.
    pub fn outdate(&mut self) {
        std::mem::take(&mut self.outdated).cancel();
    }

    /// Applies changes in order, and reparses once, over the range that covers them all.
    pub fn apply(
        &mut self,
        version: i32,
        changes: Vec<TextDocumentContentChangeEvent>,
        unit: ColumnUnit,
    ) -> Vec<Splice> {
        self.outdate();
        self.version = version;
        let old_length = self.rope.len_bytes();
        // How many bytes at the start and at the end no change has touched:
        //
        //     old   | head | replaced        | tail |
        //     new   | head | replacement | tail |
        let mut head = old_length;
        let mut tail = old_length;
        let mut splices = Vec::new();
        for change in changes {
            let [a, b] = match change.range {
                Some(range) => {
                    [range.start, range.end].map(|end| char_index(&self.rope, end, unit))
                }
                None => [0, self.rope.len_chars()],
            };
            let start = a.min(b);
            let end = a.max(b);
            head = head.min(self.rope.char_to_byte(start));
            tail = tail.min(self.rope.len_bytes() - self.rope.char_to_byte(end));
            splices.push(Splice::new(&self.rope, start..end, &change.text));
            self.rope.remove(start..end);
            self.rope.insert(start, &change.text);
        }
        let new_length = self.rope.len_bytes();
        // With no change at all, both still span the whole text.
        let tail = tail.min(old_length - head);
        self.document = Arc::new(if old_length.max(new_length) > FILE_SIZE_LIMIT {
            self.document.replaced(readable_text(&self.rope))
        } else {
            let replacement = self.rope.byte_slice(head..new_length - tail).to_string();
            self.document.edited(text_range(head, old_length - tail), &replacement)
        });
        splices
    }
}

/// All of the text, or just enough of it to be past the limit.
fn readable_text(rope: &Rope) -> String {
    let end = rope.byte_to_char(rope.len_bytes().min(PAST_THE_LIMIT));
    rope.slice(..end).to_string()
}

/// A column past its line means the line's end, a line past the text means the text's end, and a
/// column inside a character means its start.
pub(crate) fn char_index(rope: &Rope, position: Position, unit: ColumnUnit) -> usize {
    let Some(line) = rope.get_line(position.line as usize) else { return rope.len_chars() };
    let line_end =
        line.chars_at(line.len_chars()).reversed().take_while(|c| matches!(c, '\n' | '\r')).count();
    let line = line.slice(..line.len_chars() - line_end);
    let column = position.character as usize;
    let index = match unit {
        ColumnUnit::Utf8 => line.byte_to_char(column.min(line.len_bytes())),
        ColumnUnit::Utf16 => line.utf16_cu_to_char(column.min(line.len_utf16_cu())),
        ColumnUnit::Utf32 => column.min(line.len_chars()),
    };
    rope.line_to_char(position.line as usize) + index
}

#[cfg(test)]
mod tests {
    use tower_lsp::lsp_types::Range;

    use super::*;

    fn edited(text: &str, unit: ColumnUnit, changes: &[([u32; 4], &str)]) -> String {
        let item =
            TextDocumentItem::new("untitled:a".parse().unwrap(), "grammar".into(), 1, text.into());
        let mut open = OpenDocument::new(item);
        let change = |&([a, b, c, d], text): &([u32; 4], &str)| TextDocumentContentChangeEvent {
            range: Some(Range::new(Position::new(a, b), Position::new(c, d))),
            range_length: None,
            text: text.into(),
        };
        open.apply(2, changes.iter().map(change).collect(), unit);
        assert_eq!(open.rope, open.document.text());
        open.rope.to_string()
    }

    #[test]
    fn form_feeds_and_line_separators_end_no_line() {
        let text = "a\x0cb\u{2028}c\u{85}\rd\r\ne";
        assert_eq!(
            edited(text, ColumnUnit::Utf16, &[([1, 0, 1, 9], "X")]),
            "a\x0cb\u{2028}c\u{85}\rX\r\ne"
        );
    }

    #[test]
    fn positions_are_clamped() {
        assert_eq!(edited("😀a", ColumnUnit::Utf16, &[([0, 1, 0, 1], "X")]), "X😀a");
        assert_eq!(edited("éa", ColumnUnit::Utf8, &[([0, 2, 7, 7], "X")]), "éX");
    }

    #[test]
    fn each_change_sees_the_ones_before_it() {
        let changes = [([0, 3, 0, 3], "\nxy"), ([1, 0, 1, 1], ""), ([0, 0, 0, 1], "QQ")];
        assert_eq!(edited("abcd", ColumnUnit::Utf32, &changes), "QQbc\nyd");
        assert_eq!(edited("abcd", ColumnUnit::Utf32, &[]), "abcd");
    }
}
