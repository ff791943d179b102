//! Checks on the diagnostics about reading a file.

use grammar_model::{Diagnostic, testing};
use grammar_seam::SourceFile;

pub fn diagnostics(text: &str) -> Vec<Diagnostic> {
    SourceFile::new(text, &crate::REGISTRATION).reading_diagnostics().to_vec()
}

#[track_caller]
pub fn check_only(code: &str, marked: &str) {
    testing::check_only(diagnostics, code, marked);
}

#[track_caller]
pub fn check_fix(before: &str, title: &str, after: &str) {
    testing::check_fix(diagnostics, before, title, after);
}
