//! The textbook definitions, written as directly as possible. They share no code with the real
//! algorithms.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Grammar, Item, Production, Symbol, Terminal};

type Tokens = BTreeSet<Terminal>;

fn until_stable(mut step: impl FnMut() -> bool) {
    while step() {}
}

fn useful_productions(grammar: &Grammar) -> BTreeSet<Production> {
    let all: Vec<_> = (0..grammar.production_bound()).map(Production::new).collect();
    let mut productive: BTreeSet<Symbol> = grammar.terminals().map(Symbol::from).collect();
    let completes =
        |known: &BTreeSet<Symbol>, it| grammar.body(it).iter().all(|it| known.contains(it));
    until_stable(|| {
        all.iter()
            .any(|&it| completes(&productive, it) && productive.insert(grammar.head(it).into()))
    });
    let mut useful = BTreeSet::new();
    until_stable(|| {
        all.iter().any(|&it| {
            let head = grammar.head(it).into();
            let is_used = useful.iter().any(|&user| grammar.body(user).contains(&head));
            (is_used || it == Production::ACCEPT) && completes(&productive, it) && useful.insert(it)
        })
    });
    useful
}

pub struct PlainSets {
    pub nullable: Vec<bool>,
    pub first: Vec<Tokens>,
    pub follow: Vec<Tokens>,
}

impl PlainSets {
    /// Nullable and FIRST from all productions; FOLLOW from the useful ones.
    pub fn new(grammar: &Grammar) -> Self {
        let follow = Self::over(grammar, &useful_productions(grammar)).follow;
        Self { follow, ..Self::over(grammar, &grammar.productions().collect()) }
    }

    fn over(grammar: &Grammar, productions: &BTreeSet<Production>) -> Self {
        let empty = vec![Tokens::new(); grammar.nonterminal_bound()];
        let nullable = vec![false; empty.len()];
        let mut sets = Self { nullable, first: empty.clone(), follow: empty };
        until_stable(|| {
            let before = (sets.nullable.clone(), sets.first.clone(), sets.follow.clone());
            for &production in productions {
                let (head, body) = (grammar.head(production).index(), grammar.body(production));
                let first = sets.first_then(body, &Tokens::new());
                sets.first[head].extend(first);
                sets.nullable[head] |= body.iter().all(|&it| sets.is_nullable(it));
                for (index, symbol) in body.iter().enumerate() {
                    if let Symbol::Nonterminal(inner) = symbol {
                        let next = sets.first_then(&body[index + 1..], &sets.follow[head]);
                        sets.follow[inner.index()].extend(next);
                    }
                }
            }
            before != (sets.nullable.clone(), sets.first.clone(), sets.follow.clone())
        });
        sets
    }

    fn is_nullable(&self, symbol: Symbol) -> bool {
        symbol.nonterminal().is_some_and(|it| self.nullable[it.index()])
    }

    fn first_then(&self, symbols: &[Symbol], then: &Tokens) -> Tokens {
        match symbols {
            [] => then.clone(),
            [Symbol::Terminal(token), ..] => Tokens::from([*token]),
            [Symbol::Nonterminal(it), rest @ ..] if self.nullable[it.index()] => {
                &self.first[it.index()] | &self.first_then(rest, then)
            }
            [Symbol::Nonterminal(it), ..] => self.first[it.index()].clone(),
        }
    }
}

/// An LR(1) item set, closure included.
pub type ItemSet = BTreeMap<Item, Tokens>;

/// The canonical collection, without the state after the final `$`.
pub fn lr1_item_sets(grammar: &Grammar) -> BTreeSet<ItemSet> {
    let useful = useful_productions(grammar);
    let sets = PlainSets::over(grammar, &useful);
    let close = |mut items: ItemSet| {
        until_stable(|| {
            let before = items.clone();
            for (&item, lookaheads) in &before {
                for &inner in &useful {
                    if grammar.next_symbol(item) == Some(grammar.head(inner).into()) {
                        let next = sets.first_then(grammar.rest(item.advanced()), lookaheads);
                        items.entry(Item::start(inner)).or_default().extend(next);
                    }
                }
            }
            items != before
        });
        items
    };
    let start = ItemSet::from([(Item::start(Production::ACCEPT), Tokens::from([Terminal::END]))]);
    let mut found = BTreeSet::new();
    let mut pending = vec![close(start)];
    while let Some(items) = pending.pop() {
        if found.insert(items.clone()) {
            let mut kernels = BTreeMap::<Symbol, ItemSet>::new();
            for (item, lookaheads) in items {
                if let Some(symbol) = grammar.next_symbol(item) {
                    kernels.entry(symbol).or_default().insert(item.advanced(), lookaheads);
                }
            }
            kernels.remove(&Terminal::END.into());
            pending.extend(kernels.into_values().map(close));
        }
    }
    found
}

/// LALR(1) by its definition: LR(1) item sets with the same items are merged.
pub fn merge_cores(item_sets: &BTreeSet<ItemSet>) -> BTreeSet<ItemSet> {
    let mut merged = BTreeMap::<Vec<Item>, ItemSet>::new();
    for items in item_sets {
        let into = merged.entry(items.keys().copied().collect()).or_default();
        for (&item, lookaheads) in items {
            into.entry(item).or_default().extend(lookaheads);
        }
    }
    merged.into_values().collect()
}
