//! The LL(1) table, kept as one predict set per production.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use crate::set_pool::{SetId, SetPool};
use crate::{
    Cancel, Grammar, Nonterminal, Outcome, Production, Sets, Terminal, TokenSet, Usefulness,
};

pub type Cell = SmallVec<[Production; 2]>;

#[derive(Debug)]
pub struct Ll1Table {
    pool: SetPool,
    predict: Vec<SetId>,
    contested: Vec<(Nonterminal, TokenSet)>,
}

impl Ll1Table {
    pub fn new(
        grammar: &Grammar,
        usefulness: &Usefulness,
        sets: &Sets,
        cancel: &Cancel,
    ) -> Outcome<Self> {
        let mut pool = SetPool::default();
        let mut predict = vec![SetId::EMPTY; grammar.production_bound()];
        let mut contested = Vec::new();
        for head in grammar.nonterminals() {
            cancel.check()?;
            // The tokens that predict at least one alternative, and those that predict two.
            let mut once = TokenSet::new();
            let mut twice = TokenSet::new();
            for &production in usefulness.alternatives(head) {
                let mut tokens = sets.first_of(usefulness, grammar.body(production));
                if usefulness.all_nullable(grammar.body(production)) {
                    tokens.union_with(sets.follow(head));
                }
                twice.union_with(&tokens.intersection(&once));
                once.union_with(&tokens);
                predict[production.index()] = pool.intern(&tokens);
                pool.check_size()?;
            }
            if !twice.is_empty() {
                contested.push((head, twice));
            }
        }
        Ok(Self { pool, predict, contested })
    }

    /// The tokens on which the parser chooses this production. Empty for a useless one.
    pub fn predict(&self, production: Production) -> &TokenSet {
        &self.pool[self.predict[production.index()]]
    }

    /// The filled cells of a row.
    pub fn row(&self, grammar: &Grammar, head: Nonterminal) -> BTreeMap<Terminal, Cell> {
        let mut row = BTreeMap::<_, Cell>::new();
        for &production in grammar.alternatives(head) {
            for token in self.predict(production).iter() {
                row.entry(token).or_default().push(production);
            }
        }
        row
    }

    /// The rows with conflicts, and the tokens whose cells hold several productions.
    pub fn contested(&self) -> &[(Nonterminal, TokenSet)] {
        &self.contested
    }

    /// The number of cells that hold several productions.
    pub fn conflict_count(&self) -> usize {
        self.contested.iter().map(|(_, tokens)| tokens.len()).sum()
    }
}
