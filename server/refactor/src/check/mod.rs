//! What must hold of an edited text. Each check reads it again, and compares it with the old one.

mod expectations;
mod goal;
mod language;
mod loss;
mod parser;

pub(crate) use expectations::{
    expected_method, expecting, meets_expectations, updated_expectations, with_expectations,
};
pub(crate) use goal::{Goal, Problems, checked_cure};
pub(crate) use language::{read_again, same_language, verified};
pub(crate) use loss::{Effort, Loss};
pub(crate) use parser::{Grouping, check_parser};
