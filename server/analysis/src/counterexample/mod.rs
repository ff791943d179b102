//! Why a conflict exists, shown as two derivations.
//!
//! | file | job |
//! | --- | --- |
//! | `explainer`, `verdict` | the searches for one LR conflict, their order and their budgets |
//! | `parser`, `floors`, `frontier` | two LR parsers that part at the conflict, over a shared stack |
//! | `unify`, `estimate` | finds input that brings them together again |
//! | `context` | finds a stack on which they can take the next token |
//! | `completion`, `spelling` | make a whole sentence of that, within declared precedence |
//! | `lookahead` | whether two or three tokens tell the actions apart |
//! | `lost` | a sentence that the parser rejects because of its choice in the conflict |
//! | `shortest`, `draft` | the smallest derivations; derivations as lists of steps |
//! | `proof` | checks a proof before anyone sees it |
//! | `written` | puts a derivation in the right-linear form back into the user's rules |
//! | `ll1`, `llk` | the shortest way to an LL(1) conflict; the same for a longer lookahead |

mod completion;
mod context;
mod draft;
mod estimate;
mod explainer;
mod floors;
mod frontier;
mod ll1;
mod llk;
mod lookahead;
mod lost;
mod parser;
mod proof;
mod shortest;
mod spelling;
#[cfg(test)]
mod tests;
mod unify;
mod verdict;
mod written;

pub use explainer::LrExplainer;
pub use ll1::Ll1Explainer;
pub use lost::{Loss, Remedy};

use crate::lr::Conflict;
use crate::{LrMethod, NodeId, Nonterminal, Production, Symbol, Terminal, Tree};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// The trees differ, and have the same root and the same leaves.
    Ambiguous,
    /// LR(1) has no such conflict, and each tree shows one action in a context of its own.
    /// `absent_from` is the weakest method that lacks it: LALR(1) or LR(1).
    Merged { absent_from: LrMethod },
    /// The trees agree up to the conflict. `lookahead` tokens, 2 or 3, are known to settle it.
    Undecided { lookahead: Option<usize> },
}

impl Verdict {
    /// The name in JSON.
    pub fn key(self) -> &'static str {
        match self {
            Self::Ambiguous => "ambiguous",
            Self::Merged { .. } => "lalr-merge",
            Self::Undecided { .. } => "undecided",
        }
    }
}

/// The choice that a parser cannot make.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Choice {
    Lr { method: LrMethod, conflict: Conflict, verdict: Verdict },
    Ll1 { head: Nonterminal, token: Terminal },
    Llk { head: Nonterminal, conflict: crate::llk::Conflict },
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Counterexample {
    pub choice: Choice,
    /// One for each of two ways on. A shift comes first.
    pub derivations: [Derivation; 2],
    /// What an LR conflict costs. Only [`LrExplainer::explain_with_loss`] looks for it.
    pub lost: Option<Loss>,
    /// The steps that finding the derivations took.
    pub work: usize,
}

impl Counterexample {
    pub fn token(&self) -> Terminal {
        match &self.choice {
            Choice::Lr { conflict, .. } => conflict.token,
            Choice::Ll1 { token, .. } => *token,
            Choice::Llk { conflict, .. } => conflict.lookahead[0],
        }
    }

    pub fn method(&self) -> crate::Method {
        match &self.choice {
            Choice::Lr { method, .. } => crate::Method::Lr(*method),
            Choice::Ll1 { .. } => crate::Method::Ll1,
            Choice::Llk { conflict, .. } => crate::Method::Llk(conflict.k),
        }
    }

    /// An LL conflict has none.
    pub fn verdict(&self) -> Option<Verdict> {
        match self.choice {
            Choice::Lr { verdict, .. } => Some(verdict),
            Choice::Ll1 { .. } | Choice::Llk { .. } => None,
        }
    }
}

/// One way through a conflict.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Derivation {
    /// The part of the derivation that matters. Leaves may be nonterminals.
    pub tree: Tree,
    /// How many leaves come before the point of conflict. At the end of input, all of them.
    pub point: usize,
    /// The node that is reduced, or for LL(1) predicted, at the conflict. `None` for a shift.
    pub chosen: Option<NodeId>,
    /// Whether the conflict's token comes next. It may be unable to, in an LR(0) or SLR(1) state.
    pub meets_token: bool,
    /// False if only a parse that precedence rules out was found. Never false in a proof.
    pub obeys_precedence: bool,
    /// A whole sentence with this tree in it, unless the shortest is too long to write out.
    pub input: Option<Input>,
}

impl Derivation {
    /// The production that is reduced or predicted. `None` for a shift.
    pub fn production(&self) -> Option<Production> {
        self.tree.production(self.chosen?)
    }

    /// Whether the parser's action at the conflict is to accept.
    pub fn accepts(&self) -> bool {
        self.chosen.is_none() && self.tree.leaves().count() == self.point
    }

    pub fn leaves(&self) -> Vec<Symbol> {
        self.tree.leaves().collect()
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Input {
    pub tokens: Vec<Terminal>,
    /// How many of them come before the point of conflict.
    pub point: usize,
}
