//! Every feature on a Lezer file, with its fixes and counterexamples, and one reparse.
#![no_main]

use grammar_analysis::Cancel;
use grammar_ide::{Document, FileKind, Settings, code_actions, explain};
use grammar_syntax::text_range;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let kind = FileKind::default().or_language("lezer");
    grammar_fuzz::exercise(text, kind);

    let (document, settings, cancel) =
        (Document::new(text, kind), Settings::default(), Cancel::default());
    let found = document.diagnostics(&settings, &cancel).unwrap();
    if let Some((model, last)) = document.model().zip(found.last()) {
        explain::example_for(model, last, &cancel).unwrap();
        code_actions(&document, last.range, &settings, &cancel).unwrap();
    }

    let start =
        text.floor_char_boundary(text.bytes().map(usize::from).sum::<usize>() % (text.len() + 1));
    let edited = document.edited(text_range(start, text.floor_char_boundary(start + 2)), "");
    let fresh = Document::new(edited.text(), kind);
    assert!(
        edited.parse().syntax().green() == fresh.parse().syntax().green(),
        "{:?}",
        fresh.text()
    );
});
