//! The automaton as an [`LrTable`], which counterexamples and the report read. The check itself
//! needs none. A large automaton is merged first.
//!
//! The table has one start state and accepts, as every other does. So it has a few states that
//! Lezer lacks, and it reduces top rules at the end of the input.

use grammar_analysis::lr::SetId;
use grammar_analysis::lr::{
    Conflict, GivenState, GivenTable, LrTable, Resolution, State as Row, Winner,
};
use grammar_analysis::{
    Cancel, Item, LrMethod, Nonterminal, Outcome, Production, Symbol, Terminal,
};

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::merge::{MOVES, merged, united};
use super::referee::Referee;
use super::sets::Sets;
use super::{Automaton, Clash, Marked, State};
use crate::classes::Classes;

/// Up to this many states, a person may want to see each canonical one.
const MOST_UNMERGED: usize = 2000;

/// Each class of states is one row.
fn row_of(classes: &Classes, state: State) -> Row {
    Row::new(classes.of[state.index()] as usize)
}

/// The table's conflicts are the clashes, in their order.
pub fn table(
    marked: Marked,
    automaton: &Automaton,
    clashes: &[Clash],
    cancel: &Cancel,
) -> Outcome<LrTable> {
    let mut sets = automaton.sets.without_memory();
    let cores = Classes::by(automaton.states().map(|state| automaton.core_number(state)));
    let (method, classes) = if automaton.state_count() <= MOST_UNMERGED {
        (LrMethod::Lr1, Classes::by(automaton.states()))
    } else {
        (LrMethod::Ielr1, merged(automaton, &cores, &mut sets, cancel)?)
    };
    let end = sets.pool.of([Terminal::END]);
    let mut maker =
        RowMaker { marked, automaton, referee: Referee::new(marked, automaton, cancel), sets, end };
    let mut rows = Vec::new();
    let mut moves = 0;
    for (state, values) in united(automaton, &classes, &mut maker.sets) {
        let row =
            GivenState { core: row_of(&cores, state), ..maker.row(state, &values, &classes)? };
        moves += row.shifts.len() + row.gotos.len();
        MOVES.check(moves)?;
        cancel.check()?;
        rows.push(row);
    }
    maker.add_starts(&mut rows, cores.count);
    let conflict = |clash: &Clash| {
        let rival = clash.rival.reduction();
        let reductions = rival.into_iter().chain([clash.reduction]).sorted().collect();
        Conflict {
            state: row_of(&classes, clash.state),
            token: clash.token,
            shifts: rival.is_none(),
            reductions,
        }
    };
    let conflicts = clashes.iter().map(conflict).collect();
    let state_count = automaton.state_count();
    Ok(GivenTable { method, pool: maker.sets.pool, states: rows, conflicts, state_count }.into())
}

struct RowMaker<'a> {
    marked: Marked<'a>,
    automaton: &'a Automaton,
    referee: Referee<'a>,
    sets: Sets,
    /// Just the end of the input.
    end: SetId,
}

