//! One `notation` diagnostic for all the places that raise the same doubt.

use grammar_model::{Code, Diagnostic, Edit, Severity};
use grammar_syntax::TextRange;

pub(super) fn doubt(
    severity: Severity,
    places: &[TextRange],
    message: impl Into<String>,
) -> Option<Diagnostic> {
    let (&first, others) = places.split_first()?;
    let diagnostic = Diagnostic::new(Code::Notation, first, message).with_severity(severity);
    Some(others.iter().fold(diagnostic, |it, &place| it.with_related(place, "also here")))
}

pub(super) fn each(places: &[TextRange], edit: impl Fn(TextRange) -> Edit) -> Vec<Edit> {
    places.iter().copied().map(edit).collect()
}
