//! Any series of edits must give the tree and the diagnostics of a fresh parse.
#![no_main]

use grammar_analysis::Cancel;
use grammar_ide::{Document, FileKind, Settings};
use grammar_syntax::text_range;

// `~` separates the first text and the edits, so that plain grammars serve as seeds. An edit's
// first two characters choose its place and how much it deletes.
libfuzzer_sys::fuzz_target!(|input: &str| {
    let kind =
        if input.len().is_multiple_of(2) { FileKind::default() } else { FileKind::of("grammar.y") };
    let mut parts = input.split('~');
    let mut document = Document::new(parts.next().unwrap_or_default(), kind);
    for edit in parts.chain(["", "a1|", "Z0\n"]).take(8) {
        let mut inserted = edit.chars();
        let [place, deleted] = [(); 2].map(|()| inserted.next().map_or(1, |c| c as usize));
        let text = document.text();
        let start = text.floor_char_boundary(place * 7 % (text.len() + 1));
        let range = text_range(start, text.floor_char_boundary(start + deleted % 8));
        document = document.edited(range, inserted.as_str());

        let fresh = Document::new(document.text(), kind);
        assert!(
            document.parse().syntax().green() == fresh.parse().syntax().green(),
            "{:?}",
            fresh.text()
        );
        let diagnostics = |it: &Document| it.diagnostics(&Settings::default(), &Cancel::default());
        assert_eq!(diagnostics(&document), diagnostics(&fresh));
    }
});
