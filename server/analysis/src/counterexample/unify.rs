//! The search for a unifying counterexample: input on which two parsers that parted at a conflict
//! come to have the same stack. The idea of simulating both outwards from the conflict is from
//! Isradisaikul and Myers (2015). Their parsers hold items; these hold states, so they never guess
//! a production, a chain of unit rules costs nothing, and precedence applies as in the table.

use rustc_hash::FxHashSet;

use super::estimate::{Estimates, SHIFT_COST};
use super::frontier::{Action, Frontier, Move, Node, Pair, Phase, SYMBOL_COST, Trace};
use super::parser::Parser;
use crate::lr::State;
use crate::set_pool::SetId;
use crate::{Outcome, Symbol, Terminal};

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
    estimates: Estimates,
}

impl Unifier {
    pub fn new() -> Self {
        Self {
            frontier: Frontier::narrow(),
            postponed: FxHashSet::default(),
            estimates: Estimates::default(),
        }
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
        self.frontier.push(parser, node, |parser, pair| self.estimates.of(parser, pair));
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
