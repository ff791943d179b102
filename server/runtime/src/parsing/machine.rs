//! The moves of an LL or LR table. They are tried on an [`Overlay`], so the real stack changes
//! only once it is known where a token leads.

use std::cell::OnceCell;
use std::cmp::Reverse;

use grammar_analysis::ll1::{self, Ll1Table};
use grammar_analysis::lr::{self, LoopGuard, LrTable, Move, Runner, Stack, State};
use grammar_analysis::{Grammar, Nonterminal, Outcome, Symbol, Terminal, TokenSet, Work};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Action;
use super::cpct::Recognizer;
use super::lookahead::Chooser;
use crate::lexical::Token;

/// A move costs one step, and one more for so many entries by which it changes the stack's height.
const ENTRIES_PER_STEP: usize = 4;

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

/// An entry that the stacks of a search for repairs share. Links are numbered from 1.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Link {
    entry: Entry,
    below: u32,
}

const NO_LINK: u32 = 0;

/// The first `kept` entries of a real stack, with others on top. It has three layers:
///
/// ```text
/// bottom  base[..kept]      shared, from `link` down     own  top
///         the real stack    what earlier tokens of a     what this token
///                           repair have pushed           has pushed
/// ```
///
/// A pop takes from the highest layer that has anything, and a push always goes to `own`.
pub(super) struct Overlay<'a> {
    base: &'a [Entry],
    kept: usize,
    shared: &'a [Link],
    link: u32,
    own: SmallVec<[Entry; 8]>,
}

impl<'a> Overlay<'a> {
    #[inline]
    pub fn new(base: &'a [Entry]) -> Self {
        Self { base, kept: base.len(), shared: &[], link: NO_LINK, own: SmallVec::new() }
    }

    #[inline]
    fn linked(&self, link: u32) -> Option<Link> {
        (link != NO_LINK).then(|| self.shared[link as usize - 1])
    }

    #[inline]
    fn top(&self) -> Entry {
        if let Some(&entry) = self.own.last() {
            return entry;
        }
        match self.linked(self.link) {
            Some(link) => link.entry,
            None => self.base[self.kept - 1],
        }
    }

    #[inline]
    fn pop(&mut self) {
        debug_assert!(!self.is_at_bottom(), "the bottom entry is never popped");
        if self.own.pop().is_none() {
            match self.linked(self.link) {
                Some(link) => self.link = link.below,
                None => self.kept -= 1,
            }
        }
    }

    #[inline]
    pub fn push(&mut self, entry: Entry) {
        self.own.push(entry);
    }

    /// From the top down.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> + '_ {
        let own = self.own.iter().rev().copied();
        let links = std::iter::successors(self.linked(self.link), |link| self.linked(link.below));
        let base = self.base[..self.kept].iter().rev().copied();
        own.chain(links.map(|link| link.entry)).chain(base).map(|entry| entry.symbol)
    }

    fn is_at_bottom(&self) -> bool {
        self.kept == 1 && self.link == NO_LINK && self.own.is_empty()
    }
}

