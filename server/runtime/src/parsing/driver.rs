//! The loop of the table-driven parsers. The moves for each token are first tried on an overlay, and
//! made only if they take it. So at an error the stack is still as the last token left it, which is
//! where the expected tokens and the repairs are found.

use std::collections::VecDeque;

use grammar_analysis::llk::{Lookahead, is_whole};
use grammar_analysis::{Analysis, Cancel, Method, Outcome, Symbol, Terminal, Work, unless_limited};

use super::derivation::TreeBuilder;
use super::lookahead::{Chooser, Delayed, DelayedStacks, repaired};
use super::machine::{Entry, Fed, Machine, Overlay, Stacks, Table};
use super::{
    Action, Edit, MOST_ERRORS, Options, Piece, Recovery, Refusal, Repair, Row, Run, Step,
    SyntaxError, TreeCount, cpct, moves, terminal_at,
};
use crate::lexical::Token;

/// After Yacc's `error`, no further error is reported until this many tokens are taken.
const QUIET_AFTER_ERROR_RULE: usize = 3;
/// The same after panic mode.
const QUIET_AFTER_PANIC: usize = 1;

pub(super) struct Driver<'a> {
    pub analysis: &'a Analysis,
    pub machine: Machine<'a>,
    pub tokens: &'a [Token],
    pub position: usize,
    pub stack: Vec<Entry>,
    /// For each entry of an LR stack, how many pieces came before it.
    starts: Vec<u32>,
    /// A token that a repair has put before the one at `position`.
    pub inserted: Option<Terminal>,
    /// The tokens that the parser looks at: one, or up to k.
    window: Lookahead,
    /// An error that LL(k) has seen coming. In panic mode it reads up to that, and no further.
    foreseen: Option<SyntaxError>,
    /// Tokens taken since the last error.
    pub taken: usize,
    builder: Option<TreeBuilder>,
    run: Run,
    work: Work,
    pub recovery_work: Work,
}

/// `script` holds repairs to make whether or not the parser meets an error there.
pub(super) fn run(
    analysis: &Analysis,
    method: Method,
    tokens: &[Token],
    options: Options,
    script: &[Repair],
    cancel: &Cancel,
) -> Result<Run, Refusal> {
    let grammar = analysis.grammar();
    let mut stack = vec![Entry::of(Terminal::END)];
    let table = match method {
        Method::Ll1 | Method::Llk(_) => {
            stack.push(Entry::of(grammar.start()));
            Table::Ll(analysis.ll1(cancel)?, vec![Default::default(); grammar.nonterminal_bound()])
        }
        Method::Lr(method) => {
            Table::Lr(analysis.lr(method, cancel)?, options.recovery == Recovery::ErrorRules)
        }
    };
    let chooser = method.llk().map(|k| Chooser::new(analysis, k, cancel));
    let mut driver = Driver {
        analysis,
        machine: Machine { grammar, table, chooser },
        tokens,
        position: 0,
        stack,
        starts: vec![0],
        inserted: None,
        window: Lookahead::new(),
        foreseen: None,
        taken: usize::MAX,
        builder: (options.trees > 0).then(TreeBuilder::default),
        run: Run::new(options),
        work: Work::new(moves(tokens), cancel),
        recovery_work: cpct::budget(cancel),
    };
    driver.drive(script.iter().copied().collect())?;
    let Driver { mut run, builder, position, work, .. } = driver;
    if run.is_finished {
        run.trees.extend(builder.map(|it| it.tree));
    }
    if options.keeps_trace
        && let Some(k) = method.llk()
    {
        run.trace.llk_table = unless_limited(analysis.llk_table(k, cancel))?.cloned();
    }
    run.work = work.used();
    run.close(position, tokens.len(), TreeCount::Exactly(1));
    Ok(run)
}

