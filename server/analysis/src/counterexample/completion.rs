//! The shortest way to finish a parse, by Dijkstra's algorithm over the items open on its stack.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::draft::{Draft, Step};
use super::frontier::Trace;
use super::parser::Parser;
use super::shortest::Size;
use crate::lr::State;
use crate::set_pool::SetId;
use crate::{Item, Production, Terminal};

/// A stack that has been popped to `height` states, with `top` pushed on it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Place {
    height: usize,
    top: State,
    lookahead: SetId,
}

/// How a place was reached: by finishing an item in an earlier one.
#[derive(Clone, Copy)]
struct Arrival {
    from: usize,
    item: Item,
}

/// One side of a trace as a whole derivation, with the floor in `state`. `token` is shifted first.
pub(super) fn complete(
    parser: &mut Parser,
    (trace, side): (&Trace, usize),
    state: State,
    token: Option<Terminal>,
) -> Option<Draft> {
    let path = parser.facts.table.path_to(state);
    let mut steps: Vec<_> = Step::leaves(&path).chain(Step::leaves(&trace.prefix)).collect();
    let fork = steps.len();
    steps.extend(&trace.steps[side]);
    let chosen = steps.get(fork).is_some_and(|it| it.leaf().is_none()).then_some(fork);
    let mut lookahead = trace.end.lookahead;
    parser.work.add(2 * steps.len());
    let mut stack = vec![State::START];
    steps.iter().try_for_each(|&step| parser.take(&mut stack, step))?;
    // A Yacc rule may hold the end of input, which is then shifted like any token.
    let automaton = parser.facts.table.automaton();
    let top = *stack.last()?;
    let is_in_rule =
        automaton.transition(top, Terminal::END).is_some_and(|it| !automaton.is_final(it));
    if let Some(token) = token.filter(|&it| it != Terminal::END || is_in_rule) {
        steps.push(Step::Leaf(token.into()));
        parser.take(&mut stack, Step::Leaf(token.into()))?;
        lookahead = parser.any;
    }
    for item in closing_items(parser, &stack, lookahead)? {
        steps.extend(Step::leaves(parser.facts.grammar.rest(item)));
        steps.push(Step::Reduce(item.production));
    }
    Some(Draft { steps, fork, chosen })
}

/// The items to finish, innermost first.
fn closing_items(parser: &mut Parser, stack: &[State], lookahead: SetId) -> Option<Vec<Item>> {
    let facts = parser.facts;
    let start = Place { height: stack.len() - 1, top: *stack.last()?, lookahead };
    let mut places = vec![start];
    let mut arrivals: Vec<Option<Arrival>> = vec![None];
    let mut queue = BinaryHeap::from([Reverse((Size::default(), 0))]);
    let mut seen = FxHashSet::default();
    while let Some(Reverse((size, index))) = queue.pop() {
        let place = places[index];
        if !seen.insert(place) {
            continue;
        }
        for &item in facts.table.automaton().kernel(place.top) {
            parser.work.add(4 + facts.grammar.rest(item).len());
            if item.production != Production::ACCEPT {
                if let Some(next) = finish(parser, stack, place, item) {
                    let size = size + facts.shortest.rest(item) + Size::NODE;
                    queue.push(Reverse((size, places.len())));
                    places.push(next);
                    arrivals.push(Some(Arrival { from: index, item }));
                }
            } else if item.dot == 1
                && parser.pool[place.lookahead].contains(Terminal::END)
                && parser.go(place.top, Terminal::END.into()).is_some()
            {
                // The start symbol is whole, and the input may end here.
                let way = std::iter::successors(arrivals[index], |it| arrivals[it.from]);
                let mut items: Vec<_> = way.map(|it| it.item).collect();
                items.reverse();
                return Some(items);
            }
        }
    }
    None
}

/// The place after reading the rest of the item and reducing, if the lookahead allows that.
fn finish(parser: &mut Parser, stack: &[State], place: Place, item: Item) -> Option<Place> {
    let grammar = parser.facts.grammar;
    let usefulness = parser.facts.usefulness;
    let rest = grammar.rest(item);
    let starts_well = usefulness.leading(rest).iter().any(|&symbol| {
        let first = parser.first(symbol);
        parser.meet(place.lookahead, first).is_some()
    });
    // Either the rest supplies the next token, or it is empty and the lookahead is still to be met.
    let lookahead = if starts_well {
        parser.any
    } else if usefulness.all_nullable(rest) {
        place.lookahead
    } else {
        return None;
    };
    let lookahead = parser.reduces_on(parser.walk(place.top, rest)?, item.production, lookahead)?;
    let origin = place.height.checked_sub(item.dot as usize)?;
    let top = parser.go(stack[origin], grammar.head(item.production).into())?;
    Some(Place { height: origin + 1, top, lookahead })
}
