//! FIRST and FOLLOW, each as one closure over a graph of nonterminals.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::graph::Graph;
use crate::set_pool::{SetId, SetPool};
use crate::{
    Cancel, Grammar, Item, Nonterminal, Outcome, Production, Symbol, Terminal, TokenSet, Usefulness,
};

#[derive(Debug)]
pub struct Sets {
    pool: SetPool,
    first: Vec<SetId>,
    useful_first: Vec<SetId>,
    follow: Vec<SetId>,
}

/// One link in the reason why a token is in a FOLLOW set. The item's dot stands before the
/// nonterminal that is followed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FollowStep {
    /// It can end this production, so it is followed by whatever follows the head.
    Ends(Item),
    /// The symbol at this index of the body is the token, or starts with it.
    Before(Item, usize),
}

impl Sets {
    pub fn new(grammar: &Grammar, usefulness: &Usefulness, cancel: &Cancel) -> Outcome<Self> {
        let mut pool = SetPool::default();
        let mut first_from = |productions: &[Production]| {
            first_sets(grammar, usefulness, productions, &mut pool, cancel)
        };
        let useful_first = first_from(usefulness.productions())?;
        let first = if usefulness.productions().len() == grammar.production_bound() {
            useful_first.clone()
        } else {
            first_from(grammar.alternatives.cells())?
        };
        let follow = follow_sets(grammar, usefulness, &useful_first, &mut pool, cancel)?;
        Ok(Self { pool, first, useful_first, follow })
    }

    /// FIRST as textbooks compute it, from every production. It holds no ε.
    pub fn first(&self, nonterminal: Nonterminal) -> &TokenSet {
        &self.pool[self.first[nonterminal.index()]]
    }

    /// FIRST from useful productions alone, which is what parse tables are built on.
    pub fn useful_first(&self, nonterminal: Nonterminal) -> &TokenSet {
        &self.pool[self.useful_first[nonterminal.index()]]
    }

    pub fn follow(&self, nonterminal: Nonterminal) -> &TokenSet {
        &self.pool[self.follow[nonterminal.index()]]
    }

    /// The useful FIRST set of a sequence.
    pub fn first_of(&self, usefulness: &Usefulness, symbols: &[Symbol]) -> TokenSet {
        let mut first = TokenSet::new();
        for &symbol in usefulness.leading(symbols) {
            match symbol {
                Symbol::Terminal(terminal) => first.insert(terminal),
                Symbol::Nonterminal(inner) => first.union_with(self.useful_first(inner)),
            }
        }
        first
    }

    pub fn starts_with(&self, symbol: Symbol, token: Terminal) -> bool {
        match symbol {
            Symbol::Terminal(terminal) => terminal == token,
            Symbol::Nonterminal(nonterminal) => self.useful_first(nonterminal).contains(token),
        }
    }

    /// A shortest reason why `token` follows `nonterminal`: any `Ends`, then one `Before`.
    pub fn why_follows(
        &self,
        grammar: &Grammar,
        usefulness: &Usefulness,
        nonterminal: Nonterminal,
        token: Terminal,
    ) -> Vec<FollowStep> {
        // Breadth first, from the nonterminal outwards through the productions that it can end.
        let mut came_from = FxHashMap::from_iter([(nonterminal, None::<(Nonterminal, Item)>)]);
        let mut pending = VecDeque::from([nonterminal]);
        while let Some(followed) = pending.pop_front() {
            for &item in usefulness.uses(followed) {
                if !usefulness.is_useful_production(grammar, item.production) {
                    continue;
                }
                let after = grammar.rest(item.advanced());
                let mut leading = usefulness.leading(after).iter();
                if let Some(offset) = leading.position(|&it| self.starts_with(it, token)) {
                    let mut steps = vec![FollowStep::Before(item, item.dot as usize + 1 + offset)];
                    let mut at = followed;
                    while let Some((inner, ending)) = came_from[&at] {
                        steps.push(FollowStep::Ends(ending));
                        at = inner;
                    }
                    steps.reverse();
                    return steps;
                }
                let head = grammar.head(item.production);
                if usefulness.all_nullable(after) && self.follow(head).contains(token) {
                    came_from.entry(head).or_insert_with(|| {
                        pending.push_back(head);
                        Some((followed, item))
                    });
                }
            }
        }
        Vec::new()
    }
}

