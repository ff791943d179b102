//! From plain results over byte offsets to the protocol's types.

use std::cell::OnceCell;

use grammar_ide::{self as ide, Code, Document, Edit, Lines, Severity};
use grammar_syntax::{TextRange, TextSize};
use tower_lsp::lsp_types::*;

use crate::client_support::ClientSupport;
use crate::manual;

/// More edits than this are sent as one, which is far smaller.
const MOST_EDITS: usize = 20_000;

pub(crate) struct Converter<'a> {
    pub uri: &'a Url,
    pub client: &'a ClientSupport,
    text: &'a str,
    lines: OnceCell<Lines<'a>>,
}

impl<'a> Converter<'a> {
    pub fn new(uri: &'a Url, text: &'a str, client: &'a ClientSupport) -> Self {
        Self { uri, client, text, lines: OnceCell::new() }
    }

    pub fn lines(&self) -> &Lines<'a> {
        self.lines.get_or_init(|| Lines::new(self.text))
    }

    pub fn position(&self, offset: TextSize) -> Position {
        let (line, column) = self.lines().position(offset, self.client.unit);
        Position::new(line as u32, column as u32)
    }

    pub fn range(&self, range: TextRange) -> Range {
        Range::new(self.position(range.start()), self.position(range.end()))
    }

    pub fn location(&self, range: TextRange) -> Location {
        Location::new(self.uri.clone(), self.range(range))
    }

    pub fn text_edits(&self, mut edits: Vec<Edit>) -> Vec<TextEdit> {
        if edits.len() > MOST_EDITS {
            let whole = TextRange::up_to(TextSize::of(self.text));
            edits = vec![Edit::replace(whole, ide::apply_edits(self.text, &edits))];
        }
        edits.sort_by_key(|edit| (edit.range.start(), edit.range.end()));
        edits.into_iter().map(|edit| TextEdit::new(self.range(edit.range), edit.text)).collect()
    }

    pub fn workspace_edit(&self, version: i32, edits: Vec<Edit>) -> WorkspaceEdit {
        let edits = self.text_edits(edits);
        if !self.client.document_changes {
            return WorkspaceEdit::new([(self.uri.clone(), edits)].into());
        }
        let text_document = OptionalVersionedTextDocumentIdentifier::new(self.uri.clone(), version);
        let edit =
            TextDocumentEdit { text_document, edits: edits.into_iter().map(OneOf::Left).collect() };
        WorkspaceEdit {
            document_changes: Some(DocumentChanges::Edits(vec![edit])),
            ..Default::default()
        }
    }

    pub fn diagnostic(&self, diagnostic: &ide::Diagnostic) -> Diagnostic {
        let mut message = diagnostic.message.clone();
        let mut related = Vec::new();
        for it in &diagnostic.related {
            if self.client.related_information {
                related.push(DiagnosticRelatedInformation {
                    location: self.location(it.range),
                    message: it.message.clone(),
                });
            } else {
                message +=
                    &format!("\nline {}: {}", self.position(it.range.start()).line + 1, it.message);
            }
        }
        let is_needless = matches!(
            diagnostic.code,
            Code::Unreachable | Code::DuplicateAlternative | Code::UselessPrecedence
        );
        let page = self.client.code_description.then(|| manual::page_of(diagnostic.code)).flatten();
        Diagnostic {
            range: self.range(diagnostic.range),
            severity: Some(match diagnostic.severity {
                Severity::Error => DiagnosticSeverity::ERROR,
                Severity::Warning => DiagnosticSeverity::WARNING,
                Severity::Information => DiagnosticSeverity::INFORMATION,
                Severity::Hint => DiagnosticSeverity::HINT,
            }),
            code: Some(NumberOrString::String(diagnostic.code.key().into())),
            code_description: page.map(|href| CodeDescription { href }),
            source: Some("grammar-ls".into()),
            message,
            related_information: (!related.is_empty()).then_some(related),
            tags: (is_needless && self.client.diagnostic_tags)
                .then(|| vec![DiagnosticTag::UNNECESSARY]),
            data: None,
        }
    }
}

/// Diagnostics as the protocol's JSON, in UTF-16 columns, for the command line.
pub fn diagnostics_json(
    uri: &str,
    document: &Document,
    diagnostics: &[ide::Diagnostic],
) -> serde_json::Value {
    let client = ClientSupport { related_information: true, ..ClientSupport::default() };
    let Ok(uri) = Url::parse(uri) else { return serde_json::Value::Null };
    let converter = Converter::new(&uri, document.text(), &client);
    diagnostics
        .iter()
        .filter_map(|it| serde_json::to_value(converter.diagnostic(it)).ok())
        .collect()
}
