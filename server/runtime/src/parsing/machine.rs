//! The moves of an LL or LR table. They are tried on an [`Overlay`], so the real stack changes
//! only once it is known where a token leads.

use std::cell::OnceCell;

use grammar_analysis::ll1::{self, Ll1Table};
use grammar_analysis::lr::{self, LrTable, State};
use grammar_analysis::{
    Grammar, Nonterminal, Outcome, Production, Symbol, Terminal, TokenSet, Work,
};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Action;
use super::cpct::Recognizer;
use super::lookahead::Chooser;
use crate::lexical::Token;

/// Looking for a loop starts after this many moves on one token.
const PATIENCE: usize = 32;

/// An LL stack holds just symbols, and an LR parser reads just the states.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Entry {
    pub symbol: Symbol,
    pub state: State,
}

impl Entry {
    pub fn of(symbol: impl Into<Symbol>) -> Self {
        Self { symbol: symbol.into(), state: State::START }
    }
}

/// The first `kept` entries of a real stack, with others on top.
pub(super) struct Overlay<'a> {
    base: &'a [Entry],
    kept: usize,
    /// Its entries are numbered from 1, and equal stacks get equal numbers.
    shared: &'a [(Entry, u32)],
    link: u32,
    own: smallvec::SmallVec<[Entry; 8]>,
}

impl<'a> Overlay<'a> {
    #[inline]
    pub fn new(base: &'a [Entry]) -> Self {
        Self { base, kept: base.len(), shared: &[], link: 0, own: Default::default() }
    }

    #[inline]
    fn top(&self) -> Entry {
        match self.own.last() {
            Some(&entry) => entry,
            None if self.link > 0 => self.shared[self.link as usize - 1].0,
            None => self.base[self.kept - 1],
        }
    }

    #[inline]
    fn pop(&mut self) {
        match self.own.pop() {
            Some(_) => {}
            None if self.link > 0 => self.link = self.shared[self.link as usize - 1].1,
            None => self.kept -= 1,
        }
    }

    #[inline]
    pub fn push(&mut self, entry: Entry) {
        self.own.push(entry);
    }

