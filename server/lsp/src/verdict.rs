//! A document's verdict: the line that the lens shows, and what a client needs to act on it.

use grammar_analysis::Outcome;
use grammar_ide::{Diagnostic, Severity, overview};
use serde::Serialize;

use crate::snapshot::Snapshot;
use crate::typing::is_conflict;

#[derive(Debug, Clone, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub(crate) struct Verdict {
    pub text: String,
    pub has_conflicts: bool,
    pub has_errors: bool,
}

impl Verdict {
    /// `None` for a file without rules.
    pub fn of(snapshot: &Snapshot, diagnostics: &[Diagnostic]) -> Outcome<Option<Self>> {
        let line =
            overview::verdict_line(snapshot.document(), snapshot.settings(), &snapshot.cancel)?;
        Ok(line.map(|text| Self {
            text,
            has_conflicts: diagnostics.iter().any(|found| is_conflict(found.code)),
            has_errors: diagnostics.iter().any(|found| found.severity == Severity::Error),
        }))
    }
}
