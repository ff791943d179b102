//! Compares the diagnostics of a Yacc file with what Bison does with it.

use grammar_analysis::Cancel;
use grammar_ide::{Code, Diagnostic, Document, FileKind, Settings, Severity};

pub fn diagnostics(source: &str) -> Vec<Diagnostic> {
    let document = Document::new(source, FileKind::of("grammar.y"));
    document.diagnostics(&Settings::default(), &Cancel::default()).unwrap().to_vec()
}

/// `verdict` is `accepts`, `warns` or `refuses`. Returns how the diagnostics differ, if they do.
pub fn disagreement(source: &str, verdict: &str) -> Option<String> {
    let found = diagnostics(source);
    let with = |severity| found.iter().filter(move |it| it.severity == severity);
    // These are ours alone.
    let is_extra = |it: &Diagnostic| {
        matches!(it.code, Code::UselessPrecedence | Code::Cycle | Code::DuplicateAlternative)
    };
    let ours = match () {
        () if with(Severity::Error).next().is_some() => "refuses",
        () if with(Severity::Warning).any(|it| verdict == "warns" || !is_extra(it)) => "warns",
        () => "accepts",
    };
    let messages: Vec<_> = found.iter().map(|it| (it.severity, &it.message)).collect();
    (ours != verdict).then(|| format!("Bison {verdict}, but found {messages:?}"))
}
