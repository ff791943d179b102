//! Two parsers part at the conflict and read the same input, as in the search for an ambiguity.
//! Here the goal is a token that the one with the default choices cannot take, and the other can.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::Remedy;
use super::blame::{Trial, is_input};
use crate::counterexample::LrExplainer;
use crate::counterexample::completion::complete;
use crate::counterexample::frontier::{
    EMPTY_COST, Frontier, Move, Node, Pair, Phase, SYMBOL_COST, Side,
};
use crate::counterexample::parser::Parser;
use crate::counterexample::spelling::spell;
use crate::set_pool::SetId;
use crate::{Cancel, Outcome, Production, Symbol, Terminal};

/// The side that takes a rival of the default at the conflict. Its parse becomes the sentence.
const RIVAL: usize = 0;
/// The side that always takes the default. It is `Done` once it has met an error.
const DEFAULT: usize = 1;
/// How many tokens, and how many states of a floor, are tried where the parsers have come apart.
const MOST_TRIES: usize = 3;
/// The search for a sentence that needs later choices gets a quarter of the budget on top.
const LATER_CHOICES_DIVISOR: usize = 4;

pub(super) fn search<'a>(
    facts: &'a LrExplainer<'a>,
    trial: &mut Trial<'a>,
    cancel: &Cancel,
) -> Outcome<()> {
    let cell = (trial.conflict.state, trial.conflict.token);
    let parser = || Parser::new(facts, true, cancel).for_input();
    Search::new(parser().with_defaults_but(cell), trial).run(facts.loss_steps)?;
    // Rarely, every sentence that needs the rival needs one in another conflict as well.
    if !trial.has(Remedy::WithLaterChoices) && facts.table.conflicts().len() > 1 {
        Search::new(parser(), trial).run(facts.loss_steps / LATER_CHOICES_DIVISOR)?;
    }
    Ok(())
}

struct Search<'s, 'a> {
    parser: Parser<'a>,
    frontier: Frontier,
    trial: &'s mut Trial<'a>,
}

impl<'s, 'a> Search<'s, 'a> {
    fn new(parser: Parser<'a>, trial: &'s mut Trial<'a>) -> Self {
        Self { parser, frontier: Frontier::narrow(), trial }
    }

    fn run(mut self, mut deadline: usize) -> Outcome<()> {
        let place = (self.trial.conflict.state, self.parser.only(self.trial.conflict.token));
        for rival in self.trial.rivals.clone() {
            for mut node in self.frontier.fork(&mut self.parser, place, &[Some(rival), None], 0) {
                node.pair.sides[DEFAULT].phase = Phase::Reducing;
                self.push(node);
            }
        }
        while self.parser.work.is_before(deadline)?
            && !self.trial.has(Remedy::Always)
            && let Some((index, _)) = self.frontier.pop()
        {
            let pair = &self.frontier.nodes[index].pair;
            let next = match pair.mover(&self.parser) {
                Some(RIVAL) => self.frontier.advance(&mut self.parser, index, RIVAL),
                Some(_) => self.default_moves(index),
                None if pair.sides[DEFAULT].phase == Phase::Done => {
                    // A plainer remedy is worth as much work again, and no more.
                    if self.propose(index) {
                        deadline = deadline.min(2 * self.parser.work.used());
                    }
                    continue;
                }
                None => self.shifts(index),
            };
            next.into_iter().for_each(|node| self.push(node));
        }
        Ok(())
    }

    /// Queues the node, and a copy for the tokens on which the default parser fails there.
    fn push(&mut self, node: Node) {
        let [rival, default] = &node.pair.sides;
        if default.phase != Phase::Done {
            // They have met again, so whatever one accepts the other does.
            if rival.stack == default.stack {
                return;
            }
            let expected = self.parser.row(default.top).expected;
            if let Some(lookahead) = self.without(node.pair.lookahead, expected) {
                let mut failed = node.clone();
                failed.pair.lookahead = lookahead;
                failed.pair.sides[DEFAULT] = Side::done();
                self.queue(failed);
            }
        }
        self.queue(node);
    }

    fn queue(&mut self, node: Node) {
        self.frontier.push(&mut self.parser, node, |parser, pair| pair.cost_below(parser));
    }

    /// The difference, unless it is empty.
    fn without(&mut self, tokens: SetId, removed: SetId) -> Option<SetId> {
        match self.parser.meet(tokens, removed) {
            None => Some(tokens),
            Some(common) if common == tokens => None,
            Some(common) => {
                self.parser.work.add(4);
                let rest = self.parser.pool[tokens].difference(&self.parser.pool[common]);
                Some(self.parser.pool.intern(&rest))
            }
        }
    }

