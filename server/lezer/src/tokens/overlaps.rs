//! The pairs of tokens in one block of which one matches the other's text, or a start of it.
//!
//! All the tokens share one automaton, so each overlap shows in one state. Two tokens match the
//! same text if the state accepts both. One matches a start of the other if the state accepts it,
//! and leads to a state that accepts the other.

use std::collections::VecDeque;

use grammar_analysis::graph::Graph;
use grammar_analysis::lr::SetPool;
use grammar_analysis::{Cancel, Outcome, Terminal, TokenSet, Work};
use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::WORK;
use super::dfa::{Dfa, Step};
use super::nfa::{END_OF_INPUT, Nfa};
use crate::characters::Text;

/// How two tokens overlap. Each way has the state nearest the start that shows it.
#[derive(Debug, Clone, Copy, Default)]
pub struct Overlap {
    same_text: Option<u32>,
    /// For each token, a state where it ends and the other can go on.
    ends_early: [Option<u32>; 2],
}

/// Text that shows an overlap.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Witness {
    SameText(Text),
    Prefix { shorter: Terminal, start: Text, longer: Terminal, whole: Text },
}

#[derive(Debug)]
pub struct Tokenizer {
    dfa: Dfa,
    /// By the pair in ascending order.
    pub overlaps: IndexMap<[Terminal; 2], Overlap, FxBuildHasher>,
    /// The tokens that end in a state with an edge to itself.
    looping: TokenSet,
}

impl Tokenizer {
    pub fn new(nfa: &Nfa, cancel: &Cancel) -> Outcome<Self> {
        const PAIR_COST: usize = 8;
        let dfa = Dfa::new(nfa, cancel)?;
        // By state: the tokens that it accepts, or that a state after it does.
        let mut pool = SetPool::default();
        let mut graph = Graph::default();
        dfa.steps.iter().for_each(|steps| graph.push(steps.iter().map(|step| step.to).dedup()));
        let mut ahead = dfa.accepted.iter().map(|it| pool.of(it.iter().copied())).collect_vec();
        pool.close(&graph, &mut ahead, cancel)?;

        let mut overlaps = IndexMap::<_, Overlap, _>::default();
        let mut looping = TokenSet::new();
        let mut work = Work::new(WORK, cancel);
        for (index, accepted) in dfa.accepted.iter().enumerate() {
            debug_assert!(accepted.is_sorted());
            let state = index as u32;
            if graph[index].contains(&state) {
                looping.extend(accepted.iter().copied());
            }
            for (position, &own) in accepted.iter().enumerate() {
                for &other in &accepted[position + 1..] {
                    overlaps.entry([own, other]).or_default().same_text.get_or_insert(state);
                }
                for other in
                    pool[ahead[index]].iter().filter(|it| accepted.binary_search(it).is_err())
                {
                    let overlap = overlaps.entry([own.min(other), own.max(other)]).or_default();
                    overlap.ends_early[usize::from(own > other)].get_or_insert(state);
                }
                work.spend(PAIR_COST * pool[ahead[index]].len())?;
            }
        }
        Ok(Self { dfa, overlaps, looping })
    }

    /// The tokens that match the empty text.
    pub fn empty_tokens(&self) -> &[Terminal] {
        &self.dfa.accepted[0]
    }

    /// The entries in the generator's table for this automaton: three for a state's head, two for
    /// each token that it accepts, and three for each step.
    pub fn table_size(&self) -> usize {
        let dfa = &self.dfa;
        3 * dfa.state_count() + 2 * dfa.accepted.cells().len() + 3 * dfa.steps.cells().len()
    }

    /// The longer and the shorter token, if taking the longest match can settle their overlap:
    /// only one is ever a start of the other, and neither ends in a loop of one state.
    pub fn by_length(&self, pair @ [first, second]: [Terminal; 2]) -> Option<(Terminal, Terminal)> {
        let overlap = self.overlaps.get(&pair).filter(|overlap| overlap.same_text.is_none())?;
        match overlap.ends_early {
            _ if pair.iter().any(|&token| self.looping.contains(token)) => None,
            [None, Some(_)] => Some((first, second)),
            [Some(_), None] => Some((second, first)),
            _ => None,
        }
    }

