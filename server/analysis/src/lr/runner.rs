//! Runs an LR table as a deterministic parser, on any kind of stack.
//!
//! The caller asks for one move at a time, so it sees every reduction and can stop when it likes.
//! It must have a bound of its own: a run that is no loop can still be exponential in the grammar,
//! as with `A -> B B`, `B -> C C`, and so on down to an empty rule.

use super::{Action, LoopGuard, LrTable, State};
use crate::{Grammar, Production, Symbol, Terminal};

/// A parser's stack. It starts as [`State::START`] alone, which is never popped.
pub trait Stack {
    /// The state on top.
    fn state(&self) -> State;
    fn pop_states(&mut self, count: usize);
    /// `symbol` is the one that leads to `state`.
    fn push_state(&mut self, symbol: Symbol, state: State);
}

impl Stack for Vec<State> {
    #[inline]
    fn state(&self) -> State {
        self.last().copied().unwrap_or(State::START)
    }

    #[inline]
    fn pop_states(&mut self, count: usize) {
        self.truncate(self.len().saturating_sub(count));
    }

    #[inline]
    fn push_state(&mut self, _: Symbol, state: State) {
        self.push(state);
    }
}

/// What a parser has done. A shift and a reduction come with the state that they pushed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Move {
    /// The token is read, unless it is the end of input: a Yacc rule may hold that, and it stays
    /// the next token however often it is shifted.
    Shift(State),
    Reduce(Production, State),
    Accept,
    Error,
    /// Nothing, since it would repeat its last moves for ever.
    Loop,
}

/// One run of a parser. Between two shifts, it must be given the same stack and the same token.
#[derive(Debug)]
pub struct Runner<'a> {
    grammar: &'a Grammar,
    table: &'a LrTable,
    /// A reduction may replace the top state, and then looks at the one under it. So it takes two
    /// states to fix what happens next.
    guard: LoopGuard<[State; 2]>,
    is_in_loop: bool,
}

impl<'a> Runner<'a> {
    #[inline]
    pub fn new(grammar: &'a Grammar, table: &'a LrTable) -> Self {
        Self { grammar, table, guard: LoopGuard::new(1), is_in_loop: false }
    }

    /// One that stops a loop in its first round. Each reduction then costs a little more.
    pub(crate) fn watchful(grammar: &'a Grammar, table: &'a LrTable) -> Self {
        Self { guard: LoopGuard::with_patience(0), ..Self::new(grammar, table) }
    }

    /// Makes ready for another run.
    pub(crate) fn restart(&mut self) {
        self.guard.reset();
        self.is_in_loop = false;
    }

    /// How many moves are remembered in order to find a loop.
    pub(crate) fn remembered_moves(&self) -> usize {
        self.guard.landing_count()
    }

    /// Takes the first action in the cell, as Yacc's parser does.
    #[inline]
    pub fn step(&mut self, stack: &mut impl Stack, token: Terminal) -> Move {
        let table = self.table;
        self.step_with(stack, token, |stack| table.actions(stack.state(), token).next())
    }

    /// Takes the action that `choose` gives, which must depend on the top state and the token alone.
    #[inline]
    pub fn step_with<S: Stack>(
        &mut self,
        stack: &mut S,
        token: Terminal,
        choose: impl FnOnce(&S) -> Option<Action>,
    ) -> Move {
        if self.is_in_loop {
            return Move::Loop;
        }
        match choose(stack) {
            None => Move::Error,
            Some(Action::Accept) => Move::Accept,
            Some(Action::Shift(target)) => {
                if token == Terminal::END {
                    self.is_in_loop = self.guard.comes_round(1, [stack.state(), target]);
                } else {
                    self.guard.reset();
                }
                stack.push_state(token.into(), target);
                Move::Shift(target)
            }
            Some(Action::Reduce(production)) => {
                let Some([exposed, target]) = self.reduce(stack, production) else {
                    return Move::Error;
                };
                let growth = 1 - self.grammar.body(production).len() as isize;
                self.is_in_loop = self.guard.comes_round(growth, [exposed, target]);
                Move::Reduce(production, target)
            }
        }
    }

    /// Reduces whatever the token. Returns the two states that are then on top.
    #[inline]
    pub(crate) fn reduce(&self, stack: &mut impl Stack, by: Production) -> Option<[State; 2]> {
        let head = self.grammar.head(by);
        stack.pop_states(self.grammar.body(by).len());
        let exposed = stack.state();
        let target = self.table.automaton().transition(exposed, head)?;
        stack.push_state(head.into(), target);
        Some([exposed, target])
    }

    /// Every move on a whole sentence. The last is `Accept`, `Error` or `Loop`.
    pub fn moves(mut self, mut sentence: &[Terminal]) -> impl Iterator<Item = Move> {
        let mut stack = vec![State::START];
        let mut has_ended = false;
        std::iter::from_fn(move || {
            if has_ended {
                return None;
            }
            let token = sentence.first().copied().unwrap_or(Terminal::END);
            let made = self.step(&mut stack, token);
            match made {
                Move::Shift(_) => sentence = sentence.get(1..).unwrap_or_default(),
                Move::Reduce(..) => {}
                Move::Accept | Move::Error | Move::Loop => has_ended = true,
            }
            Some(made)
        })
    }
}