impl Driver<'_> {
    pub fn lookahead(&self) -> Terminal {
        self.inserted.unwrap_or(terminal_at(self.tokens, self.position))
    }

    pub fn top(&self) -> Entry {
        self.stack[self.stack.len() - 1]
    }

    /// The input that is yet to be read, each token with its position.
    fn ahead<'s>(
        &'s self,
        script: &'s VecDeque<Repair>,
    ) -> impl Iterator<Item = (Terminal, usize)> + 's {
        let inserted = self.inserted.map(|token| (token, self.position));
        inserted.into_iter().chain(repaired(self.tokens, self.position, script))
    }

    #[inline]
    fn look_ahead(&mut self, script: &VecDeque<Repair>) {
        let mut window = Lookahead::from_slice(&[self.lookahead()]);
        if let Some(chooser) = &self.machine.chooser {
            chooser.is_thorough.set(self.run.trace.is_open());
            let horizon = self.foreseen.as_ref().map_or(usize::MAX, |error| error.at);
            for (token, position) in self.ahead(script).skip(1) {
                if is_whole(&window, chooser.k) || position >= horizon {
                    break;
                }
                window.push(token);
            }
        }
        self.window = window;
    }

    fn drive(&mut self, mut script: VecDeque<Repair>) -> Result<(), Refusal> {
        let mut actions = Vec::new();
        while !self.run.is_finished {
            if self.inserted.is_none()
                && let Some(repair) = script.pop_front_if(|it| it.at == self.position)
            {
                self.apply(match repair.edit {
                    Edit::Insert(Symbol::Terminal(token)) => Action::Insert(token),
                    _ => Action::Delete,
                });
                continue;
            }
            self.look_ahead(&script);
            let mut stack = Overlay::new(&self.stack);
            let fed = self
                .machine
                .feed(&mut stack, &self.window, &mut self.work, |it| actions.push(it))?;
            drop(stack);
            match fed {
                Fed::Taken => actions.drain(..).for_each(|it| self.apply(it)),
                Fed::Loops => {
                    let rule = actions.iter().rev().find_map(|it| match *it {
                        Action::Expand(it) | Action::Reduce(it, _) => {
                            Some(self.machine.grammar.head(it))
                        }
                        _ => None,
                    });
                    return Err(Refusal::Loops { at: self.position, rule });
                }
                Fed::Refused => {
                    if !self.recover(std::mem::take(&mut actions), &mut script)? {
                        break;
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether parsing goes on. `actions` are the moves that the table makes before it sees the error.
    fn recover(&mut self, actions: Vec<Action>, script: &mut VecDeque<Repair>) -> Outcome<bool> {
        let recovery = self.run.recovery;
        // An error close behind another is its echo.
        let quiet = match recovery {
            Recovery::ErrorRules => QUIET_AFTER_ERROR_RULE,
            Recovery::Panic => QUIET_AFTER_PANIC,
            _ => 0,
        };
        // An LL(k) parser may fail on a token that lies further ahead. `sound` tokens come before it.
        let sound = match &self.machine.chooser {
            Some(it) => {
                it.matched(Overlay::new(&self.stack).symbols(), &self.window, &mut self.work)?
            }
            None => 0,
        };
        let sound = sound.min(self.window.len() - 1);
        let at = self.ahead(script).nth(sound).map_or(self.position, |(_, position)| position);
        if sound > 0 && recovery == Recovery::Panic {
            self.foreseen = Some(self.error(at, sound)?);
            return Ok(true);
        }
        let foreseen = self.foreseen.take();
        if self.taken >= quiet {
            let error = match foreseen {
                Some(error) => error,
                None => self.error(at, sound)?,
            };
            self.run.errors.push(error);
        }
        let may_go_on = self.run.errors.len() < MOST_ERRORS;
        // A repair starts from the stack as it is, so the moves towards the error are not made.
        if recovery == Recovery::Repair
            && may_go_on
            && let Some(repairs) = self.repair(at, sound)?
        {
            self.record(Action::Error, actions.is_empty());
            script.extend(repairs);
            return Ok(true);
        }
        // The other recoveries start from where the table finds the error.
        self.apply_whole_alternatives(actions);
        self.apply(Action::Error);
        let goes_on = match recovery {
            Recovery::Panic if may_go_on => unless_limited(self.panic())? == Some(true),
            Recovery::ErrorRules if may_go_on => self.shift_error(),
            _ => false,
        };
        self.taken = 0;
        Ok(goes_on)
    }

    /// Leaves out the last moves if they reduce only a part of an EBNF alternative.
    fn apply_whole_alternatives(&mut self, mut actions: Vec<Action>) {
        let grammar = self.machine.grammar;
        let is_partial = |action: &mut Action| match *action {
            Action::Reduce(link, _) => grammar.is_rest(grammar.head(link)),
            _ => false,
        };
        while actions.pop_if(is_partial).is_some() {}
        actions.into_iter().for_each(|it| self.apply(it));
    }

    /// The error after the first `sound` tokens of the window.
    fn error(&mut self, at: usize, sound: usize) -> Outcome<SyntaxError> {
        // To try every token has a budget of its own, and half of it counts for the run.
        let mut work = Work::new(moves(self.tokens), self.work.cancel());
        let expected = match &self.machine.chooser {
            Some(it) => {
                it.expected(&Overlay::new(&self.stack), &self.window[..sound], &mut work)?
            }
            None => self.machine.expected(&self.stack, &mut work)?,
        };
        self.work.add(work.used() / 2);
        Ok(SyntaxError { at, expected })
    }

    /// A repair starts from the last token taken: the moves since then may rule it out.
    fn repair(&mut self, at: usize, sound: usize) -> Outcome<Option<Vec<Repair>>> {
        let mut stacks = Stacks::new(&self.machine, &self.stack);
        // All of the real stack, with nothing on it.
        let start = (self.stack.len(), 0);
        let work = &mut self.recovery_work;
        let Some(chooser) = &self.machine.chooser else {
            return cpct::repair(&mut stacks, start, self.tokens, at, work);
        };
        chooser.is_thorough.set(false);
        let start = Delayed::new(start, &self.window[..sound]);
        cpct::repair(&mut DelayedStacks { stacks, chooser }, start, self.tokens, at, work)
    }

    #[inline]
    fn record(&mut self, action: Action, uses_table: bool) {
        if !self.run.trace.is_open() {
            return;
        }
        let is_lr = self.run.parser.is_lr();
        let top = self.top();
        let row = if is_lr {
            Some(Row::State(top.state))
        } else {
            top.symbol.nonterminal().map(Row::Nonterminal)
        };
        let is_llk = self.machine.chooser.is_some();
        let token = self.lookahead();
        let sees_unknown =
            token == Token::UNKNOWN || is_llk && self.window.contains(&Token::UNKNOWN);
        let cell = if uses_table && !sees_unknown { row.map(|row| (row, token)) } else { None };
        // The bottom of an LR stack is a state without a symbol.
        let symbols = if is_lr { &self.stack[1..] } else { &self.stack };
        self.run.trace.record(|| Step {
            stack: symbols.iter().map(|it| it.symbol).collect(),
            states: if is_lr { self.stack.iter().map(|it| it.state).collect() } else { Vec::new() },
            inserted: self.inserted,
            cell,
            lookahead: (is_llk && cell.is_some()).then(|| self.window.clone()),
            ..Step::bare(self.position, action)
        });
    }

    fn build(&mut self, change: impl FnOnce(&mut TreeBuilder)) {
        if let Some(builder) = &mut self.builder {
            change(builder);
        }
    }

    /// The only place where the real stack, the input, the tree and the trace change.
    #[inline]
    pub fn apply(&mut self, action: Action) {
        let is_repair = matches!(
            action,
            Action::Insert(_) | Action::Delete | Action::Pop(_) | Action::Goto(..)
        );
        self.record(action, !is_repair);
        let grammar = self.machine.grammar;
        let read = self.run.pieces.len() as u32;
        match action {
            Action::Expand(production) => {
                self.stack.pop();
                self.stack.extend(grammar.body(production).iter().rev().map(|&it| Entry::of(it)));
                self.run.productions.push(production);
                self.build(|it| it.expand(grammar, production));
            }
            Action::Match(token) => {
                self.stack.pop();
                self.take(token);
            }
            Action::Shift(token, state) => {
                self.stack.push(Entry { symbol: token.into(), state });
                self.starts.push(read);
                self.take(token);
            }
            Action::Reduce(production, state) => {
                let kept = self.stack.len() - grammar.body(production).len();
                self.stack.truncate(kept);
                self.stack.push(Entry { symbol: grammar.head(production).into(), state });
                // The head starts where its first symbol did, or here if it has none.
                self.starts.resize(kept + 1, read);
                self.run.productions.push(production);
                self.build(|it| it.reduce(grammar, production));
            }
            Action::Pop(_) if self.run.parser.is_lr() => {
                self.stack.pop();
                // What the symbol was made of counts as deleted.
                self.run.pieces.truncate(self.starts.pop().unwrap_or(read) as usize);
                self.build(|it| _ = it.roots.pop());
            }
            Action::Pop(symbol) => {
                self.stack.pop();
                self.assume(symbol);
            }
            Action::Goto(head, state) => {
                self.stack.push(Entry { symbol: head.into(), state });
                self.starts.push(read);
                self.assume(head.into());
            }
            Action::Insert(token) => self.inserted = Some(token),
            Action::Delete => self.position += 1,
            Action::Accept => self.run.is_finished = true,
            // An error changes nothing, and the other actions are not this parser's.
            _ => {}
        }
    }

    #[inline]
    fn take(&mut self, token: Terminal) {
        if self.inserted.take().is_some() || token == Terminal::END {
            return self.assume(token.into());
        }
        self.run.pieces.push(Piece::Token(self.position as u32));
        self.position += 1;
        self.taken = self.taken.saturating_add(1);
        let grammar = self.machine.grammar;
        self.build(|it| it.leaf(grammar, token));
    }

    /// Adds a leaf that is not in the input.
    fn assume(&mut self, symbol: Symbol) {
        if symbol != Terminal::END.into() {
            self.run.pieces.push(Piece::Inserted(symbol));
        }
        let grammar = self.machine.grammar;
        self.build(|it| it.leaf(grammar, symbol));
    }
}
