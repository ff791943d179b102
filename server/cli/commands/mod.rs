//! One file per command.

pub mod analyze;
pub mod automata;
pub mod check;
pub mod convert;
pub mod explain;
pub mod fix;
pub mod fmt;
pub mod generate;
pub mod parse;
pub mod report;
