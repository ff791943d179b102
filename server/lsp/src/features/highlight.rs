//! Semantic tokens.

use grammar_ide::highlight::{self, Class};
use grammar_syntax::{TextRange, TextSize};
use tower_lsp::lsp_types::*;

use crate::snapshot::Snapshot;

/// Standard types only, so that every theme colours them.
const TYPES: [(Class, SemanticTokenType); 9] = [
    (Class::Nonterminal, SemanticTokenType::FUNCTION),
    (Class::Terminal, SemanticTokenType::STRING),
    (Class::Operator, SemanticTokenType::OPERATOR),
    (Class::Keyword, SemanticTokenType::KEYWORD),
    (Class::Comment, SemanticTokenType::COMMENT),
    (Class::Pattern, SemanticTokenType::REGEXP),
    (Class::Number, SemanticTokenType::NUMBER),
    (Class::Type, SemanticTokenType::TYPE),
    (Class::Label, SemanticTokenType::PARAMETER),
];

pub fn options() -> SemanticTokensOptions {
    SemanticTokensOptions {
        legend: SemanticTokensLegend {
            token_types: TYPES.map(|(_, token_type)| token_type).to_vec(),
            token_modifiers: vec![SemanticTokenModifier::DEFINITION],
        },
        range: Some(true),
        full: Some(SemanticTokensFullOptions::Bool(true)),
        ..Default::default()
    }
}

pub fn tokens(snapshot: &Snapshot, range: Option<Range>) -> SemanticTokens {
    let text = snapshot.document().text();
    let range = range.map_or(TextRange::up_to(TextSize::of(text)), |it| snapshot.text_range(it));
    let converter = snapshot.converter();
    let width =
        |range: TextRange| text[range].chars().map(|c| snapshot.support.unit.width(c) as u32).sum();
    // A token's start is counted from the one before it, or from the start of a new line.
    let mut previous_line = 0;
    let mut previous_start = TextSize::new(0);
    let data = highlight::highlights(snapshot.document(), range).into_iter().map(|it| {
        let line = converter.lines().line_of(it.range.start());
        let from = previous_start.max(TextSize::new(converter.lines().start(line) as u32));
        let token = SemanticToken {
            delta_line: (line - previous_line) as u32,
            delta_start: width(TextRange::new(from, it.range.start())),
            length: width(it.range),
            token_type: TYPES.iter().position(|(class, _)| *class == it.class).unwrap_or(0) as u32,
            token_modifiers_bitset: it.is_definition.into(),
        };
        previous_line = line;
        previous_start = it.range.start();
        token
    });
    SemanticTokens { result_id: None, data: data.collect() }
}
