//! How far two parsers are from having the same stack, which guides the search for a proof.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::LrExplainer;
use super::floors::Stack;
use super::frontier::{Pair, Phase, SYMBOL_COST};
use super::parser::Parser;
use crate::lr::State;
use crate::{Item, Symbol};

/// A shifted symbol costs less than a missing one, so the search prefers to finish what is open.
pub(super) const SHIFT_COST: u32 = SYMBOL_COST / 2;
const MISSING_COST: u32 = SYMBOL_COST + SHIFT_COST;

/// A move changes one stack, so the other's part of an estimate is mostly known. The key is the
/// floor's state, the stack, and how many of its symbols the other stack shares.
#[derive(Default)]
pub(super) struct Estimates(FxHashMap<(State, Stack, usize), Closing>);

/// What it takes to finish the items that are open above the shared symbols.
#[derive(Clone, Copy)]
struct Closing {
    /// The fewest that will do.
    symbols: u32,
    /// To work that out. They are charged each time, so a budget bounds the number of estimates.
    steps: usize,
}

impl Estimates {
    /// About what the symbols cost that are missing until the stacks are the same.
    pub fn of(&mut self, parser: &mut Parser, pair: &Pair) -> u32 {
        let [left, right] = pair.sides.each_ref().map(|it| &it.stack);
        let shared = std::iter::zip(&left[..], &right[..]).take_while(|(a, b)| a == b).count();
        let unshared = left.len() + right.len() - 2 * shared;
        let floor = parser.floors.states(pair.floor)[0];
        let [left, right] = [left, right].map(|it| self.closing(parser.facts, floor, it, shared));
        parser.work.add(left.steps + right.steps);
        // A parser that is ready to shift has passed up the chance to meet without more input.
        let must_shift = pair.sides.iter().any(|it| it.phase == Phase::Ready);
        let most = left.symbols.max(right.symbols).max(must_shift.into());
        let least = left.symbols.min(right.symbols);
        MISSING_COST * most + SHIFT_COST * least + unshared as u32
    }

    fn closing(
        &mut self,
        facts: &LrExplainer,
        floor: State,
        stack: &Stack,
        shared: usize,
    ) -> Closing {
        // One symbol above the shared ones may be the very one that the other parser comes to.
        if stack.len() <= shared + 1 {
            return Closing { symbols: 0, steps: stack.len() };
        }
        let key = (floor, stack.clone(), shared);
        *self.0.entry(key).or_insert_with(|| close(facts, floor, stack, shared))
    }
}

fn close(facts: &LrExplainer, floor: State, stack: &[Symbol], shared: usize) -> Closing {
    let automaton = facts.table.automaton();
    let mut steps = 0;
    let mut state = floor;
    // By height: the fewest symbols that close all up to there, once what is above is reduced.
    let mut fewest = SmallVec::<[u32; 12]>::from_slice(&[0]);
    for (height, &symbol) in (1..).zip(stack) {
        state = automaton.transition(state, symbol).unwrap_or(state);
        let missing = |&item: &Item| {
            let rest = if height == stack.len() {
                item
            } else {
                // The symbols above are part of the item's next one, which must be a nonterminal.
                facts.grammar.next_symbol(item)?.nonterminal()?;
                item.advanced()
            };
            let below = match height.checked_sub(item.dot as usize) {
                Some(origin) => fewest[origin],
                // The item began under the floor, and those symbols are missing too.
                None => item.dot - height as u32,
            };
            Some(facts.solid_symbols(rest) + below)
        };
        let items = if height <= shared { &[][..] } else { automaton.kernel(state) };
        steps += 1 + items.len() / 4;
        let least = items.iter().filter_map(missing).min().unwrap_or(0);
        fewest.push(least);
    }
    Closing { symbols: fewest[stack.len()], steps }
}
