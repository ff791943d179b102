//! What turns the LL(1) machine into a full LL(k) parser. Where an LL(1) cell holds several
//! productions, it takes the one with which its stack can read the next k tokens. That is the choice
//! of Aho and Ullman's table, which it never has to build.

use std::cell::{Cell, RefCell};
use std::collections::VecDeque;

use grammar_analysis::llk::{self, Lookahead, Prefixes, is_whole};
use grammar_analysis::{
    Analysis, Cancel, Grammar, Outcome, Production, Symbol, Terminal, TokenSet, Work,
};

use super::cpct::Recognizer;
use super::machine::{Overlay, Stacks};
use super::{Edit, Repair, terminal_at};
use crate::lexical::Token;

pub(super) struct Chooser<'a> {
    grammar: &'a Grammar,
    pub k: usize,
    prefixes: RefCell<Prefixes<'a>>,
    /// Looks at all k tokens even where fewer decide, so that a trace stops where the table does.
    pub is_thorough: Cell<bool>,
}

impl<'a> Chooser<'a> {
    pub fn new(analysis: &'a Analysis, k: usize, cancel: &'a Cancel) -> Self {
        let prefixes = RefCell::new(Prefixes::new(analysis, cancel));
        Self { grammar: analysis.grammar(), k, prefixes, is_thorough: Cell::new(false) }
    }

    /// The earliest production of an LL(1) cell that fits, for the nonterminal on top of the stack.
    pub fn choose(
        &self,
        cell: &[Production],
        stack: &Overlay,
        window: &[Terminal],
        work: &mut Work,
    ) -> Outcome<Option<Production>> {
        let mut fitting = smallvec::SmallVec::<[_; 4]>::from_slice(cell);
        // Each further token sifts the productions, until at most one is left.
        let shortest = if self.is_thorough.get() { window.len() } else { 1 };
        for length in shortest..=window.len() {
            if fitting.len() <= 1 && !self.is_thorough.get() {
                break;
            }
            for production in std::mem::take(&mut fitting) {
                let body = self.grammar.body(production).iter().copied();
                let expanded = body.chain(stack.symbols().skip(1));
                if self.matched(expanded, &window[..length], work)? == length {
                    fitting.push(production);
                }
            }
        }
        Ok(fitting.first().copied())
    }

    /// How many of the tokens the symbols can start with.
    pub fn matched(
        &self,
        symbols: impl Iterator<Item = Symbol>,
        tokens: &[Terminal],
        work: &mut Work,
    ) -> Outcome<usize> {
        let (matched, looked_at) = self.prefixes.borrow_mut().matched(symbols, tokens)?;
        // A few symbols for each token are part of a move; only a pile of empty ones costs more.
        work.spend(looked_at / llk::MOST_TOKENS)?;
        Ok(matched)
    }

    /// The tokens that the stack can read after `read`.
    pub fn expected(
        &self,
        stack: &Overlay,
        read: &[Terminal],
        work: &mut Work,
    ) -> Outcome<TokenSet> {
        let mut expected = TokenSet::new();
        for token in self.grammar.terminals().filter(|&it| Some(it) != self.grammar.error_token()) {
            let tokens: Lookahead = read.iter().copied().chain([token]).collect();
            work.spend(1)?;
            if self.matched(stack.symbols(), &tokens, work)? == tokens.len() {
                expected.insert(token);
            }
        }
        Ok(expected)
    }
}

/// The input from `position` on, as the repairs make it. Each token comes with its position, which
/// for an inserted one is that of the token after it.
pub(super) fn repaired<'a>(
    tokens: &'a [Token],
    mut position: usize,
    script: &'a VecDeque<Repair>,
) -> impl Iterator<Item = (Terminal, usize)> + 'a {
    let mut repairs = script.iter().peekable();
    std::iter::from_fn(move || {
        while let Some(repair) = repairs.next_if(|it| it.at == position) {
            match repair.edit {
                Edit::Insert(Symbol::Terminal(token)) => return Some((token, position)),
                _ => position += 1,
            }
        }
        position += 1;
        Some((terminal_at(tokens, position - 1), position - 1))
    })
}

/// A stack, and the tokens that it is known to take but has not been moved on yet.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Delayed {
    stack: (usize, u32),
    pending: [Terminal; llk::MOST_TOKENS],
    count: usize,
}

impl Delayed {
    pub fn new(stack: (usize, u32), tokens: &[Terminal]) -> Self {
        let mut pending = [Terminal::END; llk::MOST_TOKENS];
        pending[..tokens.len()].copy_from_slice(tokens);
        Self { stack, pending, count: tokens.len() }
    }
}

