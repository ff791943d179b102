use std::collections::BTreeSet;

use super::{Action, State};
use crate::testing::reference::{ItemSet, lr1_item_sets, merge_cores};
use crate::testing::{grammar, random_grammars};
use crate::{Analysis, Cancel, LrMethod, Terminal};

fn item_sets(analysis: &Analysis, method: LrMethod) -> Vec<ItemSet> {
    let grammar = analysis.grammar();
    let table = analysis.lr(method, &Cancel::default()).unwrap();
    let item_set = |&state: &State| {
        let items = table.automaton().items(grammar, analysis.usefulness(), state).into_iter();
        items
            .map(|it| (it, table.item_lookaheads(grammar, state, it).unwrap().iter().collect()))
            .collect()
    };
    let mut sets: Vec<ItemSet> = table.states().iter().map(item_set).collect();
    sets.sort();
    sets
}

#[test]
fn item_sets_agree_with_the_plain_construction() {
    for grammar in random_grammars(2, 300) {
        let canonical = lr1_item_sets(&grammar);
        let analysis = Analysis::new(grammar);
        assert!(item_sets(&analysis, LrMethod::Lr1).iter().eq(&canonical));
        assert!(item_sets(&analysis, LrMethod::Lalr1).iter().eq(&merge_cores(&canonical)));
    }
}

#[test]
fn ielr_has_conflicts_exactly_where_canonical_lr_has() {
    for grammar in random_grammars(3, 1000) {
        let analysis = Analysis::new(grammar);
        let [ielr, canonical] = [LrMethod::Ielr1, LrMethod::Lr1].map(|method| {
            let table = analysis.lr(method, &Cancel::default()).unwrap();
            let places = table.conflicts().iter();
            places.map(|it| (table.automaton().core(it.state), it.token)).collect::<BTreeSet<_>>()
        });
        assert_eq!(ielr, canonical);
    }
}

#[test]
fn states_are_numbered_as_in_textbooks() {
    let analysis = Analysis::new(grammar("E -> E + T | T\nT -> T * F | F\nF -> ( E ) | id"));
    let table = analysis.lr(LrMethod::Slr1, &Cancel::default()).unwrap();
    let path = |&state: &State| analysis.grammar().show_symbols(&table.path_to(state));
    let paths: Vec<_> = table.states().iter().map(path).collect();
    let expected = ["ε", "E", "T", "F", "(", "id", "E +", "T *", "( E", "E + T", "T * F", "( E )"];
    assert_eq!(paths, expected);
    assert!(table.actions(State::new(1), Terminal::END).eq([Action::Accept]));
}

#[test]
fn a_state_that_precedence_cuts_off_does_not_count() {
    let text = "%left x\nS -> A x | x x B\nA -> x\nB -> b | b";
    let analysis = Analysis::new(grammar(text));
    let table = analysis.lr(LrMethod::Lalr1, &Cancel::default()).unwrap();
    assert_eq!((table.states().len(), table.counts().total()), (5, 0));
}
