//! The built binary, driven over standard input and output and through its command line.

mod bison;
mod cache;
mod cases;
mod convert;
mod cures;
mod ebnf;
mod editing;
mod explain;
mod features;
mod files;
mod fix;
mod lezer;
mod limits;
mod manual;
mod pasted;
mod protocol;
mod report;
mod run;
mod sarif;
mod soak;
#[path = "../support/mod.rs"]
mod support;
mod typing;
mod warnings;