/// Whether the parser that Yacc would build accepts a short sentence. Precedence can make it
/// reject one that the grammar derives.
pub fn table_accepts(grammar: &Grammar, table: &LrTable, sentence: &[Terminal]) -> bool {
    /// A longer run counts as a rejection.
    const MOST_MOVES: usize = 10_000;
    Runner::new(grammar, table).moves(sentence).take(MOST_MOVES).any(|it| it == Move::Accept)
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::testing::{grammar, random_grammar_text, with_random_precedence};
    use crate::{Analysis, Cancel, GrammarBuilder, LrMethod};

    /// No run of these tests that ends is nearly so long.
    const ENDLESS: usize = 500;

    /// The textbook's loop, cut off after [`ENDLESS`] moves.
    fn reference(grammar: &Grammar, table: &LrTable, sentence: &[Terminal]) -> Vec<Move> {
        let mut stack = vec![State::START];
        let mut moves = Vec::new();
        let mut read = 0;
        while moves.len() < ENDLESS {
            let token = sentence.get(read).copied().unwrap_or(Terminal::END);
            match table.actions(stack[stack.len() - 1], token).next() {
                None => return [moves, vec![Move::Error]].concat(),
                Some(Action::Accept) => return [moves, vec![Move::Accept]].concat(),
                Some(Action::Shift(target)) => {
                    stack.push(target);
                    moves.push(Move::Shift(target));
                    read += 1;
                }
                Some(Action::Reduce(production)) => {
                    stack.truncate(stack.len() - grammar.body(production).len());
                    let head = grammar.head(production);
                    let target = table.automaton().transition(stack[stack.len() - 1], head);
                    stack.extend(target);
                    moves.push(Move::Reduce(production, target.unwrap()));
                }
            }
        }
        moves
    }

    /// Holds both kinds of runner against the reference, and returns the last move.
    #[track_caller]
    fn check(analysis: &Analysis, method: LrMethod, sentence: &[Terminal]) -> Move {
        let grammar = analysis.grammar();
        let table = analysis.lr(method, &Cancel::default()).unwrap();
        let expected = reference(grammar, table, sentence);
        let is_endless = expected.len() == ENDLESS;
        for runner in [Runner::new(grammar, table), Runner::watchful(grammar, table)] {
            let mut moves = runner.moves(sentence).take(ENDLESS).collect_vec();
            if is_endless {
                assert_eq!(moves.pop(), Some(Move::Loop), "{grammar:?}");
                assert!(expected.starts_with(&moves), "{grammar:?}");
            } else {
                assert_eq!(moves, expected, "{grammar:?}");
            }
        }
        if is_endless { Move::Loop } else { expected[expected.len() - 1] }
    }

    #[test]
    fn random_tables_move_as_the_reference_does_and_only_endless_runs_are_loops() {
        let mut random = fastrand::Rng::with_seed(3);
        let mut endings = Vec::new();
        for round in 0..900 {
            let mut text = random_grammar_text(&mut random);
            if round % 2 == 0 {
                text = with_random_precedence(&text, &mut random);
            }
            let analysis = Analysis::new(grammar(&text));
            let method = [LrMethod::Lr0, LrMethod::Slr1, LrMethod::Lalr1][round % 3];
            let tokens = analysis.grammar().terminals().filter(|&it| it != Terminal::END);
            let tokens = tokens.collect_vec();
            for length in 0..6 {
                let sentence = (0..length).filter_map(|_| random.choice(&tokens).copied());
                endings.push(check(&analysis, method, &sentence.collect_vec()));
            }
        }
        for ending in [Move::Accept, Move::Error, Move::Loop] {
            let count = endings.iter().filter(|&&it| it == ending).count();
            assert!(count >= 20, "{ending:?}: {count}");
        }
    }

    #[test]
    fn many_reductions_on_one_token_are_no_loop() {
        let list = Analysis::new(grammar("L -> a L | a"));
        assert_eq!(check(&list, LrMethod::Lalr1, &[Terminal::new(1); 100]), Move::Accept);
        let doubling = (0..6).map(|it| format!("N{it} -> N{0} N{0}\n", it + 1)).join("");
        let doubling = Analysis::new(grammar(&(doubling + "N6 -> ε")));
        assert_eq!(check(&doubling, LrMethod::Lalr1, &[]), Move::Accept);
    }

    #[test]
    fn the_end_of_input_can_be_shifted_twice_but_not_for_ever() {
        for (is_recursive, ending) in [(false, Move::Accept), (true, Move::Loop)] {
            let mut builder = GrammarBuilder::default();
            let start = builder.nonterminal("S");
            let end = Symbol::from(Terminal::END);
            builder.production(start, &[end, end]);
            if is_recursive {
                builder.production(start, &[end, start.into()]);
            }
            let analysis = Analysis::new(builder.finish(start));
            assert_eq!(check(&analysis, LrMethod::Lalr1, &[]), ending);
        }
    }
}