/// An LL(k) parser that is fed one token at a time, for the search for repairs.
pub(super) struct DelayedStacks<'a, 'm> {
    pub stacks: Stacks<'a, 'm>,
    pub chooser: &'a Chooser<'m>,
}

impl Recognizer for DelayedStacks<'_, '_> {
    type State = Delayed;

    fn feed(
        &mut self,
        from: Delayed,
        token: Terminal,
        work: &mut Work,
    ) -> Outcome<Option<Delayed>> {
        let mut stack = from.stack;
        let mut window: Lookahead =
            from.pending[..from.count].iter().copied().chain([token]).collect();
        work.spend(1)?;
        if self.chooser.matched(self.stacks.overlay(stack).symbols(), &window, work)? < window.len()
        {
            return Ok(None);
        }
        // A token is read only once the k tokens that start with it are known.
        while is_whole(&window, self.chooser.k) {
            let Some(next) = self.stacks.feed_first(stack, &window, work)? else { return Ok(None) };
            stack = next;
            window.remove(0);
        }
        Ok(Some(Delayed::new(stack, &window)))
    }

    fn candidates(&mut self, from: Delayed, work: &mut Work) -> Outcome<TokenSet> {
        self.chooser.expected(&self.stacks.overlay(from.stack), &from.pending[..from.count], work)
    }
}

#[cfg(test)]
mod tests {
    use grammar_analysis::Method;
    use grammar_analysis::testing::language;
    use grammar_analysis::testing::llk_reference::random_predictive_grammars;

    use super::*;
    use crate::parsing::tests::{check_trees, inputs, run_words, try_run};
    use crate::parsing::{Parser, Recovery, Refusal};

    #[test]
    fn a_member_gives_the_trees_errors_and_repairs_of_earley() {
        let (cancel, mut random, mut members) = (Cancel::default(), fastrand::Rng::with_seed(1), 0);
        for analysis in random_predictive_grammars(51, 300).map(Analysis::new) {
            let is_member = |&it: &Method| analysis.conflict_count(it, &cancel) == Ok(0);
            let methods = [Method::Ll1, Method::Llk(2), Method::Llk(3), Method::Llk(9)];
            let Some(method @ Method::Llk(_)) = methods.into_iter().find(is_member) else {
                continue;
            };
            members += 1;
            let grammar = analysis.grammar();
            let wrong = random.choose_multiple(inputs(grammar, 4), 6);
            for input in language(grammar, 6).into_iter().take(6).chain(wrong) {
                let run = |parser, recovery| try_run(&analysis, &input, parser, recovery).unwrap();
                let (llk, earley) = (
                    run(Parser::Table(method), Recovery::Repair),
                    run(Parser::Earley, Recovery::Repair),
                );
                assert_eq!(
                    (&llk.errors, &llk.repairs),
                    (&earley.errors, &earley.repairs),
                    "{grammar:?} {input:?}"
                );
                assert_eq!(llk.trees, earley.trees);
                let panicked = run(Parser::Table(method), Recovery::Panic);
                assert_eq!(panicked.errors.first(), earley.errors.first());
                check_trees(grammar, &input, &panicked);
            }
        }
        assert!(members > 40, "{members}");
    }

    #[test]
    fn with_conflicts_every_recovery_ends_and_only_sentences_are_accepted() {
        let grammars = grammar_analysis::testing::random_grammars(52, 60);
        for analysis in grammars.map(Analysis::new) {
            let sentences = language(analysis.grammar(), 3);
            let recoveries =
                [Recovery::Panic, Recovery::None, Recovery::Global].into_iter().cycle();
            for (input, recovery) in inputs(analysis.grammar(), 3).iter().step_by(5).zip(recoveries)
            {
                match try_run(&analysis, input, Parser::Table(Method::Llk(3)), recovery) {
                    Ok(run) => assert!(!run.is_accepted() || sentences.contains(input)),
                    Err(refusal) => assert!(matches!(refusal, Refusal::Loops { .. })),
                }
            }
        }
    }

    #[test]
    fn the_stack_decides_what_a_strong_table_cannot() {
        let text = "S -> a A a a | b A b a\nA -> b | ε";
        for (input, productions) in [("a b a a", [1, 3]), ("b b a", [2, 4]), ("b b b a", [2, 3])] {
            let run = run_words(text, input, "ll2", Recovery::None).unwrap();
            assert!(run.is_accepted());
            assert_eq!(run.productions, productions.map(Production::new));
        }
    }
}