    pub fn witness(&self, pair @ [first, second]: [Terminal; 2]) -> Option<Witness> {
        let overlap = self.overlaps.get(&pair)?;
        let text_to = |state| self.shortest_text(0, |reached| reached == state);
        let (shorter, longer, state) = match (overlap.same_text, overlap.ends_early) {
            (Some(state), _) => return text_to(state).map(Witness::SameText),
            (_, [Some(state), _]) => (first, second, state),
            (_, [_, state]) => (second, first, state?),
        };
        let start = text_to(state)?;
        let rest = self.shortest_text(state, |reached| self.accepts(reached, longer))?;
        let whole = Text([&start.0[..], &rest.0].concat());
        Some(Witness::Prefix { shorter, start, longer, whole })
    }

    /// Whether `token` matches some text that `than` does not.
    pub fn matches_more(&self, token: Terminal, than: Terminal) -> bool {
        self.dfa
            .accepted
            .iter()
            .any(|accepted| accepted.contains(&token) && !accepted.contains(&than))
    }

    /// Whether `token` still matches some text once `winner` has precedence over it.
    pub fn survives(&self, token: Terminal, winner: Terminal) -> bool {
        let mut pending = vec![0];
        let mut seen = FxHashSet::default();
        while let Some(state) = pending.pop() {
            if seen.insert(state) && !self.accepts(state, winner) {
                if self.accepts(state, token) {
                    return true;
                }
                pending.extend(self.dfa.steps[state as usize].iter().map(|step| step.to));
            }
        }
        false
    }

    /// A text of `winner`, and a longer one of `loser` alone that precedence would cut after it.
    pub fn split(&self, winner: Terminal, loser: Terminal) -> Option<(Text, Text)> {
        const MOST_TRIED: usize = 50;
        let ends = (0..self.dfa.state_count() as u32).filter(|&state| self.accepts(state, winner));
        let is_lost = |state| self.accepts(state, loser) && !self.accepts(state, winner);
        let (end, rest) =
            ends.take(MOST_TRIED).find_map(|end| Some((end, self.shortest_text(end, is_lost)?)))?;
        let start = self.shortest_text(0, |state| state == end)?;
        let whole = Text([&start.0[..], &rest.0].concat());
        Some((start, whole))
    }

    fn accepts(&self, state: u32, token: Terminal) -> bool {
        self.dfa.accepted[state as usize].contains(&token)
    }

    /// A shortest text for the token, and if possible one that is no other token.
    pub fn example(&self, token: Terminal) -> Option<Text> {
        let alone = self.shortest_text(0, |state| self.dfa.accepted[state as usize] == [token]);
        alone.or_else(|| self.shortest_text(0, |state| self.accepts(state, token)))
    }

    /// Breadth first, with the plainest units tried first.
    fn shortest_text(&self, from: u32, is_goal: impl Fn(u32) -> bool) -> Option<Text> {
        // For each state that is reached: the one before it, and the unit between them.
        let mut ways = FxHashMap::from_iter([(from, None)]);
        let mut pending = VecDeque::from([from]);
        while let Some(state) = pending.pop_front() {
            if is_goal(state) {
                let back = std::iter::successors(ways[&state], |(before, _)| ways[before]);
                // The end of the input is no unit, and drops out here.
                let units = back.filter_map(|(_, unit): (u32, u32)| u16::try_from(unit).ok());
                return Some(Text(units.collect_vec().into_iter().rev().collect()));
            }
            let steps = self.dfa.steps[state as usize].iter();
            for ((_, unit), to) in steps.map(|step| (plainest_unit(step), step.to)).sorted() {
                ways.entry(to).or_insert_with(|| {
                    pending.push_back(to);
                    Some((state, unit))
                });
            }
        }
        None
    }
}

/// A unit of the step, after how odd it would look in an example.
fn plainest_unit(step: &Step) -> (usize, u32) {
    const PLAINEST_FIRST: [(char, char); 6] =
        [('a', 'z'), ('1', '9'), ('A', 'Z'), ('!', '~'), (' ', ' '), ('\u{c0}', '\u{d7ff}')];
    let within = |(rank, (first, last)): (usize, (char, char))| {
        let unit = step.start.max(first.into());
        (unit < step.end && unit <= last.into()).then_some((rank, unit))
    };
    let oddest = PLAINEST_FIRST.len() + usize::from(step.start == END_OF_INPUT);
    PLAINEST_FIRST.into_iter().enumerate().find_map(within).unwrap_or((oddest, step.start))
}
