//! The loop of the parsers that find every tree: Earley and GLR.

use std::collections::VecDeque;

use grammar_analysis::{Analysis, Cancel, Limit, Outcome, Symbol, Terminal, TokenSet, Work};
use rustc_hash::FxHashMap;

use super::cpct::{self, Recognizer};
use super::earley::Chart;
use super::forest::Forest;
use super::{
    Action, Edit, MOST_ERRORS, Options, Piece, Recovery, Repair, Run, Step, SyntaxError, Trace,
    TreeCount, moves, terminal_at,
};
use crate::lexical::Token;

/// The token to read next.
#[derive(Clone, Copy)]
pub(super) struct Cursor {
    pub token: Terminal,
    pub position: usize,
    /// A repair has put it before the token at `position`.
    pub is_inserted: bool,
}

pub(super) enum Moved<State> {
    Refused,
    Taken(State),
    /// With the forest's entry for the whole input.
    Accepted(u32),
}

/// A parser that follows every way at once.
pub(super) trait General: Recognizer {
    const START: Self::State;
    /// For a whole run. The search for repairs and the building of trees have their own.
    const SIZE: Limit;

    /// Reads a token for good, and records how.
    fn take(
        &mut self,
        from: Self::State,
        cursor: Cursor,
        trace: &mut Trace,
        work: &mut Work,
    ) -> Outcome<Moved<Self::State>>;

    /// Exactly the tokens that it takes here, without Yacc's `error`.
    fn expected(&mut self, from: Self::State, work: &mut Work) -> Outcome<TokenSet>;

    /// Runs a search, and then forgets all that it built.
    fn aside<T>(&mut self, search: impl FnOnce(&mut Self) -> T) -> T;

    fn forest(&self) -> Forest<'_>;
}

/// Empties a map that serves one token. Clearing costs as much as the map has ever held, so a large
/// one is dropped.
pub(super) fn reset<K, V>(map: &mut FxHashMap<K, V>) {
    const LARGEST_KEPT: usize = 256;
    if map.capacity() > LARGEST_KEPT { *map = FxHashMap::default() } else { map.clear() }
}

/// `script` holds repairs to make whether or not the parser meets an error there.
pub(super) fn run<P: General>(
    mut parser: P,
    tokens: &[Token],
    options: Options,
    script: &[Repair],
    cancel: &Cancel,
) -> Outcome<Run> {
    let mut run = Run::new(options);
    let mut work = Work::new(P::SIZE, cancel);
    let mut recovery_work = cpct::budget(cancel);
    let mut script: VecDeque<_> = script.iter().copied().collect();
    let mut state = P::START;
    let mut position = 0;
    let mut count = TreeCount::Exactly(0);
    loop {
        let edit = script.pop_front_if(|it| it.at == position).map(|it| it.edit);
        let token = match edit {
            Some(Edit::Insert(Symbol::Terminal(token))) => token,
            Some(_) => {
                run.trace.record(|| Step::bare(position, Action::Delete));
                position += 1;
                continue;
            }
            None => terminal_at(tokens, position),
        };
        let cursor = Cursor { token, position, is_inserted: edit.is_some() };
        match parser.take(state, cursor, &mut run.trace, &mut work)? {
            Moved::Refused => {
                let expected = parser.expected(state, &mut work)?;
                run.errors.push(SyntaxError { at: position, expected });
                if options.recovery != Recovery::Repair || run.errors.len() == MOST_ERRORS {
                    break;
                }
                let search =
                    |it: &mut P| cpct::repair(it, state, tokens, position, &mut recovery_work);
                let Some(repairs) = parser.aside(search)? else { break };
                script.extend(repairs);
            }
            Moved::Accepted(root) => {
                run.is_finished = true;
                let forest = parser.forest();
                count = forest.count(root);
                let mut tree_work = Work::new(moves(tokens), cancel);
                run.trees = forest.trees(root, options.trees, &mut tree_work)?;
                // The first tree is built even if none is wanted, since it gives the productions.
                let first = &run.trees[0];
                run.productions =
                    first.preorder().filter_map(|(node, _)| first.production(node)).collect();
                run.trees.truncate(options.trees);
                run.work = tree_work.used();
                break;
            }
            Moved::Taken(next) if cursor.is_inserted => {
                state = next;
                run.pieces.push(Piece::Inserted(token.into()));
            }
            Moved::Taken(next) => {
                run.pieces.push(Piece::Token(position as u32));
                state = next;
                position += 1;
            }
        }
    }
    run.work += work.used();
    run.close(position, tokens.len(), count);
    Ok(run)
}

/// Runs Earley behind a parser that has no one place of failure, and adds the repairs to its trace.
pub(super) fn behind(
    trace: Trace,
    analysis: &Analysis,
    tokens: &[Token],
    options: Options,
    script: &[Repair],
    cancel: &Cancel,
) -> Outcome<Run> {
    let chart = Chart::new(analysis, cancel)?;
    let quiet = Options { keeps_trace: false, ..options };
    let mut run = Run { trace, ..run(chart, tokens, quiet, script, cancel)? };
    for &Repair { at, edit } in &run.repairs {
        let action = match edit {
            Edit::Insert(Symbol::Terminal(token)) => Action::Insert(token),
            _ => Action::Delete,
        };
        run.trace.record(|| Step::bare(at, action));
    }
    Ok(run)
}
