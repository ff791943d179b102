//! A file that is not read gets one diagnostic that says why, and no features.

use std::sync::Arc;

use grammar_model::{Code, Diagnostic, History, Lowered};
use grammar_syntax::{Change, Parse, Tree, text_range};

use crate::{Conventions, DirectiveInfo, Format};

/// How many bytes of the first line are underlined.
const MOST_UNDERLINED: usize = 200;
/// How many bytes at its start decide whether a file is text.
const SAMPLE_LENGTH: usize = 4096;
/// It is not, if the sample has at least so many odd characters, and more than one in so many is
/// odd.
const FEWEST_ODD: usize = 8;
const CHARACTERS_PER_ODD: usize = 16;

/// Why a file is not read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Unread {
    Foreign(&'static str),
    TooLarge { most_bytes: usize },
    TooLong { most_lines: usize },
}

/// No model, and one diagnostic on the first line.
pub(crate) fn refusal(parse: &Parse, code: Code, message: String) -> Lowered {
    let first_line = parse.text().split(['\n', '\r']).next().unwrap_or_default();
    let range = text_range(0, first_line.floor_char_boundary(MOST_UNDERLINED));
    Lowered { model: None, diagnostics: vec![Diagnostic::new(code, range, message)] }
}

/// Binary data would otherwise give an error on every line.
pub(crate) fn not_text(text: &str) -> Option<&'static str> {
    let sample = &text[..text.floor_char_boundary(SAMPLE_LENGTH)];
    let is_odd =
        |c: &char| c.is_control() && !c.is_whitespace() || *c == char::REPLACEMENT_CHARACTER;
    let odd = sample.chars().filter(is_odd).count();
    (odd >= FEWEST_ODD && odd * CHARACTERS_PER_ODD > sample.chars().count())
        .then_some("this is not text: the file is binary, or was opened in the wrong encoding")
}

impl Format for Unread {
    fn edited(&self, _: &str, _: Change) -> Arc<dyn Format> {
        Arc::new(*self)
    }

    fn tree(&self, text: &str) -> Tree {
        Tree::unread(text)
    }

    fn reading(&self) -> &'static str {
        "unread"
    }

    fn lower(&self, parse: &Parse, _: &History) -> Lowered {
        let (code, cause) = match *self {
            Self::Foreign(tool) => (
                Code::UnsupportedFormat,
                format!("this file is in {tool} format, which is not supported"),
            ),
            Self::TooLarge { most_bytes } => {
                (Code::Limit, format!("the file is larger than {} MiB", most_bytes >> 20))
            }
            Self::TooLong { most_lines } => {
                (Code::Limit, format!("the file has more than {most_lines} lines"))
            }
        };
        refusal(parse, code, format!("{cause}, so it is not checked"))
    }

    fn conventions(&self) -> Conventions {
        Conventions::default()
    }

    fn directives(&self) -> &'static [DirectiveInfo] {
        &[]
    }

    fn spell_name(&self, _: &str) -> Option<String> {
        None
    }
}
