//! What Bison 3.8.2 refuses, as errors, and what it warns of by default. One file for each kind of
//! check. None of these stops the analysis.

pub(super) mod actions;
pub(super) mod defines;
pub(super) mod destructors;
pub(super) mod fixes;
pub(super) mod literals;
pub(super) mod modifiers;
pub(super) mod operands;
pub(super) mod placement;
pub(super) mod quotes;
pub(super) mod redeclarations;
mod references;
pub(super) mod skeleton;
pub(super) mod spellings;
pub(super) mod strays;
pub(super) mod token_numbers;
mod types;
pub(super) mod undefined;
mod unused_values;

use grammar_model::{Code, Diagnostic, Edit, MOST_DIAGNOSTICS, Severity};
use grammar_syntax::TextRange;

use grammar_seam::{MOST_SHIFTED, nearest};

/// Warnings must leave room for the errors that the analysis finds. With this bound, a list that
/// was cut is also never moved to the next version, where what was left out could be missed.
const MOST_WARNINGS: usize = MOST_SHIFTED;

/// How many types a quick fix lets the user choose from.
pub(super) const MOST_OFFERED_TYPES: usize = 4;

#[derive(Default)]
pub(super) struct Findings {
    errors: Vec<Diagnostic>,
    warnings: Vec<Diagnostic>,
}

impl Findings {
    pub fn add(&mut self, diagnostic: Diagnostic) {
        let (list, most) = match diagnostic.severity {
            Severity::Error => (&mut self.errors, MOST_DIAGNOSTICS + 1),
            _ => (&mut self.warnings, MOST_WARNINGS),
        };
        if list.len() < most {
            list.push(diagnostic);
        }
    }

    pub fn refuse(&mut self, range: TextRange, message: impl Into<String>) {
        self.add(refusal(range, message));
    }

    pub fn warn(&mut self, range: TextRange, message: impl Into<String>) {
        self.add(warning(range, message));
    }

    /// Further errors would not be shown, so the costly ones need not be worded.
    pub fn is_full(&self) -> bool {
        self.errors.len() > MOST_DIAGNOSTICS
    }

    pub fn into_vec(mut self) -> Vec<Diagnostic> {
        self.errors.append(&mut self.warnings);
        self.errors
    }
}

fn refusal(range: TextRange, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::InvalidDeclaration, range, message)
}

fn warning(range: TextRange, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::DoubtfulDeclaration, range, message)
}

/// Bison refuses the text, but it is read as its author meant it.
fn not_bisons(range: TextRange, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::Notation, range, message).with_severity(Severity::Error)
}

trait Corrections {
    /// Offers to put this in place of the underlined text.
    fn or_write(self, text: &str) -> Self;

    /// Asks whether the nearest known word was meant, and offers it, if there is one.
    fn or_nearest<'a>(self, word: &str, known: impl Iterator<Item = &'a str>) -> Self;
}

impl Corrections for Diagnostic {
    fn or_write(self, text: &str) -> Self {
        let edit = Edit::replace(self.range, text);
        self.with_fix(format!("Change to `{text}`"), vec![edit])
    }

    fn or_nearest<'a>(mut self, word: &str, known: impl Iterator<Item = &'a str>) -> Self {
        let Some(meant) = nearest(word, known) else { return self };
        self.message += &format!("; did you mean `{meant}`?");
        self.or_write(meant)
    }
}
