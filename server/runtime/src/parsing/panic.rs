//! Recovery that pops the stack and skips input: panic mode as Aho, Lam, Sethi and Ullman give
//! it, and Yacc's `error` token (Johnson 1975). Each returns whether parsing goes on.

use grammar_analysis::lr::LrTable;
use grammar_analysis::{Outcome, Symbol, Terminal};

use super::driver::Driver;
use super::machine::{Entry, Overlay, Table};
use super::{Action, terminal_at};
use crate::lexical::Token;

impl Driver<'_> {
    pub fn panic(&mut self) -> Outcome<bool> {
        match self.machine.table {
            Table::Ll(..) => self.synchronize_on_follow(),
            Table::Lr(table, _) => self.synchronize_on_stack(table),
        }
    }

    /// Gives up on the top symbol if the token can follow it, and else skips the token.
    fn synchronize_on_follow(&mut self) -> Outcome<bool> {
        let token = self.lookahead();
        let top = self.top().symbol;
        let pops = match top {
            _ if token == Terminal::END => true,
            Symbol::Terminal(wanted) => wanted != Terminal::END && token != Token::UNKNOWN,
            // To pop the last symbol would throw away the rest of the input.
            Symbol::Nonterminal(head) => {
                let sets = self.analysis.sets(self.recovery_work.cancel())?;
                let is_last = self.stack.len() <= 2;
                !is_last && token != Token::UNKNOWN && sets.follow(head).contains(token)
            }
        };
        self.apply(if pops { Action::Pop(top) } else { Action::Delete });
        Ok(true)
    }

    /// Finds the nearest token, and for it the highest state, with a GOTO after which it is taken.
    fn synchronize_on_stack(&mut self, table: &LrTable) -> Outcome<bool> {
        let grammar = self.machine.grammar;
        // The stack stays the same, so a token that has failed once is not tried again.
        let mut hopeless = rustc_hash::FxHashSet::from_iter([Token::UNKNOWN]);
        for position in self.position..=self.tokens.len() {
            let token = terminal_at(self.tokens, position);
            if !hopeless.insert(token) {
                continue;
            }
            for height in (1..=self.stack.len()).rev() {
                self.recovery_work.spend(1)?;
                let gotos = table.automaton().gotos(self.stack[height - 1].state).iter();
                for &(head, state) in gotos.filter(|&&(head, _)| !grammar.is_rest(head)) {
                    let mut stack = Overlay::new(&self.stack[..height]);
                    stack.push(Entry { symbol: head.into(), state });
                    if self.machine.takes(stack, token, &mut self.recovery_work)? {
                        self.pop_to(height);
                        (self.position..position).for_each(|_| self.apply(Action::Delete));
                        self.apply(Action::Goto(head, state));
                        return Ok(true);
                    }
                }
            }
        }
        Ok(false)
    }

    /// Pops down to the highest state that can shift `error`, and shifts it.
    pub fn shift_error(&mut self) -> bool {
        let Table::Lr(table, _) = self.machine.table else { return false };
        let Some(error) = self.machine.grammar.error_token() else { return false };
        let shift = |(at, entry): (usize, &Entry)| Some((at + 1, table.shift(entry.state, error)?));
        let Some((height, state)) = self.stack.iter().enumerate().rev().find_map(shift) else {
            return false;
        };
        // Nothing was taken since the last `error`, so this token is in the way.
        if self.taken == 0 {
            if self.lookahead() == Terminal::END {
                return false;
            }
            self.apply(Action::Delete);
        }
        self.pop_to(height);
        self.apply(Action::Insert(error));
        self.apply(Action::Shift(error, state));
        true
    }

    fn pop_to(&mut self, height: usize) {
        while self.stack.len() > height {
            self.apply(Action::Pop(self.top().symbol));
        }
    }
}
