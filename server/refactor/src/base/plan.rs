//! Edits that are yet to be checked, and what the checks need to know about them.

use grammar_analysis::{Nonterminal, Production};
use grammar_model::Edit;

#[derive(Default)]
pub(crate) struct Plan {
    pub edits: Vec<Edit>,
    /// The user's rules whose text changes.
    pub changed: Vec<Nonterminal>,
    /// Rules other than the start may lose the empty string.
    pub drops_empty: bool,
    /// The LR conflicts over these productions must be gone afterwards.
    pub settles: Vec<Production>,
    /// Rules that are meant to derive something else afterwards; their users make up for that.
    pub redefined: Vec<Nonterminal>,
}