    /// From the top down.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> + '_ {
        let shared = |link: u32| Some(self.shared[link.checked_sub(1)? as usize]);
        let links = std::iter::successors(shared(self.link), move |&(_, under)| shared(under));
        let [own, base] = [&self.own, &self.base[..self.kept]].map(|it| it.iter().rev().copied());
        own.chain(links.map(|(entry, _)| entry)).chain(base).map(|entry| entry.symbol)
    }

    fn is_at_bottom(&self) -> bool {
        self.kept == 1 && self.link == 0 && self.own.is_empty()
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Fed {
    /// The token was shifted or matched; or it is `$`, and the input is accepted.
    Taken,
    Refused,
    Loops,
}

type Ll1Row = Vec<(Terminal, ll1::Cell)>;

pub(super) enum Table<'a> {
    Ll(&'a Ll1Table, Vec<OnceCell<Ll1Row>>),
    /// With Yacc's default reductions, if the flag is set.
    Lr(&'a LrTable, bool),
}

pub(super) struct Machine<'a> {
    pub grammar: &'a Grammar,
    pub table: Table<'a>,
    /// For LL(k).
    pub chooser: Option<Chooser<'a>>,
}

impl Machine<'_> {
    fn row<'r>(
        &self,
        table: &Ll1Table,
        rows: &'r [OnceCell<Ll1Row>],
        head: Nonterminal,
    ) -> &'r Ll1Row {
        rows[head.index()].get_or_init(|| table.row(self.grammar, head).into_iter().collect())
    }

    /// Makes one move. Also returns by how much the stack grew, and what the next move depends on.
    #[inline]
    fn step(
        &self,
        stack: &mut Overlay,
        window: &[Terminal],
        work: &mut Work,
    ) -> Outcome<(Action, isize, [Entry; 2])> {
        let (top, token) = (stack.top(), window[0]);
        let halt = |action| (action, 0, [top; 2]);
        Ok(match (&self.table, top.symbol) {
            _ if token == Token::UNKNOWN && !matches!(self.table, Table::Lr(_, true)) => {
                halt(Action::Error)
            }
            (Table::Ll(..), Symbol::Terminal(wanted)) if wanted != token => halt(Action::Error),
            (Table::Ll(..), Symbol::Terminal(_)) if stack.is_at_bottom() => halt(Action::Accept),
            (Table::Ll(..), Symbol::Terminal(_)) => {
                stack.pop();
                (Action::Match(token), -1, [stack.top(); 2])
            }
            (Table::Ll(table, rows), Symbol::Nonterminal(head)) => {
                let row = self.row(table, rows, head);
                let Ok(at) = row.binary_search_by_key(&token, |it| it.0) else {
                    return Ok(halt(Action::Error));
                };
                let (_, cell) = &row[at];
                let chosen = match &self.chooser {
                    Some(chooser) => chooser.choose(cell, stack, window, work)?,
                    None => cell.first().copied(),
                };
                let Some(production) = chosen else { return Ok(halt(Action::Error)) };
                let body = self.grammar.body(production);
                stack.pop();
                body.iter().rev().for_each(|&it| stack.push(Entry::of(it)));
                (Action::Expand(production), body.len() as isize - 1, [stack.top(); 2])
            }
            (&Table::Lr(table, has_defaults), _) => {
                let listed =
                    (token != Token::UNKNOWN).then(|| table.actions(top.state, token).next());
                let default = || self.default_reduction(table, top.state, token);
                match listed.flatten().or_else(|| has_defaults.then(default).flatten()) {
                    None => halt(Action::Error),
                    Some(lr::Action::Accept) => halt(Action::Accept),
                    Some(lr::Action::Shift(state)) => {
                        stack.push(Entry { symbol: token.into(), state });
                        (Action::Shift(token, state), 1, [top, stack.top()])
                    }
                    Some(lr::Action::Reduce(production)) => {
                        let (head, body) =
                            (self.grammar.head(production), self.grammar.body(production));
                        body.iter().for_each(|_| stack.pop());
                        let below = stack.top();
                        let Some(state) = table.automaton().transition(below.state, head) else {
                            return Ok(halt(Action::Error));
                        };
                        stack.push(Entry { symbol: head.into(), state });
                        (
                            Action::Reduce(production, state),
                            1 - body.len() as isize,
                            [below, stack.top()],
                        )
                    }
                }
            }
        })
    }

    /// Yacc fills a state's blank cells with its commonest reduction, unless it can shift `error`.
    /// Where its recovery resumes depends on that.
    fn default_reduction(
        &self,
        table: &LrTable,
        state: State,
        token: Terminal,
    ) -> Option<lr::Action> {
        let shifts_error =
            self.grammar.error_token().is_some_and(|it| table.shift(state, it).is_some());
        if shifts_error || table.is_forbidden(state, token) {
            return None;
        }
        let cells = |&(production, tokens): &(Production, &TokenSet)| {
            let action = Some(lr::Action::Reduce(production));
            tokens.iter().filter(|&it| table.actions(state, it).next() == action).count()
        };
        let counted = table.reductions(state).map(|it| (cells(&it), std::cmp::Reverse(it.0)));
        counted.max().filter(|it| it.0 > 0).map(|it| lr::Action::Reduce(it.1.0))
    }

    /// Moves until the first token of the window is taken or refused, and reports each move.
    #[inline]
    pub fn feed(
        &self,
        stack: &mut Overlay,
        window: &[Terminal],
        work: &mut Work,
        mut report: impl FnMut(Action),
    ) -> Outcome<Fed> {
        // If a top returns while all that lay under it is untouched, it will return for ever.
        let (mut seen, mut live) = (FxHashSet::default(), Vec::<(isize, [Entry; 2])>::new());
        let (mut height, mut moves, token) = (0, 0, window[0]);
        // An LL(k) parser also looks under its top, so a top may return k times and still end.
        let patience = PATIENCE * window.len();
        loop {
            let (action, growth, top) = self.step(stack, window, work)?;
            work.spend(1 + growth.unsigned_abs() / 4)?;
            match action {
                Action::Error => return Ok(Fed::Refused),
                _ => report(action),
            }
            let is_read = matches!(action, Action::Match(_) | Action::Shift(..));
            if action == Action::Accept || is_read && token != Terminal::END {
                return Ok(Fed::Taken);
            }
            (height, moves) = (height + growth, moves + 1);
            if moves > patience {
                while let Some((_, gone)) = live.pop_if(|it| it.0 > height) {
                    seen.remove(&gone);
                }
                if !seen.insert(top) {
                    return Ok(Fed::Loops);
                }
                live.push((height, top));
            }
        }
    }

    pub fn takes(&self, mut stack: Overlay, token: Terminal, work: &mut Work) -> Outcome<bool> {
        Ok(self.feed(&mut stack, &[token], work, |_| {})? == Fed::Taken)
    }

    /// The tokens that have a move on this top. Not all of them are taken in the end.
    fn candidates(&self, top: Entry) -> TokenSet {
        match (&self.table, top.symbol) {
            (Table::Lr(table, _), _) => table.expected(top.state),
            (Table::Ll(..), Symbol::Terminal(token)) => TokenSet::from_iter([token]),
            (Table::Ll(table, rows), Symbol::Nonterminal(head)) => {
                self.row(table, rows, head).iter().map(|it| it.0).collect()
            }
        }
    }

    pub fn expected(&self, stack: &[Entry], work: &mut Work) -> Outcome<TokenSet> {
        let mut expected = TokenSet::new();
        for token in self.candidates(stack[stack.len() - 1]).iter() {
            if Some(token) != self.grammar.error_token()
                && self.takes(Overlay::new(stack), token, work)?
            {
                expected.insert(token);
            }
        }
        Ok(expected)
    }
}

