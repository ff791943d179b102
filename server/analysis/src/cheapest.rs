//! The cheapest derivation from each nonterminal, for any measure of cost: Knuth's generalisation
//! of Dijkstra's algorithm (1977).
//!
//! A rule is priced once all of its parts are settled, and then waits in a queue. The cheapest rule
//! there settles its head, since every rule that is yet to be priced will cost at least as much.
//! A rule is chosen only after its parts, so following the chosen rules always ends.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::{Grammar, Nonterminal, Production, Rows};

/// For each node that derives anything, the cost of its cheapest derivation and the first rule of
/// that. In a grammar, the nodes are the nonterminals and the rules are the productions.
#[derive(Debug)]
pub struct Cheapest<Cost> {
    settled: Vec<Option<(Cost, u32)>>,
}

impl<Cost: Ord + Copy> Cheapest<Cost> {
    /// `rules` gives each rule's head and the nodes that it needs. `price` is asked once for each
    /// rule, as soon as the costs of those are known, and must not give less than any of them.
    /// Of two waiting rules with one price, the earlier wins.
    pub fn new<Parts: IntoIterator<Item = usize>>(
        node_count: usize,
        rules: impl IntoIterator<Item = (usize, Parts)>,
        mut price: impl FnMut(usize, &Self) -> Cost,
    ) -> Self {
        let mut heads = Vec::new();
        // For each rule, how many of its parts are not settled.
        let mut awaited = Vec::new();
        let mut uses = Vec::new();
        for (rule, (head, parts)) in (0u32..).zip(rules) {
            let before = uses.len();
            uses.extend(parts.into_iter().map(|part| (part as u32, rule)));
            heads.push(head);
            awaited.push(uses.len() - before);
        }
        let users = Rows::from_pairs(node_count, &uses);

        let mut cheapest = Self { settled: vec![None; node_count] };
        let ready = (0..heads.len()).filter(|&rule| awaited[rule] == 0);
        let mut queue: BinaryHeap<_> =
            ready.map(|rule| Reverse((price(rule, &cheapest), rule as u32))).collect();
        while let Some(Reverse((cost, rule))) = queue.pop() {
            let head = heads[rule as usize];
            if cheapest.settled[head].is_some() {
                continue;
            }
            cheapest.settled[head] = Some((cost, rule));
            for &user in &users[head] {
                awaited[user as usize] -= 1;
                if awaited[user as usize] == 0 {
                    queue.push(Reverse((price(user as usize, &cheapest), user)));
                }
            }
        }
        cheapest
    }

    /// The same for a grammar. A nonterminal's node is its index.
    pub fn in_grammar(grammar: &Grammar, mut price: impl FnMut(Production, &Self) -> Cost) -> Self {
        let rules = (0..grammar.production_bound()).map(Production::new).map(|production| {
            let used = grammar.body(production).iter().filter_map(|it| it.nonterminal());
            (grammar.head(production).index(), used.map(Nonterminal::index))
        });
        Self::new(grammar.nonterminal_bound(), rules, |rule, known| {
            price(Production::new(rule), known)
        })
    }

    #[inline]
    pub fn cost(&self, node: usize) -> Option<Cost> {
        self.settled[node].map(|(cost, _)| cost)
    }

    #[inline]
    pub fn rule(&self, node: usize) -> Option<usize> {
        self.settled[node].map(|(_, rule)| rule as usize)
    }

    /// The rule of a grammar's nonterminal.
    #[inline]
    pub fn production(&self, head: Nonterminal) -> Option<Production> {
        self.rule(head.index()).map(Production::new)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{grammar, random_grammars};

    /// The fewest tokens in a production, given those of the nonterminals.
    fn length(
        grammar: &Grammar,
        production: Production,
        of: impl Fn(usize) -> Option<usize>,
    ) -> Option<usize> {
        let body = grammar.body(production).iter();
        body.map(|symbol| symbol.nonterminal().map_or(Some(1), |it| of(it.index()))).sum()
    }

    fn shortest(grammar: &Grammar) -> Cheapest<usize> {
        Cheapest::in_grammar(grammar, |production, known| {
            length(grammar, production, |node| known.cost(node)).unwrap()
        })
    }

    #[test]
    fn costs_are_those_of_a_plain_fixed_point() {
        for grammar in random_grammars(9, 300) {
            let mut expected = vec![None; grammar.nonterminal_bound()];
            for _ in 0..grammar.nonterminal_bound() {
                for production in grammar.productions() {
                    let found = length(&grammar, production, |node| expected[node]);
                    let best = &mut expected[grammar.head(production).index()];
                    *best = found.into_iter().chain(*best).min();
                }
            }
            let cheapest = shortest(&grammar);
            for head in grammar.nonterminals() {
                assert_eq!(cheapest.cost(head.index()), expected[head.index()], "{grammar:?}");
                let chosen = cheapest.production(head);
                let by_chosen = chosen.and_then(|it| length(&grammar, it, |node| expected[node]));
                assert_eq!(by_chosen, expected[head.index()], "{grammar:?}");
            }
        }
    }

    #[test]
    fn a_tie_goes_to_the_earlier_rule_but_never_round_a_cycle() {
        let grammar = grammar("S -> S | a | b");
        assert_eq!(shortest(&grammar).production(grammar.start()), Some(Production::new(2)));
    }
}
