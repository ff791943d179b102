//! How lookaheads pass from a state's kernel to its successors' kernels. These are the
//! `always_follows` and `follow_kernel_items` of Denny and Malloy 2010.

use super::lalr::read_sets;
use super::{Automaton, State};
use crate::graph::Graph;
use crate::set_pool::{SetId, SetPool};
use crate::{Analysis, Cancel, Grammar, Item, Outcome, Production, Rows, Terminal};

pub(super) struct Flow<'a> {
    pub grammar: &'a Grammar,
    pub lr0: &'a Automaton,
    pub pool: SetPool,
    /// For each nonterminal transition: the tokens that follow it in any context.
    pub always: Vec<SetId>,
    /// For each nonterminal transition: the kernel items whose lookaheads follow it too.
    pub inherited: Rows<u32>,
}

/// Where an item of a state gets its lookaheads.
#[derive(Clone, Copy)]
pub(super) enum Source {
    Kernel(usize),
    Goto(usize),
}

impl<'a> Flow<'a> {
    pub fn new(analysis: &'a Analysis, cancel: &Cancel) -> Outcome<Self> {
        let grammar = analysis.grammar();
        let usefulness = analysis.usefulness();
        let lr0: &Automaton = analysis.lr0(cancel)?;
        let mut pool = SetPool::default();
        let mut always = read_sets(usefulness, lr0, &mut pool, cancel)?;

        // Where a transition can end an item, it is followed by whatever follows that item: the
        // lookaheads of a kernel item, or those of another transition of the same state.
        // The closure machinery is for tokens, so a kernel index poses as one.
        let mut index_pool = SetPool::default();
        let mut inherited = Vec::with_capacity(always.len());
        let mut internal = Graph::default();
        for state in lr0.all_states() {
            for &(_, target) in lr0.gotos(state) {
                let mut kernel = Vec::new();
                let mut gotos = Vec::new();
                let ending = lr0.kernel(target).iter();
                for &item in ending.filter(|&&it| usefulness.all_nullable(grammar.rest(it))) {
                    match source(grammar, lr0, state, item.stepped_back()) {
                        Source::Kernel(index) => kernel.push(Terminal::new(index)),
                        Source::Goto(index) => gotos.push(index as u32),
                    }
                }
                inherited.push(index_pool.of(kernel));
                internal.push(gotos);
            }
        }

        // Both pass along the chains of transitions within a state.
        pool.close(&internal, &mut always, cancel)?;
        index_pool.close(&internal, &mut inherited, cancel)?;
        let mut rows = Rows::default();
        for id in inherited {
            rows.push(index_pool[id].iter().map(|index| index.index() as u32));
        }
        Ok(Self { grammar, lr0, pool, always, inherited: rows })
    }

    pub fn source(&self, core: State, item: Item) -> Source {
        source(self.grammar, self.lr0, core, item)
    }

    /// The lookaheads of `target`'s kernel, when it is entered from a state with these.
    pub fn carry(&mut self, core: State, lookaheads: &[SetId], target: State) -> Vec<SetId> {
        let lr0 = self.lr0;
        let carry = |item: &Item| match self.source(core, item.stepped_back()) {
            Source::Kernel(index) => lookaheads[index],
            Source::Goto(goto) => self.follow(goto, lookaheads),
        };
        lr0.kernel(target).iter().map(carry).collect()
    }

    /// What follows a nonterminal transition of a state whose kernel has these lookaheads.
    pub fn follow(&mut self, goto: usize, lookaheads: &[SetId]) -> SetId {
        let inherited = self.inherited[goto].iter().map(|&it| lookaheads[it as usize]);
        self.pool.union(inherited.chain([self.always[goto]]))
    }
}

fn source(grammar: &Grammar, lr0: &Automaton, state: State, item: Item) -> Source {
    let in_closure = item.dot == 0 && item.production != Production::ACCEPT;
    if in_closure && let Some(goto) = lr0.goto_index(state, grammar.head(item.production)) {
        return Source::Goto(goto);
    }
    let index = lr0.kernel(state).partition_point(|&it| it < item);
    debug_assert_eq!(lr0.kernel(state).get(index), Some(&item));
    Source::Kernel(index)
}
