//! LL(k) straight from its definition: whole FIRST-k sets by a fixed point, and every context.

use std::collections::BTreeSet;

use fastrand::Rng;
use itertools::{Itertools, iproduct};

use crate::{Grammar, Nonterminal, Production, Symbol, Terminal};

pub type Strings = BTreeSet<Vec<Terminal>>;

pub struct PlainLlk<'a> {
    grammar: &'a Grammar,
    k: usize,
    first: Vec<Strings>,
    /// Each nonterminal with each FIRST-k set that follows it in a leftmost derivation.
    pub contexts: BTreeSet<(Nonterminal, Strings)>,
}

impl<'a> PlainLlk<'a> {
    pub fn new(grammar: &'a Grammar, k: usize) -> Self {
        let first = vec![Strings::new(); grammar.nonterminal_bound()];
        let mut this = Self { grammar, k, first, contexts: BTreeSet::new() };
        loop {
            let before = this.first.clone();
            for production in grammar.productions() {
                let strings = this.first(grammar.body(production));
                this.first[grammar.head(production).index()].extend(strings);
            }
            if this.first == before {
                break;
            }
        }
        let mut pending = vec![(grammar.start(), Strings::from([vec![Terminal::END]]))];
        while let Some((head, context)) = pending.pop() {
            if !this.contexts.insert((head, context.clone())) {
                continue;
            }
            let bodies = grammar.alternatives(head).iter().map(|&it| grammar.body(it));
            for body in bodies.filter(|body| !this.first(body).is_empty()) {
                for (at, symbol) in body.iter().enumerate() {
                    let following = || this.joined(&this.first(&body[at + 1..]), &context);
                    pending.extend(symbol.nonterminal().map(|used| (used, following())));
                }
            }
        }
        this
    }

    fn joined(&self, heads: &Strings, tails: &Strings) -> Strings {
        let join = |(head, tail): (&Vec<_>, &Vec<_>)| {
            head.iter().chain(tail).copied().take(self.k).collect()
        };
        // A whole head needs just one tail.
        let wanted = |head: &Vec<_>| if head.len() == self.k { 1 } else { usize::MAX };
        heads
            .iter()
            .flat_map(|head| iproduct!([head], tails.iter().take(wanted(head))))
            .map(join)
            .collect()
    }

    pub fn first(&self, symbols: &[Symbol]) -> Strings {
        symbols.iter().fold(Strings::from([Vec::new()]), |strings, symbol| match *symbol {
            Symbol::Terminal(token) => self.joined(&strings, &Strings::from([vec![token]])),
            Symbol::Nonterminal(inner) => self.joined(&strings, &self.first[inner.index()]),
        })
    }

    pub fn follow(&self, wanted: Nonterminal) -> Strings {
        let is_useful = !self.first[self.grammar.start().index()].is_empty();
        let contexts = self.contexts.iter().filter(|(head, _)| is_useful && *head == wanted);
        contexts.flat_map(|(_, context)| context.clone()).collect()
    }

    pub fn predict(&self, production: Production, context: &Strings) -> Strings {
        self.joined(&self.first(self.grammar.body(production)), context)
    }

    fn clashes(
        &self,
        head: Nonterminal,
        context: &Strings,
    ) -> Vec<([Production; 2], Vec<Terminal>)> {
        let alternatives = self.grammar.alternatives(head).iter();
        let predicted = alternatives.map(|&it| (it, self.predict(it, context))).collect_vec();
        let mut clashes = Vec::new();
        for ((first, these), (second, those)) in predicted.iter().tuple_combinations() {
            clashes.extend(these.intersection(those).map(|it| ([*first, *second], it.clone())));
        }
        clashes
    }

    /// Each two alternatives with each lookahead that they share in one context.
    pub fn conflicts(&self) -> BTreeSet<([Production; 2], Vec<Terminal>)> {
        self.contexts.iter().flat_map(|(head, context)| self.clashes(*head, context)).collect()
    }

    pub fn is_strong(&self) -> bool {
        self.grammar.nonterminals().all(|head| self.clashes(head, &self.follow(head)).is_empty())
    }
}

/// Grammars without left recursion and with few tokens, of which many need a longer lookahead, and
/// some their context.
pub fn random_predictive_grammars(seed: u64, count: usize) -> impl Iterator<Item = Grammar> {
    const HEADS: [&str; 3] = ["S", "A", "B"];
    const TOKENS: [&str; 3] = ["a", "b", "c"];
    let mut random = Rng::with_seed(seed);
    let alternative = |rule: usize, random: &mut Rng| {
        let length = if rule == 0 { random.usize(2..=4) } else { random.usize(0..=2) };
        let tokens = &TOKENS[..random.usize(2..=3)];
        let mut words = (0..length).map(|at| match &HEADS[rule + 1..] {
            _ if at > 0 && random.usize(..12) == 0 => HEADS[random.usize(..HEADS.len())],
            later if !later.is_empty() && random.usize(..3) == 0 => {
                later[random.usize(..later.len())]
            }
            _ => tokens[random.usize(..tokens.len())],
        });
        if length == 0 { "ε".to_owned() } else { words.join(" ") }
    };
    (0..count).map(move |_| {
        let rule = |(rule, head)| {
            let alternatives = [(); 2].map(|()| alternative(rule, &mut random));
            format!("{head} -> {}\n", alternatives.join(" | "))
        };
        super::grammar(&HEADS.iter().enumerate().map(rule).collect::<String>())
    })
}
