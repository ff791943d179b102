//! How far two parsers are from having the same stack, which guides the search for a proof.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::LrExplainer;
use super::frontier::{Pair, Phase, SYMBOL_COST};
use super::parser::Parser;
use crate::Symbol;
use crate::lr::State;

/// A shifted symbol costs less than a missing one, so the search prefers to finish what is open.
pub(super) const SHIFT_COST: u32 = SYMBOL_COST / 2;
const MISSING_COST: u32 = SYMBOL_COST + SHIFT_COST;

/// What a kernel item lacks. Of those with one dot, only the one that lacks least matters.
#[derive(Clone, Copy)]
struct Lack {
    dot: u32,
    /// The symbols that must still come, and cannot be empty.
    symbols: u32,
}

type Lacks = SmallVec<[Lack; 2]>;

/// The lacks of each state, by whether it is on top of the stack. A state after an expression has
/// dozens of items, and one lack.
#[derive(Default)]
pub(super) struct Estimates(FxHashMap<(State, bool), Lacks>);

impl Estimates {
    /// About what the symbols cost that are missing until the stacks are the same.
    pub fn of(&mut self, parser: &mut Parser, pair: &Pair) -> u32 {
        let [left, right] = pair.sides.each_ref().map(|it| &it.stack[..]);
        let shared = left.iter().zip(right).take_while(|(left, right)| left == right).count();
        let unshared = left.len() + right.len() - 2 * shared;
        let floor = parser.floors.states(pair.floor)[0];
        let [left, right] =
            [left, right].map(|it| self.symbols_to_close(parser, floor, it, shared));
        // A parser that is ready to shift has passed up the chance to meet without more input.
        let must_shift = pair.sides.iter().any(|it| it.phase == Phase::Ready);
        let most = left.max(right).max(must_shift.into());
        let least = left.min(right);
        MISSING_COST * most + SHIFT_COST * least + unshared as u32
    }

    /// The fewest symbols that finish the items which are open above the `shared` symbols.
    fn symbols_to_close(
        &mut self,
        parser: &mut Parser,
        floor: State,
        stack: &[Symbol],
        shared: usize,
    ) -> u32 {
        parser.work.add(stack.len());
        // One symbol above the shared ones may be the very one that the other parser comes to.
        if stack.len() <= shared + 1 {
            return 0;
        }
        let facts = parser.facts;
        let automaton = facts.table.automaton();
        let mut state = floor;
        // By height: the fewest symbols that close all up to there, once what is above is reduced.
        let mut fewest = SmallVec::<[u32; 12]>::from_slice(&[0]);
        for (height, &symbol) in (1..).zip(stack) {
            state = automaton.transition(state, symbol).unwrap_or(state);
            if height <= shared {
                fewest.push(0);
                continue;
            }
            parser.work.add(automaton.kernel(state).len() / 4);
            let missing = |lack: &Lack| match height.checked_sub(lack.dot as usize) {
                Some(origin) => lack.symbols + fewest[origin],
                // The item began under the floor, and those symbols are missing too.
                None => lack.symbols + lack.dot - height as u32,
            };
            let is_top = height == stack.len();
            let lacks =
                self.0.entry((state, is_top)).or_insert_with(|| lacks(facts, state, is_top));
            let least = lacks.iter().map(missing).min().unwrap_or(0);
            fewest.push(least);
        }
        fewest[stack.len()]
    }
}

fn lacks(facts: &LrExplainer, state: State, is_top: bool) -> Lacks {
    let mut lacks = Lacks::new();
    for &item in facts.table.automaton().kernel(state) {
        let rest = match facts.grammar.next_symbol(item) {
            _ if is_top => item,
            // The symbols above are part of the item's next one, which must be a nonterminal.
            Some(Symbol::Nonterminal(_)) => item.advanced(),
            _ => continue,
        };
        let symbols = facts.solid_symbols(rest);
        match lacks.iter_mut().find(|lack| lack.dot == item.dot) {
            Some(lack) => lack.symbols = lack.symbols.min(symbols),
            None => lacks.push(Lack { dot: item.dot, symbols }),
        }
    }
    lacks
}