impl Stack for Overlay<'_> {
    #[inline]
    fn state(&self) -> State {
        self.top().state
    }

    #[inline]
    fn pop_states(&mut self, count: usize) {
        (0..count).for_each(|_| self.pop());
    }

    #[inline]
    fn push_state(&mut self, symbol: Symbol, state: State) {
        self.push(Entry { symbol, state });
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
    /// With each nonterminal's row, once it has been needed.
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

    /// Moves until the first token of the window is taken or refused, and reports each move.
    #[inline]
    pub fn feed(
        &self,
        stack: &mut Overlay,
        window: &[Terminal],
        work: &mut Work,
        mut report: impl FnMut(Action),
    ) -> Outcome<Fed> {
        let token = window[0];
        match &self.table {
            Table::Ll(table, rows) => {
                let mut guard = LoopGuard::new(window.len());
                loop {
                    let action = self.ll_step(table, rows, stack, window, work)?;
                    if let Some(fed) = self.conclude(action, token, work, &mut report)? {
                        return Ok(fed);
                    }
                    if guard.comes_round(self.growth(action), stack.top().symbol) {
                        return Ok(Fed::Loops);
                    }
                }
            }
            &Table::Lr(table, has_defaults) => {
                let mut runner = Runner::new(self.grammar, table);
                loop {
                    let choose =
                        |stack: &Overlay| self.lr_action(table, has_defaults, stack.state(), token);
                    let action = match runner.step_with(stack, token, choose) {
                        Move::Shift(state) => Action::Shift(token, state),
                        Move::Reduce(production, state) => Action::Reduce(production, state),
                        Move::Accept => Action::Accept,
                        Move::Error => Action::Error,
                        Move::Loop => return Ok(Fed::Loops),
                    };
                    if let Some(fed) = self.conclude(action, token, work, &mut report)? {
                        return Ok(fed);
                    }
                }
            }
        }
    }

    /// Pays for a move on the token and reports it. Returns how feeding ends, if this ends it.
    #[inline]
    fn conclude(
        &self,
        action: Action,
        token: Terminal,
        work: &mut Work,
        report: &mut impl FnMut(Action),
    ) -> Outcome<Option<Fed>> {
        work.spend(1 + self.growth(action).unsigned_abs() / ENTRIES_PER_STEP)?;
        if action == Action::Error {
            return Ok(Some(Fed::Refused));
        }
        report(action);
        // A rule may hold `$`, which is then read and still comes next.
        let is_read = matches!(action, Action::Match(_) | Action::Shift(..));
        let is_taken = action == Action::Accept || is_read && token != Terminal::END;
        Ok(is_taken.then_some(Fed::Taken))
    }

    /// By how much a move makes the stack taller.
    #[inline]
    fn growth(&self, action: Action) -> isize {
        match action {
            Action::Shift(..) => 1,
            Action::Match(_) => -1,
            Action::Expand(production) => self.grammar.body(production).len() as isize - 1,
            Action::Reduce(production, _) => 1 - self.grammar.body(production).len() as isize,
            _ => 0,
        }
    }

    /// Makes one move of an LL parser.
    #[inline]
    fn ll_step(
        &self,
        table: &Ll1Table,
        rows: &[OnceCell<Ll1Row>],
        stack: &mut Overlay,
        window: &[Terminal],
        work: &mut Work,
    ) -> Outcome<Action> {
        let token = window[0];
        Ok(match stack.top().symbol {
            _ if token == Token::UNKNOWN => Action::Error,
            Symbol::Terminal(wanted) if wanted != token => Action::Error,
            Symbol::Terminal(_) if stack.is_at_bottom() => Action::Accept,
            Symbol::Terminal(_) => {
                stack.pop();
                Action::Match(token)
            }
            Symbol::Nonterminal(head) => {
                let row = self.row(table, rows, head);
                let Ok(at) = row.binary_search_by_key(&token, |&(column, _)| column) else {
                    return Ok(Action::Error);
                };
                let (_, cell) = &row[at];
                let chosen = match &self.chooser {
                    Some(chooser) => chooser.choose(cell, stack, window, work)?,
                    None => cell.first().copied(),
                };
                let Some(production) = chosen else { return Ok(Action::Error) };
                stack.pop();
                for &symbol in self.grammar.body(production).iter().rev() {
                    stack.push(Entry::of(symbol));
                }
                Action::Expand(production)
            }
        })
    }

    /// The first action in the cell, or else the state's default reduction.
    #[inline]
    fn lr_action(
        &self,
        table: &LrTable,
        has_defaults: bool,
        state: State,
        token: Terminal,
    ) -> Option<lr::Action> {
        if token != Token::UNKNOWN
            && let Some(listed) = table.actions(state, token).next()
        {
            return Some(listed);
        }
        if has_defaults { self.default_reduction(table, state, token) } else { None }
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
        let counted = table.reductions(state).map(|(production, tokens)| {
            let action = Some(lr::Action::Reduce(production));
            let cells = tokens.iter().filter(|&it| table.actions(state, it).next() == action);
            (cells.count(), Reverse(production))
        });
        let (cell_count, Reverse(commonest)) = counted.max()?;
        (cell_count > 0).then_some(lr::Action::Reduce(commonest))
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
                self.row(table, rows, head).iter().map(|&(column, _)| column).collect()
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

/// One of [`Stacks`]: how much of the real stack is kept, and the link that lies on it.
type StackId = (usize, u32);

/// The stacks that a search for repairs reaches from one real stack.
pub(super) struct Stacks<'a, 'm> {
    machine: &'a Machine<'m>,
    base: &'a [Entry],
    shared: Vec<Link>,
    /// Equal links get one number, so the search knows a stack that it has seen.
    numbers: FxHashMap<Link, u32>,
}

impl<'a, 'm> Stacks<'a, 'm> {
    pub fn new(machine: &'a Machine<'m>, base: &'a [Entry]) -> Self {
        Self { machine, base, shared: Vec::new(), numbers: FxHashMap::default() }
    }

    pub fn overlay(&self, (kept, link): StackId) -> Overlay<'_> {
        Overlay { kept, shared: &self.shared, link, ..Overlay::new(self.base) }
    }

    /// The stack after the first token of the window.
    pub fn feed_first(
        &mut self,
        from: StackId,
        window: &[Terminal],
        work: &mut Work,
    ) -> Outcome<Option<StackId>> {
        let mut stack = self.overlay(from);
        let fed = self.machine.feed(&mut stack, window, work, |_| {})?;
        let Overlay { kept, mut link, own, .. } = stack;
        if fed != Fed::Taken {
            return Ok(None);
        }
        for entry in own {
            let pushed = Link { entry, below: link };
            link = *self.numbers.entry(pushed).or_insert_with(|| {
                self.shared.push(pushed);
                self.shared.len() as u32
            });
        }
        Ok(Some((kept, link)))
    }
}

impl Recognizer for Stacks<'_, '_> {
    type State = StackId;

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
        if let Some(error) = self.machine.grammar.error_token() {
            tokens.remove(error);
        }
        Ok(tokens)
    }
}