    /// The first action of each cell.
    fn default_moves(&mut self, index: usize) -> Vec<Node> {
        let pair = self.frontier.nodes[index].pair.clone();
        let row = self.parser.row(pair.sides[DEFAULT].top);
        let mut next = Vec::new();
        if let Some(lookahead) = self.parser.meet(pair.lookahead, row.shifted) {
            let mut ready = Pair { lookahead, ..pair.clone() };
            ready.sides[DEFAULT].phase = Phase::Ready;
            next.push(self.frontier.child(index, ready, Move::Wait, 0));
        }
        let mut undecided = self.without(pair.lookahead, row.shifted);
        for &(production, tokens) in &row.reductions {
            let Some(open) = undecided else { break };
            self.parser.work.add(1);
            if let Some(lookahead) = self.parser.meet(open, tokens) {
                next.extend(self.default_reduction(index, production, lookahead));
                undecided = self.without(open, lookahead);
            }
        }
        next
    }

    /// Unlike the frontier's own reduction, this keeps the tokens that are errors afterwards.
    fn default_reduction(&mut self, index: usize, by: Production, lookahead: SetId) -> Vec<Node> {
        let pair = &self.frontier.nodes[index].pair;
        let body = self.parser.facts.grammar.body(by);
        let reduced = self.parser.reduce(pair.floor, &pair.sides[DEFAULT].stack, by);
        let mut sides = pair.sides.clone();
        sides[RIVAL].stack.underlay(&body[..reduced.uncovered]);
        sides[DEFAULT].stack = reduced.stack;
        let uncovered = reduced.uncovered as u32;
        let last = Move::Reduce { side: DEFAULT as u8, production: by, uncovered };
        let cost = if body.is_empty() { EMPTY_COST } else { uncovered * SYMBOL_COST };
        let landing = |(rank, &(floor, top)): (u32, _)| {
            sides[DEFAULT].top = top;
            let pair = Pair { floor, sides: sides.clone(), lookahead, ..*pair };
            self.frontier.child(index, pair, last, cost + SYMBOL_COST * rank.ilog2())
        };
        (1..).zip(reduced.landings.iter()).map(landing).collect()
    }

    /// Both parsers read what the rival's items wait for. A nonterminal that both can take is read
    /// whole; any other is opened, down to terminals if need be.
    fn shifts(&mut self, index: usize) -> Vec<Node> {
        let facts = self.parser.facts;
        let pair = self.frontier.nodes[index].pair.clone();
        let kernel = facts.table.automaton().kernel(pair.sides[RIVAL].top);
        let mut awaited =
            kernel.iter().filter_map(|&it| facts.grammar.next_symbol(it)).collect_vec();
        let mut seen = FxHashSet::default();
        let mut next = Vec::new();
        while let Some(symbol) = awaited.pop() {
            self.parser.work.add(1);
            if !seen.insert(symbol) || symbol == Terminal::END.into() {
                continue;
            }
            let first = self.parser.first(symbol);
            if self.parser.meet(pair.lookahead, first).is_none() {
                continue;
            }
            if let Some(shifted) = self.shifted(&pair, symbol) {
                next.push(self.frontier.child(index, shifted, Move::Shift(symbol), SYMBOL_COST));
            } else if let Symbol::Nonterminal(head) = symbol {
                let alternatives = facts.usefulness.alternatives(head).iter();
                awaited.extend(alternatives.filter_map(|&it| facts.grammar.body(it).first()));
            }
        }
        next
    }

    fn shifted(&self, pair: &Pair, symbol: Symbol) -> Option<Pair> {
        let mut sides = pair.sides.clone();
        for side in &mut sides {
            side.top = self.parser.go(side.top, symbol)?;
            side.stack.push(symbol);
            side.phase = Phase::Reducing;
        }
        Some(Pair { floor: pair.floor, sides, lookahead: self.parser.any, is_past_token: true })
    }

    /// Finishes the rival's parse, and puts its sentence on trial. Returns whether that is lost.
    fn propose(&mut self, index: usize) -> bool {
        let mut trace = self.frontier.trace(&mut self.parser, index);
        let floor = self.parser.floors.states(trace.end.floor).clone();
        let grammar = self.parser.facts.grammar;
        let tokens = self.parser.pool[trace.end.lookahead].iter();
        let tokens = tokens.filter(|&it| it == Terminal::END || is_input(grammar, it));
        let mut is_lost = false;
        for token in tokens.take(MOST_TRIES).collect_vec() {
            trace.end.lookahead = self.parser.only(token);
            for &state in floor.iter().take(MOST_TRIES) {
                let draft = complete(&mut self.parser, (&trace, RIVAL), state, Some(token));
                let Some(draft) = draft else { continue };
                let Ok(spelling) = spell(&mut self.parser, &[&draft]) else { continue };
                let leaves = spelling.iter().flatten().filter_map(|it| it.leaf()?.terminal());
                let before = self.trial.work().used();
                is_lost |= self.trial.hear(&leaves.collect_vec());
                self.parser.work.add(self.trial.work().used() - before);
            }
        }
        is_lost
    }
}
