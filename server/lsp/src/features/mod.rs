//! Thin adapters from `grammar_ide`'s plain results to the protocol.

pub mod actions;
pub mod annotations;
pub mod completion;
pub mod highlight;
pub mod navigation;
pub mod structure;
pub mod workspace;
