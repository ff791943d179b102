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
                let mut parts: Vec<&[Terminal]> = match symbol {
                    Symbol::Nonterminal(inner) => {
                        derived[inner.index()].iter().map(Vec::as_slice).collect()
                    }
                    Symbol::Terminal(token) => vec![std::slice::from_ref(token)],
                };
                parts.sort_by_key(|part| part.len());
                let mut joined = BTreeSet::new();
                for prefix in &prefixes {
                    let fitting = parts.iter().take_while(|it| prefix.len() + it.len() <= longest);
                    joined.extend(fitting.map(|part| [prefix.as_slice(), part].concat()));
                }
                prefixes = joined;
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
