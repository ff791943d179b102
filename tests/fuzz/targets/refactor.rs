//! A refactoring that is returned must keep the language, by the plain enumerator.
#![no_main]

use std::collections::BTreeSet;

use grammar_analysis::Cancel;
use grammar_analysis::testing::language;
use grammar_ide::refactor::{Kind, Scope, refactor};
use grammar_ide::{Document, FileKind, Settings, apply_edits, code_actions};
use grammar_syntax::text_range;

fn sentences(document: &Document) -> Option<BTreeSet<Vec<String>>> {
    let grammar = document.sound_model().ok()?.grammar();
    let name = |token| grammar.name(token).trim_matches(['\'', '"']).to_owned();
    Some(language(grammar, 2).into_iter().map(|it| it.into_iter().map(name).collect()).collect())
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (document, settings, cancel) =
        (Document::new(text, FileKind::default()), Settings::default(), Cancel::default());
    let choice: usize = text.bytes().map(usize::from).sum();
    if choice.is_multiple_of(8) {
        let start = text.floor_char_boundary(text.len() / 2);
        code_actions(
            &document,
            text_range(start, text.floor_char_boundary(start + 5)),
            &settings,
            &cancel,
        )
        .unwrap();
    }
    let Some(expected) = sentences(&document) else { return };
    let kind = Kind::ALL[choice % Kind::ALL.len()];
    if let Ok(edits) = refactor(&document, kind, &Scope::File, &settings, &cancel) {
        let after = Document::new(apply_edits(text, &edits), FileKind::default());
        assert_eq!(sentences(&after), Some(expected), "{kind:?} gave {:?}", after.text());
    }
});
