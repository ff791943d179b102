//! The names of the server's commands, for those who offer them and those who run them.

pub const ANALYZE: &str = "grammar-ls.analyze";
pub const TABLES: &str = "grammar-ls.tables";
pub const PARSE: &str = "grammar-ls.parse";
pub const REPORT: &str = "grammar-ls.report";
pub const OPEN_REPORT: &str = "grammar-ls.openReport";
pub const APPLY: &str = "grammar-ls.applyEdit";
pub const VERDICT: &str = "grammar-ls.verdict";
pub const CONVERT: &str = "grammar-ls.convert";
pub const ALL: &[&str] = &[ANALYZE, TABLES, PARSE, REPORT, OPEN_REPORT, APPLY, VERDICT, CONVERT];
