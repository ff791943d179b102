//! Lezer files, without the generator.

mod verdicts;
