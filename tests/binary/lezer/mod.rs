//! Lezer files, without the generator.

mod editor;
mod fixes;
mod random;
mod verdicts;
