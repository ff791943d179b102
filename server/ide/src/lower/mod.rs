//! From a syntax tree to a plain grammar and its source map.

mod classes;
mod core;
mod directives;
mod doubts;
mod ebnf;
mod maybe_empty;
mod notation;
mod odd_terminals;
mod shift;
#[cfg(test)]
mod tests;
mod undefined;
mod yacc;
mod yacc_declarations;

use grammar_analysis::Limit;
use grammar_syntax::{FILE_SIZE_LIMIT, LINE_LIMIT, Parse, Reading, SyntaxKind, TextRange};

pub(crate) use doubts::bars_are_decoration;
pub(crate) use shift::shifted;

use crate::document::History;
use crate::{Code, Diagnostic, Model};

const RULES: Limit = Limit { unit: "rules", most: 250_000 };

#[derive(Debug)]
pub(crate) struct Lowered {
    pub model: Option<Model>,
    pub diagnostics: Vec<Diagnostic>,
}

pub(crate) fn lower(parse: &Parse, history: &History) -> Lowered {
    let refuse = |code, message: String| {
        let first_line = parse.text().split(['\n', '\r']).next().unwrap_or_default();
        let range = grammar_syntax::text_range(0, first_line.floor_char_boundary(200));
        Lowered { model: None, diagnostics: vec![Diagnostic::new(code, range, message)] }
    };
    if parse.is_too_large() {
        let excess = match parse.text().len() > FILE_SIZE_LIMIT {
            true => format!("is larger than {} MiB", FILE_SIZE_LIMIT >> 20),
            false => format!("has more than {LINE_LIMIT} lines"),
        };
        return refuse(Code::Limit, format!("the file {excess}, so it is not checked"));
    }
    if let Some(format) = parse.foreign_format() {
        let message = format!(
            "this file is in {format} format, which is not supported, so it is not checked"
        );
        return refuse(Code::UnsupportedFormat, message);
    }
    if let Some(cause) = not_text(parse.text()) {
        return refuse(Code::Syntax, cause.to_owned());
    }
    if parse.root().all(SyntaxKind::Rule).nth(RULES.most).is_some() {
        return refuse(Code::Limit, format!("the grammar has {RULES}, so it is not analysed"));
    }
    let core = core::Core::new(parse);
    let (core, start) = match parse.reading() {
        Reading::Yacc => yacc::lower(core),
        _ => notation::lower(core),
    };
    core.finish(start, history)
}

/// Binary data would otherwise give an error on every line.
fn not_text(text: &str) -> Option<&'static str> {
    let sample = &text[..text.floor_char_boundary(4096)];
    let is_odd =
        |c: &char| c.is_control() && !c.is_whitespace() || *c == char::REPLACEMENT_CHARACTER;
    let odd = sample.chars().filter(is_odd).count();
    (odd >= 8 && odd * 16 > sample.chars().count())
        .then_some("this is not text: the file is binary, or was opened in the wrong encoding")
}

/// The smallest range around all of these.
fn cover(ranges: impl IntoIterator<Item = TextRange>) -> Option<TextRange> {
    ranges.into_iter().reduce(TextRange::cover)
}
