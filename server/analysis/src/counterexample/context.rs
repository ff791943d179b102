//! The shortest stacks on which one parser, or each of two, gets to shift the lookahead. This is
//! the shortest lookahead-sensitive path of Isradisaikul and Myers (2015), searched backwards.

use super::frontier::{Action, Frontier, Node, Pair, Phase, Side, Trace};
use super::parser::Parser;
use crate::Outcome;
use crate::lr::State;
use crate::set_pool::SetId;

#[derive(Default)]
pub(super) struct Contexts {
    frontier: Frontier,
}

impl Contexts {
    /// Adds a start: one action or two, taken in a state on some tokens.
    pub fn start(&mut self, parser: &mut Parser, place: (State, SetId), actions: &[Action]) {
        for node in self.frontier.fork(parser, place, actions, 0) {
            self.push(parser, node);
        }
    }

    /// For two parsers that have the same stack, and go on as one.
    pub fn after_meeting(parser: &mut Parser, pair: &Pair) -> Self {
        // One that is ready to shift has its context already.
        let is_ready = pair.sides.iter().any(|it| it.phase == Phase::Ready);
        let sides = [if is_ready { Side::done() } else { pair.sides[0].clone() }, Side::done()];
        let mut contexts = Self::default();
        contexts.push(parser, Node::root(Pair { sides, ..*pair }, 0));
        contexts
    }

    fn push(&mut self, parser: &mut Parser, mut node: Node) {
        // Forgetting a finished stack makes all the ways to one floor a single node.
        for side in node.pair.sides.iter_mut().filter(|it| it.phase == Phase::Ready) {
            let shifted = parser.row(side.top).shifted;
            let Some(lookahead) = parser.meet(node.pair.lookahead, shifted) else { return };
            node.pair.lookahead = lookahead;
            *side = Side::done();
        }
        self.frontier.push(parser, node, |parser, pair| pair.cost_below(parser));
    }

    pub fn next(&mut self, parser: &mut Parser, deadline: usize) -> Outcome<Option<Trace>> {
        while parser.work.is_before(deadline)?
            && let Some((index, _)) = self.frontier.pop()
        {
            let Some(side) = self.frontier.nodes[index].pair.mover(parser) else {
                return Ok(Some(self.frontier.trace(parser, index)));
            };
            for node in self.frontier.advance(parser, index, side) {
                self.push(parser, node);
            }
        }
        Ok(None)
    }
}
