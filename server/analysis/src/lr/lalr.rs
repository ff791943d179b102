//! LALR(1) lookaheads from the `reads`, `includes` and `lookback` relations (DeRemer and Pennello
//! 1982). On an automaton with split states the same relations give its LR(1) lookaheads.

use super::lookaheads::Lookaheads;
use super::{Automaton, State};
use crate::graph::Graph;
use crate::set_pool::{SetId, SetPool};
use crate::{Cancel, Grammar, Limit, Outcome, Production, Rows, Symbol, Terminal, Usefulness};

const STEPS: Limit = Limit { unit: "steps to find LALR lookaheads", most: 40_000_000 };

/// For each state, the tokens that can be shifted next, perhaps after some empty reductions.
pub(super) fn read_sets(
    usefulness: &Usefulness,
    automaton: &Automaton,
    pool: &mut SetPool,
    cancel: &Cancel,
) -> Outcome<Vec<SetId>> {
    let shared: Vec<_> = automaton.group_tokens.iter().map(|set| pool.intern(set)).collect();
    let mut reads = Graph::default();
    let mut sets = Vec::with_capacity(automaton.state_bound());
    for state in automaton.all_states() {
        let own = pool.of(automaton.own_shifts[state.index()].iter().map(|shift| shift.0));
        sets.push(pool.union([own, shared[automaton.group(state)]]));
        pool.check_size()?;
        let nullable = automaton.gotos(state).iter().filter(|it| usefulness.is_nullable(it.0));
        reads.push(nullable.map(|it| it.1.index() as u32));
    }
    pool.close(&reads, &mut sets, cancel)?;
    Ok(sets)
}

pub(super) fn lookaheads(
    grammar: &Grammar,
    usefulness: &Usefulness,
    automaton: &Automaton,
    cancel: &Cancel,
) -> Outcome<Lookaheads> {
    let mut pool = SetPool::default();
    let read = read_sets(usefulness, automaton, &mut pool, cancel)?;
    let mut relations = Relations::new(grammar, usefulness, automaton);
    let members: Vec<_> = automaton.groups.iter().copied().zip(automaton.all_states()).collect();
    for (group, states) in
        Rows::from_pairs(automaton.group_shifts.len(), &members).iter().enumerate()
    {
        relations.add_group(group, states, cancel)?;
    }

    let mut follows: Vec<_> = automaton.gotos.cells().iter().map(|it| read[it.1.index()]).collect();
    follows.resize(relations.node_count as usize, SetId::EMPTY);
    pool.close(&Graph::from_pairs(follows.len(), &relations.includes), &mut follows, cancel)?;
    let mut reductions = Vec::with_capacity(automaton.reductions.cells().len());
    for sources in Rows::from_pairs(automaton.reductions.cells().len(), &relations.lookback).iter()
    {
        reductions.push(pool.union(sources.iter().map(|&node| follows[node as usize])));
        pool.check_size()?;
    }
    follows.truncate(automaton.gotos.cells().len());
    Ok(Lookaheads { pool, reductions, follows })
}

/// The nodes are the nonterminal transitions, and after them one node for each nonterminal in each
/// group of states. A production that starts with a shared shift takes the same path from every
/// state of the group, so it is walked once, from the group's node.
struct Relations<'a> {
    grammar: &'a Grammar,
    usefulness: &'a Usefulness,
    automaton: &'a Automaton,
    node_count: u32,
    includes: Vec<(u32, u32)>,
    lookback: Vec<(u32, u32)>,
    /// By head: productions that start with a token, sorted by that token.
    token_first: Rows<(u32, Production)>,
    other: Rows<Production>,
    /// By token: where it leads from the state being walked.
    targets: Vec<State>,
    steps: usize,
}

