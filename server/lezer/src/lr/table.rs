//! The automaton as an [`LrTable`], which counterexamples and the report read. The check itself
//! needs none. A large automaton is merged first, as far as that changes no action.
//!
//! The table has one start state and accepts, as every other does. So it has a few states that
//! Lezer lacks, and it reduces top rules at the end of the input.

use std::hash::Hash;

use grammar_analysis::lr::SetId;
use grammar_analysis::lr::{
    Conflict, GivenState, GivenTable, LrTable, Resolution, State as Row, Winner,
};
use grammar_analysis::{
    Cancel, Item, Limit, LrMethod, Nonterminal, Outcome, Production, Symbol, Terminal, TokenSet,
};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::actions::Referee;
use super::sets::{Lists, Sets};
use super::{Automaton, Clash, Marked, Rival, State};

/// Up to this many states, a person may want to see each canonical one.
const MOST_UNMERGED: usize = 2000;
const WORK: Limit = Limit { unit: "steps to merge Lezer's states", most: 400_000_000 };
const MOVES: Limit = Limit { unit: "transitions in Lezer's table", most: 6_000_000 };

/// For each canonical state its row, counting in order of first appearance.
struct Classes {
    of: Vec<u32>,
    count: usize,
}

impl Classes {
    fn by<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> Self {
        let mut distinct = IndexSet::<K, FxBuildHasher>::default();
        let of = keys.map(|key| distinct.insert_full(key).0 as u32).collect();
        Self { of, count: distinct.len() }
    }

    fn row(&self, state: State) -> Row {
        Row::new(self.of[state.index()] as usize)
    }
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
    let (method, classes) = match automaton.state_count() <= MOST_UNMERGED {
        true => (LrMethod::Lr1, Classes::by(automaton.states())),
        false => (LrMethod::Ielr1, merged(automaton, &cores, &mut sets, cancel)?),
    };
    let end = sets.pool.of([Terminal::END]);
    let mut maker =
        RowMaker { marked, automaton, referee: Referee::new(marked, automaton), sets, end };
    let (mut rows, mut moves) = (Vec::new(), 0);
    for (state, values) in united(automaton, &classes, &mut maker.sets) {
        let row = GivenState { core: cores.row(state), ..maker.row(state, &values, &classes)? };
        moves += row.shifts.len() + row.gotos.len();
        MOVES.check(moves).and(cancel.check())?;
        rows.push(row);
    }
    maker.add_starts(&mut rows, cores.count);
    let conflict = |clash: &Clash| {
        let rival =
            if let Rival::Reduce(production) = clash.rival { Some(production) } else { None };
        let reductions = rival.into_iter().chain([clash.reduction]).sorted().collect();
        Conflict {
            state: classes.row(clash.state),
            token: clash.token,
            shifts: rival.is_none(),
            reductions,
        }
    };
    let conflicts = clashes.iter().map(conflict).collect();
    let state_count = automaton.state_count();
    Ok(GivenTable { method, pool: maker.sets.pool, states: rows, conflicts, state_count }.into())
}

/// For each class: its first state, and the union of its states' values.
fn united(automaton: &Automaton, classes: &Classes, sets: &mut Sets) -> Vec<(State, Vec<SetId>)> {
    let mut united = Vec::<(State, Vec<SetId>)>::with_capacity(classes.count);
    for state in automaton.states() {
        match united.get_mut(classes.row(state).index()) {
            None => united.push((state, automaton.values(state).collect())),
            Some((_, all)) => {
                all.iter_mut()
                    .zip(automaton.values(state))
                    .for_each(|(all, own)| *all = sets.union(*all, own));
            }
        }
    }
    united
}

/// States of one core are merged unless they, or states that they lead to, differ in which
/// reductions contest a token.
fn merged(
    automaton: &Automaton,
    cores: &Classes,
    sets: &mut Sets,
    cancel: &Cancel,
) -> Outcome<Classes> {
    let mut contested = Vec::new();
    for (state, values) in united(automaton, cores, sets) {
        let claims = automaton.core(state).reductions.iter().map(|it| values[it.source as usize]);
        let (_, twice) = sets.taken_and_contested(SetId::EMPTY, &claims.collect_vec());
        contested.push(twice);
    }
    // For each core and contested token, the one set of reductions that all its states agree on.
    let mut claims = FxHashMap::default();
    let mut divisive = vec![TokenSet::new(); cores.count];
    let share = |state, among: SetId, sets: &mut Sets| {
        let reductions = automaton.core(state).reductions.iter();
        reductions
            .map(|it| sets.intersection(automaton.lookahead(state, it.source), among))
            .collect_vec()
    };
    let mut seen = IndexSet::<_, FxBuildHasher>::default();
    for state in automaton.states() {
        let core = cores.row(state).index();
        seen.extend(
            (contested[core] != SetId::EMPTY).then(|| (core, share(state, contested[core], sets))),
        );
    }
    for (core, shares) in seen {
        for token in sets.pool[contested[core]].iter() {
            let claimants =
                shares.iter().positions(|&share| sets.pool[share].contains(token)).collect_vec();
            if !claimants.is_empty()
                && *claims.entry((core, token)).or_insert_with(|| claimants.clone()) != claimants
            {
                divisive[core].insert(token);
            }
        }
        cancel.check()?;
    }
    let divisive = divisive.iter().map(|tokens| sets.pool.intern(tokens)).collect_vec();
    let mut classes = Classes::by(automaton.states().map(|state| {
        let core = cores.row(state).index();
        (core, (divisive[core] != SetId::EMPTY).then(|| share(state, divisive[core], sets)))
    }));
    let (mut work, mut known_count) = (0, cores.count);
    while std::mem::replace(&mut known_count, classes.count) < classes.count {
        let (mut signatures, mut signature, mut of) = (Lists::default(), Vec::new(), Vec::new());
        for state in automaton.states() {
            signature.clear();
            signature.push(classes.of[state.index()]);
            signature.extend(automaton.moves(state).map(|(_, target)| classes.of[target.index()]));
            of.push(signatures.intern(&signature).0);
            work += signature.len();
            WORK.check(work).and(MOVES.check(signatures.cell_count())).and(cancel.check())?;
        }
        classes = Classes { of, count: signatures.len() };
    }
    Ok(classes)
}

struct RowMaker<'a> {
    marked: Marked<'a>,
    automaton: &'a Automaton,
    referee: Referee<'a>,
    sets: Sets,
    end: SetId,
}

impl RowMaker<'_> {
    fn row(&mut self, state: State, values: &[SetId], classes: &Classes) -> Outcome<GivenState> {
        let (automaton, Marked { grammar, notes }) = (self.automaton, self.marked);
        let closure = automaton.closure(state);
        let follows: FxHashMap<_, _> =
            closure.heads.iter().map(|&(head, source)| (head, values[source as usize])).collect();
        let mut row = GivenState::default();
        for (symbol, target) in automaton.moves(state) {
            match symbol {
                Symbol::Terminal(token) => row.shifts.push((token, classes.row(target))),
                Symbol::Nonterminal(head) => {
                    row.gotos.push((
                        head,
                        classes.row(target),
                        follows.get(&head).copied().unwrap_or_default(),
                    ));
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
    fn add_starts(&self, rows: &mut Vec<GivenState>, core_count: usize) {
        let (grammar, end, first_added) = (self.marked.grammar, self.end, rows.len());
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
        let (accepting, last) = (add(rows, accept(1)), add(rows, accept(2)));
        enter(rows, 0, grammar.start(), accepting);
        rows[accepting.index()].shifts.push((Terminal::END, last));
    }
}
