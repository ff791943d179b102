//! The search for a unifying counterexample: input on which two parsers that parted at a conflict
//! come to have the same stack. The idea of simulating both outwards from the conflict is from
//! Isradisaikul and Myers (2015). Their parsers hold items; these hold states, so they never guess
//! a production, a chain of unit rules costs nothing, and precedence applies as in the table.

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::frontier::{Action, Frontier, Move, Node, Pair, Phase, SYMBOL_COST, Trace};
use super::parser::Parser;
use crate::lr::State;
use crate::set_pool::SetId;
use crate::{Item, Outcome, Symbol, Terminal};

/// A shifted symbol costs less than a missing one, so the search prefers to finish what is open.
const SHIFT_COST: u32 = SYMBOL_COST / 2;
const MISSING_COST: u32 = SYMBOL_COST + SHIFT_COST;
/// For a symbol that continues no item of either parser.
const OPENING_COST: u32 = SYMBOL_COST / 2;
/// For a symbol with which both open the very same items. Shifting the whole nonterminal nearly
/// always does as well, so these moves are not even made until the search has got that dear.
const TWIN_COST: u32 = 3 * SYMBOL_COST;
/// Trees that differ only in which of two equal alternatives they use look alike.
const DUPLICATE_COST: u32 = 4 * SYMBOL_COST;

pub(super) struct Unifier {
    frontier: Frontier,
    /// The nodes whose twin shifts are all that is left to do.
    postponed: FxHashSet<usize>,
}

impl Unifier {
    pub fn new() -> Self {
        Self { frontier: Frontier::narrow(), postponed: FxHashSet::default() }
    }

    pub fn start(&mut self, parser: &mut Parser, place: (State, SetId), actions: &[Action; 2]) {
        let grammar = parser.facts.grammar;
        let rules = actions.map(|action| action.map(|it| (grammar.head(it), grammar.body(it))));
        let cost = if rules[0] == rules[1] { DUPLICATE_COST } else { 0 };
        for node in self.frontier.fork(parser, place, actions, cost) {
            self.push(parser, node);
        }
    }

    fn push(&mut self, parser: &mut Parser, node: Node) {
        self.frontier.push(parser, node, estimate);
    }

    /// The next way for the parsers to meet. A later call with a later deadline goes on from here.
    pub fn next(&mut self, parser: &mut Parser, deadline: usize) -> Outcome<Option<Trace>> {
        while parser.work.is_before(deadline)?
            && let Some((index, remaining)) = self.frontier.pop()
        {
            let pair = &self.frontier.nodes[index].pair;
            if pair.sides[0].stack == pair.sides[1].stack {
                return Ok(Some(self.frontier.trace(parser, index)));
            }
            let next = match pair.mover(parser) {
                Some(side) => self.frontier.advance(parser, index, side),
                None => self.shifts(parser, index, remaining),
            };
            for node in next {
                self.push(parser, node);
            }
        }
        Ok(None)
    }

    /// Both parsers shift one symbol. The conflict's own token comes first; after it, a nonterminal
    /// may be shifted whole. A node with twin shifts is queued again, and makes them on that turn.
    fn shifts(&mut self, parser: &mut Parser, index: usize, remaining: u32) -> Vec<Node> {
        let automaton = parser.facts.table.automaton();
        let pair = self.frontier.nodes[index].pair.clone();
        let tokens = parser.pool[pair.lookahead].iter().filter(|&it| it != Terminal::END);
        let mut symbols: Vec<_> = tokens.map(Symbol::from).collect();
        if pair.is_past_token {
            let gotos = pair.sides.iter().map(|it| automaton.gotos(it.top));
            let fewest = gotos.min_by_key(|it| it.len()).unwrap_or_default();
            symbols.extend(fewest.iter().map(|&(head, _)| Symbol::from(head)));
        }
        parser.work.add(2 * symbols.len());
        let wants_twins = self.postponed.remove(&index);
        let mut next = Vec::new();
        let mut has_twins = false;
        for symbol in symbols {
            let tops = pair.sides.each_ref().map(|it| parser.go(it.top, symbol));
            let [Some(left), Some(right)] = tops else { continue };
            let opens = |state| automaton.kernel(state).iter().all(|it| it.dot == 1);
            let is_opening = pair.is_past_token && opens(left) && opens(right);
            let is_twin = is_opening && left == right;
            has_twins |= is_twin;
            if is_twin != wants_twins {
                continue;
            }
            let first = parser.first(symbol);
            if parser.meet(pair.lookahead, first).is_none() {
                continue;
            }
            let mut shifted = Pair { lookahead: parser.any, is_past_token: true, ..pair.clone() };
            for (side, top) in shifted.sides.iter_mut().zip([left, right]) {
                side.stack.push(symbol);
                side.top = top;
                side.phase = Phase::Reducing;
            }
            let extra = if is_twin { TWIN_COST } else { u32::from(is_opening) * OPENING_COST };
            next.push(self.frontier.child(index, shifted, Move::Shift(symbol), SHIFT_COST + extra));
        }
        if has_twins && !wants_twins {
            self.postponed.insert(index);
            self.frontier.schedule(index, remaining + TWIN_COST);
        }
        next
    }
}

/// About what the symbols cost that are missing until the stacks are the same.
fn estimate(parser: &mut Parser, pair: &Pair) -> u32 {
    let [left, right] = pair.sides.each_ref().map(|it| &it.stack[..]);
    let shared = left.iter().zip(right).take_while(|(left, right)| left == right).count();
    let floor = parser.floors.states(pair.floor)[0];
    let unshared = left.len() + right.len() - 2 * shared;
    let [left, right] = [left, right].map(|it| symbols_to_close(parser, floor, it, shared));
    // A parser that is ready to shift has passed up the chance to meet without more input.
    let must_shift = pair.sides.iter().any(|it| it.phase == Phase::Ready);
    let most = left.max(right).max(must_shift.into());
    let least = left.min(right);
    MISSING_COST * most + SHIFT_COST * least + unshared as u32
}

/// The fewest symbols that finish the items which are open above the `shared` symbols.
fn symbols_to_close(parser: &mut Parser, floor: State, stack: &[Symbol], shared: usize) -> u32 {
    // One symbol above the shared ones may be the very one that the other parser comes to.
    if stack.len() <= shared + 1 {
        parser.work.add(stack.len());
        return 0;
    }
    let facts = parser.facts;
    let automaton = parser.facts.table.automaton();
    let mut state = floor;
    // By height: the fewest symbols that close all up to there, once what is above is reduced.
    let mut fewest = SmallVec::<[u32; 12]>::from_slice(&[0]);
    for (height, &symbol) in (1..).zip(stack) {
        state = automaton.transition(state, symbol).unwrap_or(state);
        let close = |&item: &Item| {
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
        parser.work.add(1 + items.len() / 4);
        let least = items.iter().filter_map(close).min().unwrap_or(0);
        fewest.push(least);
    }
    fewest[stack.len()]
}