impl<'a> Relations<'a> {
    fn new(grammar: &'a Grammar, usefulness: &'a Usefulness, automaton: &'a Automaton) -> Self {
        let (mut token_first, mut other) = (Vec::new(), Vec::new());
        for &production in usefulness.productions() {
            let head = grammar.head(production).index() as u32;
            match grammar.body(production).first() {
                Some(Symbol::Terminal(it)) => {
                    token_first.push((head, (it.index() as u32, production)))
                }
                _ => other.push((head, production)),
            }
        }
        token_first.sort_unstable();
        Self {
            grammar,
            usefulness,
            automaton,
            node_count: automaton.gotos.cells().len() as u32,
            includes: Vec::new(),
            lookback: Vec::new(),
            token_first: Rows::from_pairs(grammar.nonterminal_bound(), &token_first),
            other: Rows::from_pairs(grammar.nonterminal_bound(), &other),
            targets: vec![State::NONE; grammar.terminal_bound()],
            steps: 0,
        }
    }

    fn add_group(&mut self, group: usize, states: &[State], cancel: &Cancel) -> Outcome<()> {
        let automaton = self.automaton;
        let Some(&first) = states.first() else { return Ok(()) };
        for &(token, target) in &automaton.group_shifts[group] {
            self.targets[token.index()] = target;
        }
        // Every state of a group has transitions on the same nonterminals.
        for (offset, &(head, _)) in automaton.gotos(first).iter().enumerate() {
            let mut shared_node = None;
            for &state in states {
                cancel.check()?;
                STEPS.check(self.steps)?;
                let node = (automaton.gotos.span(state.index()).start + offset) as u32;
                for index in self.other.span(head.index()) {
                    self.walk(node, self.other.cells()[index], 0, state);
                }
                let starts = &self.token_first[head.index()];
                if starts.is_empty() {
                    continue;
                }
                let own = &automaton.own_shifts[state.index()];
                let overrides = |shift: &(Terminal, State)| {
                    starts.binary_search_by_key(&(shift.0.index() as u32), |it| it.0).is_ok()
                };
                if own.iter().any(overrides) {
                    let swap = |it: &(Terminal, State)| {
                        (it.0, std::mem::replace(&mut self.targets[it.0.index()], it.1))
                    };
                    let saved: Vec<_> = own.iter().map(swap).collect();
                    self.walk_token_first(node, head.index());
                    saved.into_iter().for_each(|(token, old)| self.targets[token.index()] = old);
                } else {
                    self.includes.push((*shared_node.get_or_insert(self.node_count), node));
                }
            }
            if let Some(node) = shared_node {
                self.node_count += 1;
                self.walk_token_first(node, head.index());
            }
        }
        Ok(())
    }

    fn walk_token_first(&mut self, node: u32, head: usize) {
        for index in self.token_first.span(head) {
            let (token, production) = self.token_first.cells()[index];
            self.walk(node, production, 1, self.targets[token as usize]);
        }
    }

    /// Follows a production from its symbol `from` on, starting in `state`.
    #[inline]
    fn walk(&mut self, node: u32, production: Production, from: usize, mut state: State) {
        let automaton = self.automaton;
        let rest = &self.grammar.body(production)[from..];
        self.steps += rest.len() + 1;
        let last_solid = rest.iter().rposition(|&it| !self.usefulness.is_nullable(it));
        for (index, &symbol) in rest.iter().enumerate() {
            let next = match symbol {
                Symbol::Terminal(_) => automaton.transition(state, symbol),
                Symbol::Nonterminal(inner) => automaton.goto_index(state, inner).map(|goto| {
                    if last_solid.is_none_or(|solid| index >= solid) {
                        self.includes.push((goto as u32, node));
                    }
                    automaton.gotos.cells()[goto].1
                }),
            };
            let Some(next) = next else { return };
            state = next;
        }
        let span = automaton.reductions.span(state.index());
        if let Ok(offset) = automaton.reductions.cells()[span.clone()].binary_search(&production) {
            self.lookback.push(((span.start + offset) as u32, node));
        }
    }
}
