use std::collections::BTreeSet;

use itertools::Itertools;

use super::*;
use crate::testing::llk_reference::{PlainLlk, random_predictive_grammars};
use crate::testing::{grammar, random_grammars};
use crate::{Analysis, Cancel, Grammar, Stopped, Symbol};

fn samples(seed: u64, count: usize) -> impl Iterator<Item = Analysis> {
    let grammars = random_grammars(seed, count / 3).chain(random_predictive_grammars(seed, count));
    grammars.map(Analysis::new)
}

fn shown(grammar: &Grammar) -> String {
    grammar.productions().map(|it| grammar.show_production(it)).join("; ")
}

fn plain(strings: &[Lookahead]) -> BTreeSet<Vec<Terminal>> {
    strings.iter().map(|it| it.to_vec()).collect()
}

/// Whether it is LL(k), and whether it is strong LL(k).
fn classes(text: &str, k: usize) -> (bool, bool) {
    let analysis = Analysis::new(grammar(text));
    let verdict = analysis.llk(k, &Cancel::default()).unwrap();
    (verdict.is_member(), verdict.is_strong().unwrap())
}

#[test]
fn verdicts_agree_with_the_sets_of_every_context() {
    let (cancel, mut only_full, mut only_longer) = (Cancel::default(), 0, 0);
    for analysis in samples(1, 700) {
        let grammar = analysis.grammar();
        let mut was_member = analysis.ll1(&cancel).unwrap().conflict_count() == 0;
        for k in 2..=3 {
            let (expected, verdict) =
                (PlainLlk::new(grammar, k), analysis.llk(k, &cancel).unwrap());
            let found = verdict.conflicts.iter().map(|it| grammar.head(it.productions[0]));
            let conflicts = expected.conflicts();
            let heads: BTreeSet<_> =
                conflicts.iter().map(|(pair, _)| grammar.head(pair[0])).collect();
            assert_eq!(found.collect::<BTreeSet<_>>(), heads, "k = {k}: {}", shown(grammar));
            for it in &verdict.conflicts {
                assert!(conflicts.contains(&(it.productions, it.lookahead.to_vec())));
            }
            assert_eq!(
                verdict.is_strong(),
                Ok(expected.is_strong()),
                "k = {k}: {}",
                shown(grammar)
            );
            only_full += usize::from(verdict.is_member() && !expected.is_strong());
            only_longer += usize::from(verdict.is_member() && !was_member);
            was_member = verdict.is_member();
        }
    }
    assert!(only_full >= 5 && only_longer >= 50, "{only_full} {only_longer}");
}

#[test]
fn a_settled_choice_needs_just_the_tokens_that_it_names() {
    let cancel = Cancel::default();
    for analysis in samples(2, 200) {
        let grammar = analysis.grammar();
        let conflicts = [1, 2, 3].map(|k| PlainLlk::new(grammar, k).conflicts());
        for head in grammar.nonterminals() {
            let is_clear =
                |all: &BTreeSet<([_; 2], _)>| all.iter().all(|it| grammar.head(it.0[0]) != head);
            let expected = conflicts.iter().position(is_clear).map(|index| index + 1);
            let rivals = analysis.usefulness().alternatives(head);
            let found = match Search::new(&analysis, rivals, &cancel).decide(3).unwrap() {
                Decision::Settled { tokens } => Some(tokens),
                Decision::Conflict(_) => None,
            };
            assert_eq!(found, expected, "{}", shown(grammar));
        }
    }
}

