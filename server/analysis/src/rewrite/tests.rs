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

/// Tries a cure on every rule of random grammars and of some lists. It must keep the language
/// wherever it applies, and apply often enough for that to mean something.
fn check_cure(fewest: usize, cure: impl Fn(&mut Draft, crate::Nonterminal) -> Outcome<bool>) {
    let lists = [
        "S -> [ L , ] | [ L ]\nL -> x | y z | x , L | y z , L",
        "S -> L x\nL -> ε | x y L | z L",
        "S -> S , L | L\nL -> x | x , L",
        "S -> S M | ε\nM -> L | y\nL -> ε | L x",
        "S -> L S | L\nL -> ε | L x",
        "S -> S M | M | M y\nM -> L | y\nL -> x | L x",
        "S -> A x | B y\nA -> a | A b\nB -> B b | a",
        "S -> A x | B y\nA -> a | A B\nB -> a | B A",
    ];
    let mut applied = 0;
    for before in lists.map(grammar).into_iter().chain(random_grammars(28, 120)) {
        let (analysis, cancel) = (Analysis::new(before.clone()), Cancel::default());
        let expected = std::cell::LazyCell::new(|| language(&before, 4));
        for head in before.nonterminals().filter(|&it| analysis.usefulness().is_useful(it)) {
            let mut draft = Draft::new(&analysis, &cancel, |it| Draft::plain_parts(&before, it));
            if cure(&mut draft, head).unwrap() && !draft.touched().is_empty() {
                applied += 1;
                let after = draft.to_grammar();
                assert_eq!(*expected, language(&after, 4), "{}\n{}", shown(&before), shown(&after));
            }
        }
    }
    assert!(applied >= fewest, "{applied}");
}

#[test]
fn list_cures_keep_the_language() {
    check_cure(3, recurse_on_the_left);
    check_cure(5, unjoin_list);
    check_cure(3, |draft, outer| match inner_lists(draft, outer).first() {
        Some(&inner) => flatten_list(draft, outer, inner),
        None => Ok(false),
    });
    check_cure(10, make_non_empty);
}

#[test]
fn cures_that_put_off_a_choice_keep_the_language() {
    check_cure(20, |draft, rule| {
        let (grammar, usefulness) = (draft.analysis.grammar(), draft.analysis.usefulness());
        let uses = usefulness.uses(rule).iter().filter(|it| it.production.index() > 0);
        match uses.filter_map(|it| grammar.next_symbol(it.advanced())).next() {
            Some(follower) => move_follower_in(draft, rule, follower),
            None => Ok(false),
        }
    });
    check_cure(20, |draft, rule| {
        let uses = draft.analysis.usefulness().uses(rule);
        inline_at(draft, &uses[uses.len() - 1..]).map(|()| true)
    });
    check_cure(5, |draft, rule| {
        let is_optional = draft.analysis.usefulness().is_nullable(rule);
        Ok(is_optional && absorb_follow(draft, rule).is_ok())
    });
}

#[test]
fn only_what_is_written_twice_is_removed() {
    check_cure(10, |draft, head| {
        let mut alternatives = draft.analysis.grammar().alternatives(head).iter().copied();
        match alternatives.find(|&it| is_derived_by_others(draft.analysis, it, |_| true)) {
            Some(production) => remove_alternative(draft, production).map(|()| true),
            None => Ok(false),
        }
    });
    check_cure(2, |draft, twin| {
        let merge = |kept| merge_twins(draft, kept, twin);
        rules_before(twin).map(merge).find(|it| *it != Ok(false)).unwrap_or(Ok(false))
    });
}

fn rules_before(rule: crate::Nonterminal) -> impl Iterator<Item = crate::Nonterminal> {
    (1..rule.index()).map(crate::Nonterminal::new)
}

#[test]
fn a_loop_is_factored_with_a_separator_that_also_ends_it() {
    for text in
        ["S -> [ x R C ]\nR -> , x R | ε\nC -> , | ε", "S -> [ L , ]\nL -> x T\nT -> , L | ε"]
    {
        let before = grammar(text);
        let optional = before.nonterminals().nth(if text.contains('R') { 1 } else { 2 }).unwrap();
        let after = rewritten(&before, |draft| absorb_follow(draft, optional));
        assert_eq!(after.conflict_count(crate::Method::Ll1, &Cancel::default()), Ok(0), "{text}");
        assert_eq!(language(&before, 7), language(after.grammar(), 7));
    }
}