fn first_sets(
    grammar: &Grammar,
    usefulness: &Usefulness,
    productions: &[Production],
    pool: &mut SetPool,
    cancel: &Cancel,
) -> Outcome<Vec<SetId>> {
    // A head starts with the terminals that lead a body, and with all that a leading rule does.
    let mut direct = vec![TokenSet::new(); grammar.nonterminal_bound()];
    let mut edges = Vec::new();
    for &production in productions {
        let head = grammar.head(production).index();
        for &symbol in usefulness.leading(grammar.body(production)) {
            match symbol {
                Symbol::Terminal(terminal) => direct[head].insert(terminal),
                Symbol::Nonterminal(inner) => edges.push((head as u32, inner.index() as u32)),
            }
        }
    }
    let mut first: Vec<_> = direct.iter().map(|set| pool.intern(set)).collect();
    pool.close(&Graph::from_pairs(first.len(), &edges), &mut first, cancel)?;
    Ok(first)
}

fn follow_sets(
    grammar: &Grammar,
    usefulness: &Usefulness,
    first: &[SetId],
    pool: &mut SetPool,
    cancel: &Cancel,
) -> Outcome<Vec<SetId>> {
    let mut direct = Vec::new();
    let mut edges = Vec::new();
    for &production in usefulness.productions() {
        // From the right: `after` is FIRST of the symbols passed so far, and while those are all
        // nullable, a nonterminal is also followed by whatever follows the head.
        let mut after = SetId::EMPTY;
        let mut at_end = true;
        for &symbol in grammar.body(production).iter().rev() {
            if let Symbol::Nonterminal(followed) = symbol {
                direct.push((followed.index() as u32, after));
                if at_end {
                    edges.push((followed.index() as u32, grammar.head(production).index() as u32));
                }
            }
            let starts = match symbol {
                Symbol::Terminal(terminal) => pool.of([terminal]),
                Symbol::Nonterminal(nonterminal) => first[nonterminal.index()],
            };
            if usefulness.is_nullable(symbol) {
                after = pool.union([after, starts]);
                pool.check_size()?;
            } else {
                after = starts;
                at_end = false;
            }
        }
    }
    let direct = crate::Rows::from_pairs(first.len(), &direct);
    let mut follow = Vec::with_capacity(first.len());
    for sets in direct.iter() {
        follow.push(pool.union(sets.iter().copied()));
        pool.check_size()?;
    }
    pool.close(&Graph::from_pairs(first.len(), &edges), &mut follow, cancel)?;
    Ok(follow)
}

#[cfg(test)]
mod tests {
    use crate::testing::{random_grammars, reference};
    use crate::{Analysis, Cancel};

    #[test]
    fn sets_agree_with_the_plain_fixed_point() {
        for grammar in random_grammars(1, 500) {
            let expected = reference::PlainSets::new(&grammar);
            let analysis = Analysis::new(grammar.clone());
            let sets = analysis.sets(&Cancel::default()).unwrap();
            for it in grammar.nonterminals() {
                assert_eq!(analysis.usefulness().is_nullable(it), expected.nullable[it.index()]);
                assert!(sets.first(it).iter().eq(expected.first[it.index()].iter().copied()));
                assert!(sets.follow(it).iter().eq(expected.follow[it.index()].iter().copied()));
                for token in grammar.terminals() {
                    let reason = sets.why_follows(&grammar, analysis.usefulness(), it, token);
                    assert_eq!(!reason.is_empty(), sets.follow(it).contains(token));
                }
            }
        }
    }
}
