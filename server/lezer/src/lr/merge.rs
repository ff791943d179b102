//! Merges the states of each core, unless they differ in which reductions contest a token.
//!
//! If the same reductions claim a token wherever any does, uniting the lookaheads brings no new
//! pair of them together. So states stay apart only if they differ on a token that is not like
//! that, or lead to states that do. Contests with a shift are not looked at: the merged state has
//! such a contest if any of its states has.

use grammar_analysis::lr::SetId;
use grammar_analysis::{Cancel, Limit, Outcome, TokenSet, Work};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::sets::{Lists, Sets};
use super::{Automaton, State};
use crate::classes::Classes;

/// A step is one state or transition in one round of refining.
const WORK: Limit = Limit { unit: "steps to merge Lezer's states", most: 400_000_000 };
/// Past it there is no table, and so no counterexample or report. The check itself stands.
pub const MOVES: Limit = Limit { unit: "transitions in Lezer's table", most: 6_000_000 };

/// For each class: its first state, and the union of its states' values.
pub fn united(
    automaton: &Automaton,
    classes: &Classes,
    sets: &mut Sets,
) -> Vec<(State, Vec<SetId>)> {
    let mut united = Vec::<(State, Vec<SetId>)>::with_capacity(classes.count);
    for (state, &class) in automaton.states().zip(&classes.of) {
        match united.get_mut(class as usize) {
            None => united.push((state, automaton.values(state).collect())),
            Some((first, values)) => {
                debug_assert_eq!(automaton.core_number(*first), automaton.core_number(state));
                for (all, own) in values.iter_mut().zip(automaton.values(state)) {
                    *all = sets.union(*all, own);
                }
            }
        }
    }
    debug_assert_eq!(united.len(), classes.count);
    united
}

/// `cores` has a class for each core, which is the most that could be merged.
pub fn merged(
    automaton: &Automaton,
    cores: &Classes,
    sets: &mut Sets,
    cancel: &Cancel,
) -> Outcome<Classes> {
    let divisive = divisive_tokens(automaton, cores, sets, cancel)?;
    let mut classes = Classes::by(automaton.states().zip(&cores.of).map(|(state, &core)| {
        let tokens = divisive[core as usize];
        (core, (tokens != SetId::EMPTY).then(|| claims_among(automaton, state, tokens, sets)))
    }));
    // A class must have one target for each symbol. Splitting one may break that for those that
    // lead to it, so this goes on until a round splits none.
    let mut work = Work::new(WORK, cancel);
    let mut known_count = cores.count;
    while classes.count > known_count {
        known_count = classes.count;
        classes = split_by_targets(automaton, &classes, &mut work)?;
    }
    Ok(classes)
}

/// For each of the state's reductions, which of the tokens it claims.
fn claims_among(automaton: &Automaton, state: State, tokens: SetId, sets: &mut Sets) -> Vec<SetId> {
    let reductions = automaton.core(state).reductions.iter();
    reductions.map(|it| sets.intersection(automaton.lookahead(state, it.source), tokens)).collect()
}

/// By core: the tokens that different reductions claim in different states of it.
fn divisive_tokens(
    automaton: &Automaton,
    cores: &Classes,
    sets: &mut Sets,
    cancel: &Cancel,
) -> Outcome<Vec<SetId>> {
    // The candidates are those that two reductions would claim if the whole core were merged.
    let mut contested = Vec::new();
    for (state, values) in united(automaton, cores, sets) {
        let claims = automaton.core(state).reductions.iter().map(|it| values[it.source as usize]);
        let (_, twice) = sets.taken_and_contested(SetId::EMPTY, &claims.collect_vec());
        contested.push(twice);
    }
    // Many states claim those alike, so each way is looked at once.
    let mut ways = IndexSet::<_, FxBuildHasher>::default();
    for (state, &core) in automaton.states().zip(&cores.of) {
        let core = core as usize;
        if contested[core] != SetId::EMPTY {
            ways.insert((core, claims_among(automaton, state, contested[core], sets)));
        }
    }
    let mut first_claimants = FxHashMap::default();
    let mut divisive = vec![TokenSet::new(); cores.count];
    for (core, claims) in ways {
        for token in sets.pool[contested[core]].iter() {
            let claimants =
                claims.iter().positions(|&claim| sets.pool[claim].contains(token)).collect_vec();
            if claimants.is_empty() {
                continue;
            }
            let first = first_claimants.entry((core, token)).or_insert_with(|| claimants.clone());
            if *first != claimants {
                divisive[core].insert(token);
            }
        }
        cancel.check()?;
    }
    Ok(divisive.iter().map(|tokens| sets.pool.intern(tokens)).collect())
}

/// States of one class have one core, so they list their moves in the same order.
fn split_by_targets(automaton: &Automaton, classes: &Classes, work: &mut Work) -> Outcome<Classes> {
    let mut signatures = Lists::default();
    let mut signature = Vec::new();
    let mut of = Vec::new();
    for state in automaton.states() {
        signature.clear();
        signature.push(classes.of[state.index()]);
        signature.extend(automaton.moves(state).map(|(_, target)| classes.of[target.index()]));
        let (class, _) = signatures.intern(&signature);
        of.push(class);
        work.spend(signature.len())?;
        MOVES.check(signatures.cell_count())?;
    }
    Ok(Classes { of, count: signatures.len() })
}
