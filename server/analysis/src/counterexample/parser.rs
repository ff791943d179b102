//! An LR table as a parser that may take any action in a cell, with sets of lookaheads in place
//! of single tokens. One lives for one conflict, so no answer depends on an earlier search.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::LrExplainer;
use super::draft::Step;
use super::floors::Floors;
use crate::lr::{State, Winner};
use crate::set_pool::{SetId, SetPool};
use crate::{Cancel, Production, Symbol, Terminal, TokenSet, Work};

/// What a state can do, and on which tokens.
pub(super) struct Row {
    /// Sorted by production.
    pub reductions: Vec<(Production, SetId)>,
    pub shifted: SetId,
    pub expected: SetId,
}

pub(super) struct Parser<'a> {
    pub facts: &'a LrExplainer<'a>,
    pub obeys_precedence: bool,
    /// Every token.
    pub any: SetId,
    /// The steps taken so far. One is about a look-up in a table.
    pub work: Work,
    pub floors: Floors,
    pub pool: SetPool,
    /// A token that is never shifted.
    barred: Option<Terminal>,
    /// If given, every other cell holds only its first action.
    open_cell: Option<(State, Terminal)>,
    intersections: FxHashMap<(SetId, SetId), SetId>,
    firsts: FxHashMap<Symbol, SetId>,
    rows: FxHashMap<State, Rc<Row>>,
}

impl<'a> Parser<'a> {
    pub fn new(facts: &'a LrExplainer<'a>, obeys_precedence: bool, cancel: &Cancel) -> Self {
        let mut pool = SetPool::default();
        let mut work = Work::without_limit(cancel);
        // Interning every token takes a step for each word of the set.
        work.add(facts.grammar.terminal_bound() / 64);
        Self {
            facts,
            obeys_precedence,
            any: pool.intern(&facts.every_token),
            work,
            floors: Floors::default(),
            pool,
            barred: None,
            open_cell: None,
            intersections: FxHashMap::default(),
            firsts: FxHashMap::default(),
            rows: FxHashMap::default(),
        }
    }

    /// Keeps to what a lexer can give, which Yacc's `error` is not.
    pub fn for_input(self) -> Self {
        Self { barred: self.facts.grammar.error_token(), ..self }
    }

    /// Takes the default action in every conflict but this one.
    pub fn with_defaults_but(self, cell: (State, Terminal)) -> Self {
        Self { open_cell: Some(cell), ..self }
    }

    pub fn only(&mut self, token: Terminal) -> SetId {
        self.pool.intern(&TokenSet::from_iter([token]))
    }

    /// The intersection, unless it is empty.
    #[inline]
    pub fn meet(&mut self, left: SetId, right: SetId) -> Option<SetId> {
        let both = if left == right || right == self.any {
            left
        } else if left == self.any {
            right
        } else if let Some(&known) = self.intersections.get(&(left, right)) {
            known
        } else {
            self.intersect(left, right)
        };
        (both != SetId::EMPTY).then_some(both)
    }

    #[cold]
    fn intersect(&mut self, left: SetId, right: SetId) -> SetId {
        self.work.add(4);
        let both = self.pool.intern(&self.pool[left].intersection(&self.pool[right]));
        self.intersections.insert((left, right), both);
        both
    }

    pub fn first(&mut self, symbol: Symbol) -> SetId {
        *self.firsts.entry(symbol).or_insert_with(|| {
            self.work.add(4);
            self.pool.intern(&self.facts.sets.first_of(self.facts.usefulness, &[symbol]))
        })
    }

    pub fn go(&self, state: State, symbol: Symbol) -> Option<State> {
        match symbol {
            Symbol::Terminal(token) if Some(token) == self.barred => None,
            Symbol::Terminal(token) if self.obeys_precedence => {
                self.facts.table.shift(state, token)
            }
            _ => self.facts.table.automaton().transition(state, symbol),
        }
    }

    pub fn walk(&self, from: State, symbols: &[Symbol]) -> Option<State> {
        symbols.iter().try_fold(from, |state, &symbol| self.go(state, symbol))
    }

    /// Takes a step on a whole stack of states, whatever the lookahead.
    pub fn take(&self, stack: &mut Vec<State>, step: Step) -> Option<()> {
        let (symbol, popped) = step.effect(self.facts.grammar);
        stack.truncate(stack.len().checked_sub(popped)?);
        stack.push(self.go(*stack.last()?, symbol)?);
        Some(())
    }

    /// The tokens among `lookahead` on which the state reduces by the production, if any.
    pub fn reduces_on(
        &mut self,
        state: State,
        production: Production,
        lookahead: SetId,
    ) -> Option<SetId> {
        let row = self.row(state);
        let index = row.reductions.binary_search_by_key(&production, |&(by, _)| by).ok()?;
        let (_, tokens) = row.reductions[index];
        self.meet(lookahead, tokens)
    }

    #[inline]
    pub fn row(&mut self, state: State) -> Rc<Row> {
        match self.rows.get(&state) {
            Some(row) => row.clone(),
            None => self.read_row(state),
        }
    }

    #[cold]
    fn read_row(&mut self, state: State) -> Rc<Row> {
        let table = self.facts.table;
        let obeys = self.obeys_precedence;
        let resolutions = table.resolutions(state);
        let mut shifted = table.automaton().shifted(state);
        self.work.add(8 + shifted.len() / 4);
        if obeys {
            for lost in resolutions.iter().filter(|it| it.winner != Winner::Shift) {
                shifted.remove(lost.token);
            }
        }
        if let Some(barred) = self.barred {
            shifted.remove(barred);
        }
        let mut expected = shifted.clone();
        let mut reductions = Vec::new();
        for (production, tokens) in table.reductions(state) {
            let mut tokens = tokens.clone();
            self.work.add(4 + resolutions.len() / 4);
            // `%nonassoc` empties a whole cell. Without precedence, a lost reduction is back.
            for resolution in resolutions {
                if obeys && resolution.winner == Winner::Neither {
                    tokens.remove(resolution.token);
                } else if !obeys && resolution.production == production {
                    tokens.insert(resolution.token);
                }
            }
            if let Some((open_state, open_token)) = self.open_cell {
                // So far, `expected` holds the tokens that an earlier action has taken.
                let is_open = open_state == state && tokens.contains(open_token);
                tokens = tokens.difference(&expected);
                if is_open {
                    tokens.insert(open_token);
                }
            }
            expected.union_with(&tokens);
            reductions.push((production, self.pool.intern(&tokens)));
        }
        let shifted = self.pool.intern(&shifted);
        let expected = self.pool.intern(&expected);
        self.rows.entry(state).or_insert(Rc::new(Row { reductions, shifted, expected })).clone()
    }
}
