//! The report: one self-contained page, and each of its tables and pictures as a file.
//!
//! | file | job |
//! | --- | --- |
//! | `part`, `exhibit` | the names of the tables and pictures, and their content |
//! | `run_parts` | those about one parser's run of an example |
//! | `table/` | a table as HTML, CSV and LaTeX |
//! | `picture/` | graphs, trees and railroad diagrams as SVG and DOT |
//! | `page/` | the page, and the compact data that its script draws large grammars from |
//! | `assets/` | its script and style |

mod exhibit;
mod page;
mod part;
mod picture;
mod run_parts;
mod table;

use std::sync::Arc;

use grammar_analysis::counterexample::Counterexample;
use grammar_analysis::{Analysis, Cancel, Grammar, Method};

pub use exhibit::{Exhibit, Export, Failure, Format};
pub use part::{LlkPart, Part};
pub use run_parts::{RunPart, stepper_exports};

use grammar_model::Model;
use grammar_render::run::Parsed;
use grammar_render::run::automata::Named;

/// A line and a UTF-16 column, both from 0.
pub type Place = (u32, u32);

/// What a report is made from. A list may be empty if no part that is asked for needs it.
pub struct Report<'a> {
    pub title: &'a str,
    pub reading: &'a str,
    /// The rules as they were written, for their diagrams.
    pub model: &'a Model,
    pub analysis: &'a Analysis,
    /// The parsers whose tables are shown.
    pub methods: Vec<Method>,
    /// The parsers that `problems` is about.
    pub checked: Vec<Method>,
    pub problems: Vec<Problem>,
    pub tokens: Vec<Token>,
    pub examples: Vec<Example<'a>>,
    pub omitted: Omitted,
    /// For each terminal, then each nonterminal, then each production.
    pub places: Vec<Option<Place>>,
    pub opens_at: Option<Opening>,
    pub cancel: &'a Cancel,
}

/// Where the page scrolls to when it is loaded.
pub enum Opening {
    /// By its `id`.
    Section(String),
    /// By its number on the page, from 1.
    Problem(usize),
}

/// How many more there are than each list holds.
#[derive(Default)]
pub struct Omitted {
    pub problems: usize,
    pub tokens: usize,
    pub examples: usize,
}

pub struct Problem {
    pub severity: &'static str,
    pub code: &'static str,
    /// With code in backticks, like the `notes`.
    pub message: String,
    pub place: Place,
    pub notes: Vec<String>,
    pub example: Option<Arc<Counterexample>>,
}

pub struct Token {
    pub name: String,
    pub pattern: String,
    pub automata: Result<Named, String>,
}

pub struct Example<'a> {
    pub text: &'a str,
    /// `None` for a sentence that is not in the file.
    pub place: Option<Place>,
    pub run: Result<Parsed<'a>, String>,
    /// By other parsers, for a stepper that has no server to ask.
    pub other_runs: Vec<Parsed<'a>>,
}

impl Report<'_> {
    fn grammar(&self) -> &Grammar {
        self.analysis.grammar()
    }
}
