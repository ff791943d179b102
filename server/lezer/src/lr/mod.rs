//! Canonical LR(1), with Lezer's markers, cuts and skip sets.
//!
//! Lookaheads are never merged, since that would put tokens side by side that no state takes
//! together. Speed comes from sharing instead. All that does not depend on lookaheads is worked
//! out once for each closure and each core, as formulas over interned sets. A state is then only a
//! core and a few set numbers, and states whose closures get equal lookaheads share their moves.
//!
//! A *core* is a kernel whose lookaheads are left open, as *slots*. The rules that it calls are
//! the *seeds* of its *closure*. Lookaheads flow from one state to the next like this:
//!
//! ```text
//! state       = core + a set for each slot
//!                 | Core::seeds: a formula over the slots for each seed
//!                 v
//! instance    = closure + a set for each seed
//!                 | Closure::formulas: over the seeds
//!                 v
//! values      = [ each formula's set | each slot's set ]     a *source* is an index into these
//!                 | Target::sources: one for each slot of the next core
//!                 v
//! next state  = core + a set for each slot
//! ```
//!
//! Take the kernel `S -> a • E B`, where `B` may be empty, and `E -> E + T | T`. The one seed is
//! `E`, with the formula `FIRST(B) ∪ slot 0`. The items of `E` and of `T` all have the formula
//! `{+} ∪ seed 0`, so the whole closure costs one union for each distinct lookahead of `E`.
//!
//! | file | job |
//! | --- | --- |
//! | `facts`, `sets` | FIRST, the calls between rules, and interning |
//! | `closure`, `cores` | item sets without lookaheads, and where skip sets disagree |
//! | `states` | the states, breadth first |
//! | `referee` | which action wins one token |
//! | `actions` | the conflicts, and which tokens each state takes |
//! | `endless` | a loop of reductions at which the generator fails |
//! | `merge`, `table` | the same automaton in the form that counterexamples and the report read |

mod actions;
mod closure;
mod cores;
mod endless;
mod facts;
mod merge;
mod referee;
mod sets;
mod states;
mod table;

use grammar_analysis::{Grammar, Item, Nonterminal, Production, Symbol};

use super::marks::Marks;

pub use actions::{Actions, Clash, Reading};
pub use cores::SkipClash;
pub use endless::endless_reduction;
pub use referee::Rival;
pub use states::{Automaton, State};
pub use table::table;

/// An index into the skip sets. 0 skips nothing.
pub type Skip = u32;

/// What a Lezer file says of its productions, beyond their symbols. It holds no position.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Annotations {
    /// By item index.
    pub marks: Vec<Marks>,
    /// By production.
    pub skips: Vec<Skip>,
    /// By production: its place in the generator's order, which numbers the states.
    pub order: Vec<u32>,
    /// By nonterminal.
    pub is_repeat: Vec<bool>,
    /// By nonterminal.
    pub is_top: Vec<bool>,
    /// The top rules, then the skip sets that hold more than single tokens.
    pub starts: Vec<Nonterminal>,
    /// By skip set: the first symbol of each alternative.
    pub skip_openers: Vec<Vec<Symbol>>,
}

/// A grammar with its annotations.
#[derive(Clone, Copy)]
pub struct Marked<'a> {
    pub grammar: &'a Grammar,
    pub notes: &'a Annotations,
}

impl Marked<'_> {
    pub fn marks(self, item: Item) -> Marks {
        self.notes.marks[self.grammar.item_index(item)]
    }

    pub fn skip(self, production: Production) -> Skip {
        self.notes.skips[production.index()]
    }

    /// The key by which the generator sorts the items of a state.
    fn order(self, item: Item) -> (u32, u32) {
        (self.notes.order[item.production.index()], item.dot)
    }

    pub fn end(self, production: Production) -> Item {
        self.grammar.end_of(production)
    }

    /// Whether this is the `R -> R R` of a repeat.
    pub fn joins_repeat(self, production: Production) -> bool {
        let head = self.grammar.head(production);
        self.notes.is_repeat[head.index()]
            && matches!(self.grammar.body(production), &[first, _] if first == head.into())
    }

    /// The parser cannot tell reductions of one rule and length apart, and need not.
    pub fn reduce_alike(self, left: Production, right: Production) -> bool {
        self.grammar.head(left) == self.grammar.head(right)
            && self.grammar.body(left).len() == self.grammar.body(right).len()
            && self.joins_repeat(left) == self.joins_repeat(right)
    }
}