/// The stacks that a search for repairs reaches from one real stack.
pub(super) struct Stacks<'a, 'm> {
    machine: &'a Machine<'m>,
    base: &'a [Entry],
    shared: Vec<(Entry, u32)>,
    numbers: FxHashMap<(Entry, u32), u32>,
}

impl<'a, 'm> Stacks<'a, 'm> {
    pub fn new(machine: &'a Machine<'m>, base: &'a [Entry]) -> Self {
        Self { machine, base, shared: Vec::new(), numbers: FxHashMap::default() }
    }

    pub fn overlay(&self, (kept, link): (usize, u32)) -> Overlay<'_> {
        Overlay { kept, shared: &self.shared, link, ..Overlay::new(self.base) }
    }

    /// The stack after the first token of the window.
    pub fn feed_first(
        &mut self,
        from: (usize, u32),
        window: &[Terminal],
        work: &mut Work,
    ) -> Outcome<Option<(usize, u32)>> {
        let mut stack = self.overlay(from);
        let fed = self.machine.feed(&mut stack, window, work, |_| {})?;
        let Overlay { kept, mut link, own, .. } = stack;
        if fed != Fed::Taken {
            return Ok(None);
        }
        for entry in own {
            link = *self.numbers.entry((entry, link)).or_insert_with(|| {
                self.shared.push((entry, link));
                self.shared.len() as u32
            });
        }
        Ok(Some((kept, link)))
    }
}

impl Recognizer for Stacks<'_, '_> {
    /// How much of the real stack is kept, and the number of what lies on it.
    type State = (usize, u32);

    fn feed(
        &mut self,
        from: Self::State,
        token: Terminal,
        work: &mut Work,
    ) -> Outcome<Option<Self::State>> {
        self.feed_first(from, &[token], work)
    }

    fn candidates(&mut self, from: Self::State, _: &mut Work) -> Outcome<TokenSet> {
        let mut tokens = self.machine.candidates(self.overlay(from).top());
        self.machine.grammar.error_token().into_iter().for_each(|it| tokens.remove(it));
        Ok(tokens)
    }
}
