//! Plain grammars and what can be computed from them. Knows no text and no editor.

mod analysis;
pub mod budget;
mod builder;
mod cheapest;
pub mod counterexample;
mod deadline;
mod grammar;
pub mod graph;
mod index;
pub mod ll1;
pub mod llk;
pub mod lr;
mod method;
pub mod recursion;
pub mod rewrite;
pub mod right_linear;
mod rows;
mod set_pool;
mod sets;
#[cfg(any(test, feature = "testing"))]
pub mod testing;
mod token_set;
mod tree;
mod usefulness;
mod visible;

pub use analysis::Analysis;
pub use budget::{Cancel, Limit, Memo, Outcome, Stopped, Work, unless_limited};
pub use builder::GrammarBuilder;
pub use cheapest::Cheapest;
pub use grammar::{
    Associativity, Grammar, Item, Nonterminal, Precedence, Production, Symbol, Terminal,
};
pub use method::{LrMethod, Method};
pub use rows::Rows;
pub use sets::{FollowStep, Sets};
pub use token_set::TokenSet;
pub use tree::{NodeId, Tree};
pub use usefulness::Usefulness;
pub use visible::{is_control, visible};
