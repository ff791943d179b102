//! Interned token sets, and their closure over a graph.

use std::ops::Index;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::graph::{Graph, try_each_component};
use crate::token_set::Block;
use crate::{Cancel, Limit, Outcome, Terminal, TokenSet, index_type};

/// A word holds 64 tokens. The limit is for one pool: FIRST and FOLLOW, or one table's lookaheads.
const SET_WORDS: Limit = Limit { unit: "words of token sets", most: 12_000_000 };

index_type!(pub SetId);

impl SetId {
    pub const EMPTY: Self = Self(0);
}

/// Stores each distinct set once. Thousands of LR transitions share a few hundred sets, so most
/// unions meet only one of them and cost nothing.
#[derive(Debug, Clone)]
pub struct SetPool {
    sets: IndexSet<TokenSet, FxBuildHasher>,
    stored_words: usize,
    /// For each set, the last union that it took part in.
    last_union: Vec<u32>,
    unions: u32,
    /// The distinct sets of the union at hand.
    operands: Vec<SetId>,
    /// Where they are merged: a dense set as long as the longest, which is zero between unions.
    words: Vec<u64>,
    scratch: TokenSet,
}

impl Default for SetPool {
    fn default() -> Self {
        Self {
            sets: IndexSet::from_iter([TokenSet::new()]),
            stored_words: 0,
            last_union: vec![0],
            unions: 0,
            operands: Vec::new(),
            words: Vec::new(),
            scratch: TokenSet::new(),
        }
    }
}

impl SetPool {
    pub fn intern(&mut self, set: &TokenSet) -> SetId {
        if set.is_empty() {
            return SetId::EMPTY;
        }
        SetId::new(self.sets.get_index_of(set).unwrap_or_else(|| {
            debug_assert!(set.is_well_formed());
            self.stored_words += set.blocks.len();
            self.last_union.push(0);
            let needed = set.blocks.last().map_or(0, |block| block.index as usize + 1);
            self.words.resize(needed.max(self.words.len()), 0);
            self.sets.insert_full(set.clone()).0
        }))
    }

    pub fn of(&mut self, terminals: impl IntoIterator<Item = Terminal>) -> SetId {
        self.extended(&TokenSet::new(), terminals)
    }

    pub fn extended(
        &mut self,
        base: &TokenSet,
        terminals: impl IntoIterator<Item = Terminal>,
    ) -> SetId {
        self.build(|_, set| {
            set.extend(terminals);
            set.union_with(base);
        })
    }

    fn build(&mut self, fill: impl FnOnce(&mut Self, &mut TokenSet)) -> SetId {
        let mut set = std::mem::take(&mut self.scratch);
        set.blocks.clear();
        fill(self, &mut set);
        let id = self.intern(&set);
        self.scratch = set;
        id
    }

    pub fn union(&mut self, operands: impl IntoIterator<Item = SetId>) -> SetId {
        self.begin_union();
        operands.into_iter().for_each(|id| self.add_operand(id));
        self.end_union()
    }

    #[inline]
    fn begin_union(&mut self) {
        self.unions += 1;
        self.last_union[SetId::EMPTY.index()] = self.unions;
        self.operands.clear();
    }

    #[inline]
    fn add_operand(&mut self, id: SetId) {
        if std::mem::replace(&mut self.last_union[id.index()], self.unions) != self.unions {
            self.operands.push(id);
        }
    }

    #[inline]
    fn end_union(&mut self) -> SetId {
        match self.operands[..] {
            [] => SetId::EMPTY,
            [only] => only,
            _ => self.build(Self::merge_operands),
        }
    }

    fn merge_operands(&mut self, into: &mut TokenSet) {
        for id in &self.operands {
            for block in &self.sets[id.index()].blocks {
                let word = &mut self.words[block.index as usize];
                if *word == 0 {
                    into.blocks.push(Block { index: block.index, bits: 0 });
                }
                *word |= block.bits;
            }
        }
        into.blocks.sort_unstable_by_key(|block| block.index);
        for block in &mut into.blocks {
            block.bits = std::mem::take(&mut self.words[block.index as usize]);
        }
    }

    pub fn check_size(&self) -> Outcome<()> {
        SET_WORDS.check(self.stored_words)
    }

    /// Adds to each node's set the sets of all the nodes it reaches: the `digraph` procedure of
    /// DeRemer and Pennello 1982.
    pub fn close(&mut self, graph: &Graph, sets: &mut [SetId], cancel: &Cancel) -> Outcome<()> {
        try_each_component(graph, |members| {
            // By far the commonest case: a node with nothing of its own, and one edge.
            if let &[node] = members
                && let &[only] = &graph[node as usize]
                && sets[node as usize] == SetId::EMPTY
            {
                sets[node as usize] = sets[only as usize];
                return Ok(());
            }
            // All members reach one another, so they get one set. What else they reach is done.
            cancel.check()?;
            self.begin_union();
            for &node in members {
                self.add_operand(sets[node as usize]);
                graph[node as usize].iter().for_each(|&it| self.add_operand(sets[it as usize]));
            }
            let set = self.end_union();
            members.iter().for_each(|&node| sets[node as usize] = set);
            self.check_size()
        })
    }
}

impl Index<SetId> for SetPool {
    type Output = TokenSet;

    #[inline]
    fn index(&self, id: SetId) -> &TokenSet {
        &self.sets[id.index()]
    }
}
