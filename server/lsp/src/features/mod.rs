//! Thin adapters from `grammar_ide`'s plain results to the protocol.

pub mod actions;
pub mod completion;
pub mod conversions;
pub mod highlight;
pub mod hover;
pub mod inlay_hints;
pub mod lens;
pub mod navigation;
pub mod structure;
pub mod workspace;
