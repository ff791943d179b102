//! Holds diagnostics against what `@lezer/generator` says of the same text.

use grammar_analysis::Cancel;
use grammar_ide::{
    Change, Code, Diagnostic, Document, FileKind, Settings, Severity, apply_edits, code_actions,
};

pub fn document(text: &str) -> Document {
    Document::new(text, FileKind::default())
}

pub fn check(document: &Document) -> Vec<Diagnostic> {
    document.diagnostics(&Settings::default(), &Cancel::default()).unwrap().to_vec()
}

pub fn with_severity(found: &[Diagnostic], severity: Severity) -> Vec<&Diagnostic> {
    found.iter().filter(|it| it.severity == severity).collect()
}

/// The codes of which one must be among the errors. `verdict` is a case's, or a message's first line.
pub fn codes_for(verdict: &str) -> &'static [Code] {
    use Code::*;
    let kinds: [(&[&str], &[Code]); 8] = [
        (&["shift-reduce", "shift/reduce"], &[ShiftReduce]),
        (&["reduce-reduce", "reduce/reduce"], &[ReduceReduce]),
        (&["inconsistent-skip", "Inconsistent skip", "with skip rule"], &[SkipConflict]),
        (
            &["overlapping-tokens", "Overlapping tokens", "used together", "token groups"],
            &[TokenOverlap],
        ),
        (&["Reference to", "Unknown "], &[UndefinedSymbol, InvalidDeclaration]),
        (
            &["Unexpected", "Unterminated", "Multiple", "Missing", "character range", "Empty expr"],
            &[Syntax],
        ),
        (&["call stack"], &[Cycle, Limit]),
        (
            &["other error"],
            &[UndefinedSymbol, InvalidDeclaration, TokenOverlap, SkipConflict, Limit],
        ),
    ];
    let kind = kinds.into_iter().find(|(words, _)| words.iter().any(|it| verdict.contains(it)));
    kind.map_or(&[InvalidDeclaration, UndefinedSymbol, Syntax, Limit], |(_, codes)| codes)
}

pub fn agrees(verdict: &str, found: &[Diagnostic]) -> bool {
    let errors = with_severity(found, Severity::Error);
    match verdict {
        "ok" => errors.is_empty(),
        _ => errors.iter().any(|error| codes_for(verdict).contains(&error.code)),
    }
}

/// The title and the resulting text of each quick fix for a diagnostic.
pub fn fixes(document: &Document, diagnostic: &Diagnostic) -> Vec<(String, String)> {
    let actions =
        code_actions(document, diagnostic.range, &Settings::default(), &Cancel::default());
    let own = actions.unwrap().into_iter().filter(|action| action.diagnostics.contains(diagnostic));
    let applied = own.filter_map(|action| match action.change {
        Change::Edits(edits) => Some((action.title, apply_edits(document.text(), &edits))),
        _ => None,
    });
    applied.collect()
}