impl RowMaker<'_> {
    /// `state` is the first of its class, and `values` are those of the whole class.
    fn row(&mut self, state: State, values: &[SetId], classes: &Classes) -> Outcome<GivenState> {
        let automaton = self.automaton;
        let Marked { grammar, notes } = self.marked;
        let closure = automaton.closure(state);
        let follows: FxHashMap<_, _> =
            closure.heads.iter().map(|&(head, source)| (head, values[source as usize])).collect();
        let mut row = GivenState::default();
        for (symbol, target) in automaton.moves(state) {
            match symbol {
                Symbol::Terminal(token) => row.shifts.push((token, row_of(classes, target))),
                Symbol::Nonterminal(head) => {
                    let follow = follows.get(&head).copied().unwrap_or_default();
                    row.gotos.push((head, row_of(classes, target), follow));
                }
            }
        }
        for kernel in automaton.kernel(state) {
            let production = kernel.item.production;
            row.kernel.push((kernel.item, values[closure.formulas.len() + kernel.slot as usize]));
            if notes.is_top[grammar.head(production).index()]
                && grammar.rest(kernel.item).is_empty()
            {
                row.reductions.push((production, self.end, self.end));
            }
        }
        self.add_reductions(state, values, &mut row)?;
        Ok(row)
    }

    /// Each reduction has the tokens that it claims, and those that it keeps after the contests.
    /// It keeps a token on which it ties, so that the cell shows the conflict.
    fn add_reductions(
        &mut self,
        state: State,
        values: &[SetId],
        row: &mut GivenState,
    ) -> Outcome<()> {
        let core = self.automaton.core(state);
        let claims = core.reductions.iter().map(|it| values[it.source as usize]).collect_vec();
        let (_, contested) = self.sets.taken_and_contested(core.shifted, &claims);
        let mut kept = claims.iter().map(|&claim| self.sets.pool[claim].clone()).collect_vec();
        for token in self.sets.pool[contested].iter() {
            let claimants =
                || claims.iter().positions(|&claim| self.sets.pool[claim].contains(token));
            let cell = self.referee.settle(state, token, claimants())?;
            for index in claimants() {
                let is_tied = cell.ties.iter().any(|&(tied, _)| tied == index);
                let stays = is_tied || cell.reductions.contains(&index);
                if !stays {
                    kept[index].remove(token);
                }
                // The table records only the contests with a shift.
                if stays != cell.shifts && self.sets.pool[core.shifted].contains(token) {
                    let winner = if stays { Winner::Reduce } else { Winner::Shift };
                    let production = core.reductions[index].item.production;
                    row.resolutions.push(Resolution { token, production, winner });
                }
            }
        }
        for ((reduction, claim), kept) in core.reductions.iter().zip(claims).zip(kept) {
            row.reductions.push((reduction.item.production, claim, self.sets.pool.intern(&kept)));
        }
        Ok(())
    }

    /// Joins the start states into one. They are the first rows.
    ///
    /// ```text
    /// row 0 -+- start symbol --> accepting -- $ --> last
    ///        +- First ---------> @top -> First •                  only with several starts
    ///        +- ‹Second› ------> row 1 -- Second --> @top -> ‹Second› Second •
    /// ```
    fn add_starts(&self, rows: &mut Vec<GivenState>, core_count: usize) {
        let grammar = self.marked.grammar;
        let end = self.end;
        let first_added = rows.len();
        // Adds a row of one item, with a core of its own.
        let add = |rows: &mut Vec<GivenState>, item: Item| {
            let core = Row::new(core_count + rows.len() - first_added);
            let is_reduced = grammar.rest(item).is_empty() && item.production != Production::ACCEPT;
            let reductions = Vec::from_iter(is_reduced.then_some((item.production, end, end)));
            rows.push(GivenState {
                core,
                kernel: vec![(item, end)],
                reductions,
                ..GivenState::default()
            });
            Row::new(rows.len() - 1)
        };
        let enter = |rows: &mut Vec<GivenState>, row: usize, head: Nonterminal, target: Row| {
            rows[row].gotos.retain(|&(known, ..)| known != head);
            rows[row].gotos.push((head, target, end));
        };
        if self.automaton.starts.len() > 1 {
            for (row, &production) in grammar.alternatives(grammar.start()).iter().enumerate() {
                let (head, _) = self.automaton.starts[row];
                let complete = add(rows, self.marked.end(production));
                enter(rows, row, head, complete);
                if let &[Symbol::Terminal(entry), _] = grammar.body(production) {
                    rows[0].shifts.push((entry, Row::new(row)));
                    rows[row].kernel = vec![(Item { production, dot: 1 }, end)];
                }
            }
        }
        let accept = |dot| Item { production: Production::ACCEPT, dot };
        rows[0].kernel = vec![(accept(0), end)];
        let accepting = add(rows, accept(1));
        let last = add(rows, accept(2));
        enter(rows, 0, grammar.start(), accepting);
        rows[accepting.index()].shifts.push((Terminal::END, last));
    }
}
