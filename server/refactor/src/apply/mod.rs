//! One kind of refactoring from start to end: its plan, its checks, and any search that it needs.

mod inlining;
mod ll1;
mod refactor;
mod settle;

pub(crate) use inlining::can_inline;
pub use refactor::{cure_all, refactor, why_unchanged};
