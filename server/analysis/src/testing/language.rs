use std::collections::BTreeSet;

use crate::{Grammar, Symbol, Terminal};

/// Every sentence of at most `longest` tokens, by a plain fixed point.
pub fn language(grammar: &Grammar, longest: usize) -> BTreeSet<Vec<Terminal>> {
    let mut derived = vec![BTreeSet::<Vec<Terminal>>::new(); grammar.nonterminal_bound()];
    loop {
        let mut has_grown = false;
        for production in grammar.productions() {
            let mut prefixes = BTreeSet::from([Vec::new()]);
            for symbol in grammar.body(production) {
                let single;
                let parts = match symbol {
                    Symbol::Nonterminal(inner) => &derived[inner.index()],
                    Symbol::Terminal(token) => {
                        single = BTreeSet::from([vec![*token]]);
                        &single
                    }
                };
                prefixes = itertools::iproduct!(&prefixes, parts)
                    .filter(|(prefix, part)| prefix.len() + part.len() <= longest)
                    .map(|(prefix, part)| [&prefix[..], &part[..]].concat())
                    .collect();
            }
            for sentence in prefixes {
                has_grown |= derived[grammar.head(production).index()].insert(sentence);
            }
        }
        if !has_grown {
            return derived.swap_remove(grammar.start().index());
        }
    }
}
