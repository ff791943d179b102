use itertools::Itertools;

use super::*;
use crate::testing::{grammar, language, random_grammars};
use crate::{Analysis, Cancel, Grammar, Outcome};

fn rewritten(before: &Grammar, rewrite: impl Fn(&mut Draft) -> Outcome<()>) -> Analysis {
    let (analysis, cancel) = (Analysis::new(before.clone()), Cancel::default());
    let mut draft = Draft::new(&analysis, &cancel, |it| Draft::plain_parts(before, it));
    rewrite(&mut draft).unwrap_or_else(|error| panic!("{error}: {}", shown(before)));
    draft.drop_orphans();
    Analysis::new(draft.to_grammar())
}

fn shown(grammar: &Grammar) -> String {
    grammar.productions().map(|it| grammar.show_production(it)).join("; ")
}

/// On random grammars with ε and cycles, the rewrite keeps the language and reaches its goal.
fn check(seed: u64, rewrite: impl Fn(&mut Draft) -> Outcome<()>, goal: impl Fn(&Analysis) -> bool) {
    let productive = |it: &Grammar| crate::Usefulness::new(it).is_productive(it.start());
    for before in random_grammars(seed, 200).filter(productive) {
        let after = rewritten(&before, &rewrite);
        let story = || format!("{}\nbecame {}", shown(&before), shown(after.grammar()));
        assert_eq!(language(&before, 3), language(after.grammar(), 3), "{}", story());
        assert!(goal(&after), "{}", story());
    }
}

fn useful_bodies(analysis: &Analysis) -> impl Iterator<Item = &[crate::Symbol]> {
    analysis.usefulness().productions().iter().map(|&it| analysis.grammar().body(it))
}

#[test]
fn left_recursion_of_every_kind_goes() {
    check(21, |it| remove_left_recursion(it, None), |it| it.left_recursion().is_empty());
}

#[test]
fn factoring_leaves_no_common_first_symbol() {
    let factor_all =
        |draft: &mut Draft| draft.heads().into_iter().try_for_each(|it| left_factor(draft, it));
    check(22, factor_all, |it| {
        let grammar = it.grammar();
        grammar.productions().map(|it| (grammar.head(it), grammar.body(it).first())).all_unique()
    });
}

#[test]
fn epsilon_cycles_units_and_useless_rules_go() {
    check(23, remove_epsilon, |it| {
        it.grammar()
            .nonterminals()
            .all(|head| head == it.grammar().start() || !it.usefulness().is_nullable(head))
    });
    check(24, remove_cycles, |it| it.cycles().is_empty());
    check(25, remove_unit_rules, |it| {
        it.cycles().is_empty()
            && useful_bodies(it).all(|body| body.len() != 1 || body[0].terminal().is_some())
    });
    check(26, remove_useless, |it| useful_bodies(it).count() == it.grammar().production_bound());
}

#[test]
fn a_large_component_does_not_blow_up() {
    let rule = |it| format!("n{it} -> n{0} x | n{0} y | n{1} z | t", (it + 1) % 30, (it + 7) % 30);
    let before = grammar(&(0..30).map(rule).join("\n"));
    let after = rewritten(&before, |it| remove_left_recursion(it, None));
    assert!(after.left_recursion().is_empty() && after.grammar().production_bound() < 130);
}

#[test]
fn samples_are_the_language_when_it_is_small() {
    for grammar in random_grammars(27, 60) {
        let (expected, start) = (language(&grammar, 3), grammar.start());
        let samples = Samples::new(&Analysis::new(grammar), 130, 0, &Cancel::default()).unwrap();
        assert_eq!(
            samples
                .of(start)
                .into_iter()
                .filter(|it| it.len() <= 3)
                .collect::<std::collections::BTreeSet<_>>(),
            expected
        );
    }
}
