//! Checks for tests: small source texts with the expected ranges marked under their lines.

use grammar_analysis::Cancel;
use grammar_model::testing;
use grammar_syntax::TextSize;

use crate::{Diagnostic, Document, FileKind, Settings};

pub fn document(text: &str) -> Document {
    Document::new(text, FileKind::default())
}

/// A document, and the offset that `$0` marked in it.
pub fn with_cursor(text: &str) -> (Document, TextSize) {
    (
        document(&text.replacen("$0", "", 1)),
        TextSize::new(text.find("$0").expect("a cursor") as u32),
    )
}

pub fn diagnostics(text: &str) -> Vec<Diagnostic> {
    document(text).diagnostics(&Settings::default(), &Cancel::default()).unwrap().to_vec()
}

/// `^^^ code: words` marks each diagnostic, and `--- words` any related information to check.
#[track_caller]
pub fn check_diagnostics(marked: &str) {
    check_only("", marked);
}

/// As `check_diagnostics`, for the codes that start with `code`.
#[track_caller]
pub fn check_only(code: &str, marked: &str) {
    testing::check_only(diagnostics, code, marked);
}

#[track_caller]
pub fn check_fix(before: &str, title: &str, after: &str) {
    testing::check_fix(diagnostics, before, title, after);
}
