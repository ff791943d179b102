//! SARIF 2.1.0, for code-scanning services.

use std::path::Path;

use grammar_ide::{Code, ColumnUnit, Diagnostic, Lines, Severity};
use grammar_syntax::TextRange;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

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
    let relative = || {
        let text = path
            .strip_prefix(".")
            .unwrap_or(path)
            .to_string_lossy()
            .replace(std::path::MAIN_SEPARATOR, "/");
        utf8_percent_encode(&text, ESCAPED).to_string()
    };
    grammar_lsp::file_uri(path).filter(|_| path.is_absolute()).unwrap_or_else(relative)
}

impl Log {
    pub fn add(&mut self, path: &Path, text: &str, diagnostics: &[Diagnostic]) {
        let (lines, uri) = (Lines::new(text), uri(path));
        let location = |range: TextRange| {
            let [start, end] =
                [range.start(), range.end()].map(|it| lines.position(it, ColumnUnit::Utf16));
            let region = json!({"startLine": start.0 + 1, "startColumn": start.1 + 1, "endLine": end.0 + 1, "endColumn": end.1 + 1});
            json!({"artifactLocation": {"uri": uri}, "region": region})
        };
        self.results.extend(diagnostics.iter().map(|diagnostic| {
            let related = diagnostic.related.iter().enumerate();
            let related = related.map(|(id, it)| json!({"id": id, "physicalLocation": location(it.range), "message": {"text": it.message}}));
            json!({
                "ruleId": diagnostic.code.key(),
                "ruleIndex": diagnostic.code as usize,
                "level": level(diagnostic.severity),
                "message": {"text": diagnostic.message},
                "locations": [{"physicalLocation": location(diagnostic.range)}],
                "relatedLocations": related.collect::<Vec<_>>(),
            })
        }));
    }

    pub fn add_failure(&mut self, message: &str) {
        self.failures.push(json!({"level": "error", "message": {"text": message}}));
    }

    pub fn finish(self) -> Value {
        let rules = Code::ALL.iter().map(|code| {
            json!({
                "id": code.key(),
                "shortDescription": {"text": code.summary()},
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
