//! The built binary, driven over standard input and output and through its command line.

mod cases;
mod explain;
mod fix;
mod report;
mod run;
#[path = "../support/mod.rs"]
mod support;