#[test]
fn sets_and_tables_agree_with_the_plain_fixed_point() {
    let cancel = Cancel::default();
    for (analysis, k) in samples(3, 150).zip([2, 3].into_iter().cycle()) {
        let grammar = analysis.grammar();
        let (expected, mut strings) =
            (PlainLlk::new(grammar, k), Strings::new(&analysis, k, &cancel));
        for head in grammar.nonterminals() {
            let first = strings.first(head, usize::MAX).unwrap().strings;
            assert_eq!(plain(&first), expected.first(&[head.into()]), "{}", shown(grammar));
            let follow = strings.follow(head, usize::MAX).unwrap().strings;
            assert_eq!(plain(&follow), expected.follow(head), "{}", shown(grammar));
        }
        let strong = Table::strong(&analysis, k, &cancel).unwrap();
        let full = Table::full(&analysis, k, &cancel).unwrap();
        for row in strong.rows.iter().chain(&full.rows) {
            let context = row.context.as_deref().map_or_else(|| expected.follow(row.head), plain);
            for &production in analysis.usefulness().alternatives(row.head) {
                let cells = row.cells.iter().filter(|it| it.productions.contains(&production));
                let found = cells.map(|it| it.lookahead.clone()).collect_vec();
                assert_eq!(plain(&found), expected.predict(production, &context));
            }
        }
        let rows = full.rows.iter().map(|row| (row.head, plain(row.context.as_ref().unwrap())));
        assert_eq!(rows.collect::<BTreeSet<_>>(), expected.contexts);
    }
}

#[test]
fn a_shortened_row_predicts_what_the_whole_one_does() {
    let cancel = Cancel::default();
    for analysis in samples(4, 100) {
        for head in analysis.grammar().nonterminals() {
            let mut strings = Strings::new(&analysis, 3, &cancel);
            let [whole, short] =
                [false, true].map(|it| strings.cells(head, it, usize::MAX).unwrap());
            for cell in whole {
                let mut fitting =
                    short.iter().filter(|it| cell.lookahead.starts_with(&it.lookahead));
                assert_eq!(fitting.next().unwrap().productions, cell.productions);
                assert_eq!(fitting.next(), None);
            }
        }
    }
}

#[test]
fn textbook_grammars() {
    let by_context = "S -> a A a a | b A b a\nA -> b | ε";
    assert_eq!([2, 3].map(|k| classes(by_context, k)), [(true, false), (true, true)]);
    let eight_alike = "S -> a a a a a a a a b | a a a a a a a a c";
    assert_eq!([8, 9].map(|k| classes(eight_alike, k)), [(false, false), (true, true)]);
    assert_eq!(classes("S -> A | B\nA -> a A b | 0\nB -> a B b b | 1", 9), (false, false));
    assert_eq!(classes("E -> E + n | n", 9), (false, false));
}

#[test]
fn long_lists_of_tokens_do_not_multiply() {
    let words = (0..300).map(|it| format!("w{it}")).join(" | ");
    let text = format!("S -> W W W W W W W W x | W W W W W W W W y\nW -> {words}");
    assert_eq!([8, 9].map(|k| classes(&text, k)), [(false, false), (true, true)]);
    let analysis = Analysis::new(grammar(&text));
    let cancel = Cancel::default();
    let first = Strings::new(&analysis, 9, &cancel).first(analysis.grammar().start(), 3).unwrap();
    assert!(first.is_cut && first.strings.len() == 3);
    assert!(matches!(Table::new(&analysis, 9, &cancel), Err(Stopped::Limit(_))));
}

#[test]
fn a_stack_matches_the_longest_prefix_of_its_sentences() {
    let cancel = Cancel::default();
    for analysis in samples(5, 60) {
        let grammar = analysis.grammar();
        let stack = [grammar.start(), grammar.start()].map(Symbol::from);
        let starts = PlainLlk::new(grammar, 3).first(&stack);
        let mut prefixes = Prefixes::new(&analysis, &cancel);
        for tokens in vec![grammar.terminals(); 3].into_iter().multi_cartesian_product() {
            let common =
                |start: &Vec<_>| start.iter().zip(&tokens).take_while(|(a, b)| a == b).count();
            let (matched, _) = prefixes.matched(stack.into_iter(), &tokens).unwrap();
            assert_eq!(matched, starts.iter().map(common).max().unwrap_or(0));
        }
    }
}
