//! Left recursion (`A ⇒+ A α`) and cycles (`A ⇒+ A`) among the useful rules.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use crate::graph::{Graph, cyclic_components};
use crate::{Grammar, Item, Nonterminal, Rows, Symbol, Usefulness};

/// Nonterminals that all lead to one another.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Component {
    /// In ascending order.
    pub members: Vec<Nonterminal>,
    /// Every step from one member to another: an item with its dot before the member stepped to.
    pub steps: Vec<Item>,
    /// A shortest chain of steps from the first member back to itself.
    pub shortest_loop: Vec<Item>,
}

impl Component {
    pub fn contains(&self, nonterminal: Nonterminal) -> bool {
        self.members.binary_search(&nonterminal).is_ok()
    }
}

pub fn left_recursion(grammar: &Grammar, usefulness: &Usefulness) -> Vec<Component> {
    find(grammar, usefulness, |body| 0..usefulness.leading(body).len())
}

pub fn cycles(grammar: &Grammar, usefulness: &Usefulness) -> Vec<Component> {
    // All other symbols must vanish: a step is to the one solid symbol, or to any if there is none.
    find(grammar, usefulness, |body| {
        let last_solid = body.iter().rposition(|&symbol| !usefulness.is_nullable(symbol));
        last_solid.unwrap_or(0)..usefulness.leading(body).len()
    })
}

/// `positions` says which symbols of a body a step may go to.
fn find(
    grammar: &Grammar,
    usefulness: &Usefulness,
    positions: impl Fn(&[Symbol]) -> std::ops::Range<usize>,
) -> Vec<Component> {
    let mut steps = Rows::default();
    let mut graph = Graph::default();
    for head in (0..grammar.nonterminal_bound()).map(Nonterminal::new) {
        steps.push(usefulness.alternatives(head).iter().flat_map(|&production| {
            let body = grammar.body(production);
            positions(body).filter_map(move |dot| {
                Some((Item { production, dot: dot as u32 }, body[dot].nonterminal()?))
            })
        }));
        graph.push(steps[head.index()].iter().map(|(_, target)| target.index() as u32));
    }
    let describe = |members: Vec<u32>| {
        let members: Vec<_> = members.into_iter().map(|it| Nonterminal::new(it as usize)).collect();
        let inner = |from: Nonterminal| {
            steps[from.index()].iter().copied().filter(|(_, to)| members.binary_search(to).is_ok())
        };
        Component {
            steps: members.iter().flat_map(|&member| inner(member)).map(|(item, _)| item).collect(),
            shortest_loop: shortest_loop(grammar, members[0], inner),
            members: members.clone(),
        }
    };
    cyclic_components(&graph).into_iter().map(describe).collect()
}

fn shortest_loop<Steps: Iterator<Item = (Item, Nonterminal)>>(
    grammar: &Grammar,
    origin: Nonterminal,
    steps_from: impl Fn(Nonterminal) -> Steps,
) -> Vec<Item> {
    let mut entered_by = FxHashMap::default();
    let mut pending = VecDeque::from([origin]);
    while !entered_by.contains_key(&origin)
        && let Some(from) = pending.pop_front()
    {
        for (item, to) in steps_from(from) {
            if let Entry::Vacant(entry) = entered_by.entry(to) {
                entry.insert(item);
                pending.push_back(to);
            }
        }
    }
    let previous = |item: &Item| {
        let head = grammar.head(item.production);
        if head == origin { None } else { entered_by.get(&head).copied() }
    };
    let mut path: Vec<_> =
        std::iter::successors(entered_by.get(&origin).copied(), previous).collect();
    path.reverse();
    path
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::grammar;

    fn loops(text: &str, find: fn(&Grammar, &Usefulness) -> Vec<Component>) -> Vec<String> {
        let grammar = grammar(text);
        let show = |it: &Component| {
            itertools::join(it.shortest_loop.iter().map(|&it| grammar.show_item(it)), ", ")
        };
        find(&grammar, &Usefulness::new(&grammar)).iter().map(show).collect()
    }

    #[test]
    fn finds_direct_indirect_and_hidden_recursion() {
        assert_eq!(loops("E -> E + n | n", left_recursion), ["E -> • E + n"]);
        assert_eq!(loops("S -> A a | b\nA -> S d", left_recursion), ["S -> • A a, A -> • S d"]);
        assert_eq!(loops("S -> H S x | s\nH -> h | ε", left_recursion), ["S -> H • S x"]);
        assert!(loops("S -> a S | s", left_recursion).is_empty());
    }

    #[test]
    fn a_cycle_needs_nullable_symbols_on_both_sides() {
        assert_eq!(loops("S -> H S H | s\nH -> h | ε", cycles), ["S -> H • S H"]);
        assert!(loops("S -> H S x | s\nH -> h | ε", cycles).is_empty());
    }
}
