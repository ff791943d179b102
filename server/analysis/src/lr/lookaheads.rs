//! The token sets that go with an automaton.

use super::{Automaton, State};
use crate::set_pool::{SetId, SetPool};
use crate::{Grammar, Item, Nonterminal, TokenSet};

/// Lookahead sets for an automaton, before precedence.
#[derive(Debug, Default)]
pub(super) struct Lookaheads {
    pub pool: SetPool,
    /// One for each reduction of each state.
    pub reductions: Vec<SetId>,
    /// One for each nonterminal transition. Empty for LR(0) and SLR(1), whose items have none.
    pub follows: Vec<SetId>,
    /// One for each kernel item of each state. Empty likewise.
    pub kernel_items: Vec<SetId>,
}

impl Lookaheads {
    /// Each reduction gets the tokens of its head, in whatever state it is.
    pub fn by_head<'a>(
        grammar: &Grammar,
        automaton: &Automaton,
        tokens: impl Fn(Nonterminal) -> &'a TokenSet,
    ) -> Self {
        let mut pool = SetPool::default();
        let mut of_head = vec![None; grammar.nonterminal_bound()];
        let heads = automaton.reductions.cells().iter().map(|&it| grammar.head(it));
        let reductions = heads
            .map(|head| *of_head[head.index()].get_or_insert_with(|| pool.intern(tokens(head))))
            .collect();
        Self { pool, reductions, ..Self::default() }
    }

    /// An item of the closure has the lookaheads of the transition on its head.
    #[inline]
    pub fn of_item(
        &self,
        grammar: &Grammar,
        automaton: &Automaton,
        state: State,
        item: Item,
    ) -> Option<SetId> {
        match automaton.kernel(state).binary_search(&item) {
            Ok(offset) => {
                self.kernel_items.get(automaton.kernels.span(state.index()).start + offset)
            }
            Err(_) => self.follows.get(automaton.goto_index(state, grammar.head(item.production))?),
        }
        .copied()
    }
}
