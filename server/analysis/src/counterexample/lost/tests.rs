//! Losses against plain enumeration, and a table run that shares no code with the search.

use itertools::Itertools;

use super::*;
use crate::lr::{LrTable, State};
use crate::testing::{grammar, language, random_grammar_text, with_random_precedence};
use crate::{Analysis, Grammar, LrMethod};

fn losses(analysis: &Analysis, method: LrMethod) -> Vec<(Conflict, Option<Loss>)> {
    let cancel = Cancel::default();
    let explainer = LrExplainer::new(analysis, method, &cancel).unwrap().with_loss_steps(20_000);
    let conflicts = explainer.table.conflicts().iter();
    conflicts.map(|it| (it.clone(), explainer.lost(it, &cancel).unwrap())).collect()
}

#[track_caller]
fn check(text: &str, expected: &[&str]) {
    let analysis = Analysis::new(grammar(text));
    let shown = |loss: Loss| {
        let mut words = loss.sentence.iter().map(|&it| analysis.grammar().name(it)).collect_vec();
        words.insert(loss.point, "•");
        format!("{} ({:?})", words.join(" "), loss.remedy)
    };
    let found = losses(&analysis, LrMethod::Lalr1).into_iter();
    let found = found.map(|(_, loss)| loss.map_or("none".to_owned(), shown)).collect_vec();
    assert_eq!(found, expected);
}

#[test]
fn a_dangling_else_and_an_ambiguous_sum_lose_nothing() {
    check("S -> if S | if S else S | x", &["none"]);
    check("E -> E + E | n", &["none"]);
}

#[test]
fn an_optional_token_that_is_always_taken() {
    check("S -> A a b\nA -> a | ε", &["• a b (Always)"]);
}

#[test]
fn each_conflict_has_a_loss_of_its_own() {
    let text = "S -> a A d | b B d | a B f | b A f\nA -> c\nB -> c";
    check(text, &["b c • d (Always)", "a c • f (Always)"]);
}

#[test]
fn a_loss_far_from_its_conflict() {
    check(
        "S -> p q r A x L y | p q r B x L z\nA -> a\nB -> a\nL -> ( M M M )\nM -> [ m ] | M m",
        &["p q r a • x ( [ m ] [ m ] [ m ] ) z (Always)"],
    );
}

#[test]
fn a_list_that_needs_the_other_choice_only_at_its_end() {
    check("S -> ( ( x , L , ) )\nL -> x | x , L", &["( ( x , x • , ) ) (Always)"]);
}

#[test]
fn a_harmless_conflict_is_not_blamed_for_a_later_one() {
    let analysis = Analysis::new(grammar("S -> i S | i S e S | A a\nA -> a | ε"));
    for (conflict, loss) in losses(&analysis, LrMethod::Lalr1) {
        assert_eq!(loss.is_none(), analysis.grammar().name(conflict.token) == "e");
    }
}

#[test]
fn a_sentence_may_need_two_choices() {
    let text = "S -> A x y | B x C c\nA -> a\nB -> a\nC -> ε | D\nD -> c D | c";
    let analysis = Analysis::new(grammar(text));
    let (_, loss) = losses(&analysis, LrMethod::Lalr1).swap_remove(0);
    assert_eq!(loss.map(|it| (it.sentence.len(), it.remedy)), Some((3, Remedy::WithLaterChoices)));
}

#[test]
fn what_precedence_forbids_is_no_loss() {
    check("%nonassoc <\nS -> E | S S\nE -> E < E | n", &["none"]);
}

#[test]
fn an_exponential_run_is_given_up() {
    let doubling = (0..40).map(|it| format!("N{it} -> N{0} N{0}\n", it + 1)).join("");
    check(&format!("S -> A a | N0 b\nA -> a | ε\n{doubling}N40 -> ε"), &["• a (Always)"]);
}

/// Runs the table with `choose` picking among a cell's actions. A long run counts as endless.
fn accepts(
    grammar: &Grammar,
    table: &LrTable,
    sentence: &[Terminal],
    mut choose: impl FnMut(State, Terminal, Action) -> Action,
) -> bool {
    let (mut stack, mut point) = (vec![State::START], 0);
    for _ in 0..50 * (sentence.len() + 4) {
        let state = stack[stack.len() - 1];
        let token = sentence.get(point).copied().unwrap_or(Terminal::END);
        match table.actions(state, token).next().map(|it| choose(state, token, it)) {
            None => return false,
            Some(Action::Accept) => return true,
            Some(Action::Shift(target)) => {
                stack.push(target);
                point += 1;
            }
            Some(Action::Reduce(production)) => {
                stack.truncate(stack.len() - grammar.body(production).len());
                let head = grammar.head(production);
                stack.extend(table.automaton().transition(stack[stack.len() - 1], head));
            }
        }
    }
    false
}

#[test]
fn random_grammars_have_no_false_loss_and_none_is_missed() {
    let mut random = fastrand::Rng::with_seed(12);
    let (mut losing, mut harmless) = (0, 0);
    for round in 0..200 {
        let plain = random_grammar_text(&mut random);
        let has_precedence = round % 3 == 0;
        let text = if has_precedence { with_random_precedence(&plain, &mut random) } else { plain };
        let analysis = Analysis::new(grammar(&text));
        let method = [LrMethod::Lalr1, LrMethod::Lalr1, LrMethod::Slr1, LrMethod::Lr1][round % 4];
        let (grammar, cancel) = (analysis.grammar(), Cancel::default());
        let table = analysis.lr(method, &cancel).unwrap();
        if !(1..=8).contains(&table.conflicts().len()) {
            continue;
        }
        let by_default = |sentence: &[Terminal]| accepts(grammar, table, sentence, |_, _, it| it);
        let sentences = language(grammar, 5);
        let found = losses(&analysis, method);
        for (conflict, loss) in &found {
            let Some(Loss { sentence, needed, remedy, .. }) = loss else { continue };
            assert!(!by_default(sentence), "{text}");
            assert!(sentence.len() > 5 || sentences.contains(sentence), "{text}");
            let flipped = accepts(grammar, table, sentence, |state, token, default| {
                let is_here = (state, token) == (conflict.state, conflict.token);
                if is_here { Action::Reduce(*needed) } else { default }
            });
            assert_eq!(flipped, *remedy == Remedy::Always, "{text}");
        }
        let is_found = found.iter().any(|(_, loss)| loss.is_some());
        if !has_precedence && !sentences.iter().all(|it| by_default(it)) {
            assert!(is_found, "{text}");
        }
        *(if is_found { &mut losing } else { &mut harmless }) += 1;
    }
    assert!(losing >= 10 && harmless >= 5, "{losing} and {harmless}");
}
