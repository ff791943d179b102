//! SARIF 2.1.0, for code-scanning services.

use std::collections::HashMap;
use std::path::Path;

use grammar_ide::{Code, ColumnUnit, Diagnostic, Document, Lines, Severity, Subject};
use grammar_syntax::TextRange;
use itertools::Itertools;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

#[derive(Default)]
pub struct Log {
    results: Vec<Value>,
    failures: Vec<Value>,
}

fn level(severity: Severity) -> &'static str {
    match severity {
        Severity::Error => "error",
        Severity::Warning => "warning",
        Severity::Information | Severity::Hint => "note",
    }
}

/// A relative path stays relative, so that a service can find it in its own checkout.
fn uri(path: &Path) -> String {
    if path.is_absolute()
        && let Some(uri) = grammar_lsp::file_uri(path)
    {
        return uri;
    }
    let relative = path.strip_prefix(".").unwrap_or(path).to_string_lossy();
    utf8_percent_encode(&relative.replace(std::path::MAIN_SEPARATOR, "/"), ESCAPED).to_string()
}

/// Braces would be read as placeholders (section 3.11.5), and brackets as a link (3.11.6).
fn message(text: &str) -> Value {
    let mut escaped = String::new();
    for c in text.chars() {
        match c {
            '{' | '}' => escaped.push(c),
            '[' | ']' => {
                // The text's own backslashes must not cancel this one.
                let backslashes = escaped.len() - escaped.trim_end_matches('\\').len();
                escaped += &"\\".repeat(backslashes + 1);
            }
            _ => {}
        }
        escaped.push(c);
    }
    json!({"text": escaped})
}

/// What the diagnostic is about, in words that moving or reindenting it leaves alone.
fn identity(document: &Document, diagnostic: &Diagnostic) -> String {
    let rule =
        document.model().zip(diagnostic.rule).map(|(model, rule)| model.grammar().name(rule));
    let source = document.text()[diagnostic.range].split_whitespace().join(" ");
    format!("{}\n{}\n{source}", diagnostic.code.key(), rule.unwrap_or_default())
}

/// A conflict is only a hint if `%expect` covers it.
fn suppressions(diagnostic: &Diagnostic) -> Value {
    match (&diagnostic.subject, diagnostic.severity) {
        (Subject::LrConflict { .. }, Severity::Hint) => {
            json!([{"kind": "inSource", "justification": "The file expects this conflict."}])
        }
        _ => json!([]),
    }
}

/// The first paragraph of the code's page in the manual.
fn full_description(code: Code) -> String {
    let page = code.page().replace('\r', "");
    let paragraph = page.split("\n\n").find(|paragraph| !paragraph.starts_with('#'));
    paragraph.unwrap_or(code.summary()).split_whitespace().join(" ")
}

impl Log {
    pub fn add(&mut self, path: &Path, document: &Document, diagnostics: &[Diagnostic]) {
        let lines = Lines::new(document.text());
        let uri = uri(path);
        let location = |range: TextRange| {
            let [(start_line, start_column), (end_line, end_column)] =
                [range.start(), range.end()].map(|end| lines.position(end, ColumnUnit::Utf16));
            let region = json!({
                "startLine": start_line + 1,
                "startColumn": start_column + 1,
                "endLine": end_line + 1,
                "endColumn": end_column + 1,
            });
            json!({"artifactLocation": {"uri": uri}, "region": region})
        };
        // Diagnostics with one identity are told apart by their order.
        let mut repeats = HashMap::<_, usize>::new();
        for diagnostic in diagnostics {
            let hash = Sha256::digest(format!("{uri}\n{}", identity(document, diagnostic)));
            let repeat = repeats.entry(hash).or_default();
            *repeat += 1;
            let related = diagnostic.related.iter().enumerate().map(|(id, related)| {
                json!({
                    "id": id,
                    "physicalLocation": location(related.range),
                    "message": message(&related.message),
                })
            });
            self.results.push(json!({
                "ruleId": diagnostic.code.key(),
                "ruleIndex": diagnostic.code as usize,
                "level": level(diagnostic.severity),
                "message": message(&diagnostic.message),
                "locations": [{"physicalLocation": location(diagnostic.range)}],
                "relatedLocations": related.collect_vec(),
                "partialFingerprints": {"subjectHash/v1": format!("{hash:.32x}:{repeat}")},
                "suppressions": suppressions(diagnostic),
            }));
        }
    }

    pub fn add_failure(&mut self, text: &str) {
        self.failures.push(json!({"level": "error", "message": message(text)}));
    }

    pub fn finish(self) -> Value {
        let rules = Code::ALL.iter().map(|code| {
            json!({
                "id": code.key(),
                "shortDescription": message(code.summary()),
                "fullDescription": message(&full_description(*code)),
                "help": {"text": code.page(), "markdown": code.page()},
                "defaultConfiguration": {"level": level(code.severity())},
            })
        });
        let driver = json!({"name": "grammar-ls", "version": env!("CARGO_PKG_VERSION"), "rules": rules.collect::<Vec<_>>()});
        json!({
            "$schema": "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json",
            "version": "2.1.0",
            "runs": [{
                "tool": {"driver": driver},
                "invocations": [{"executionSuccessful": self.failures.is_empty(), "toolExecutionNotifications": self.failures}],
                "columnKind": "utf16CodeUnits",
                "results": self.results,
            }],
        })
    }
}
