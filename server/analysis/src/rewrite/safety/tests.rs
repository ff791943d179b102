use fastrand::Rng;
use itertools::Itertools;

use super::*;
use crate::lr::{Action, table_accepts};
use crate::testing::{grammar, language, random_grammar_text, with_random_precedence};
use crate::{Cancel, LrMethod};

fn parser(analysis: &Analysis) -> Parser<'_> {
    Parser { analysis, table: analysis.lr(LrMethod::Lalr1, &Cancel::default()).unwrap() }
}

/// The lost and the regrouped input.
fn differences(old: &str, new: &str) -> [Option<String>; 2] {
    let [old, new] = [old, new].map(|text| Analysis::new(grammar(text)));
    let found = compare_parsers(parser(&old), parser(&new), &Cancel::default()).unwrap();
    let shown = |tokens: Vec<Terminal>| tokens.iter().map(|&it| old.grammar().name(it)).join(" ");
    [found.lost.map(shown), found.regrouped.map(shown)]
}

/// Pairs of one random grammar under two sets of declarations.
fn redeclarations(seed: u64, count: usize) -> impl Iterator<Item = [String; 2]> {
    let mut random = Rng::with_seed(seed);
    (0..count).map(move |_| {
        let text = random_grammar_text(&mut random);
        [(); 2].map(|()| with_random_precedence(&text, &mut random))
    })
}

#[test]
fn levels_must_group_as_the_declarations_do() {
    let declared = "%left +\n%left *\nE -> E + E | E * E | n";
    assert_eq!(differences(declared, "E -> E + T | T\nT -> T * n | n"), [None, None]);
    let [lost, regrouped] = differences(declared, "E -> E + n | E * n | n");
    assert!(lost.is_none() && regrouped.is_some_and(|it| it.contains("+ n * n")));
    // Without declarations, every input with two operators meets a conflict.
    assert_eq!(differences("E -> E + E | E * E | n", "E -> E + n | E * n | n"), [None, None]);
    assert!(differences("%nonassoc <\nE -> E < E | n", "E -> E < n | n")[1].is_some());
}

#[test]
fn a_loss_deep_in_a_sentence_is_found() {
    let rules = "S -> a b c d f g h i P\nP -> E < P , P > | E , E | p\nE -> E < E | E > E | n";
    let [lost, _] = differences(&format!("%left < >\n{rules}"), &format!("%nonassoc < >\n{rules}"));
    assert!(lost.is_some_and(|it| it.starts_with("a b c d f g h i")));
}

#[test]
fn no_short_sentence_is_lost_unnoticed() {
    let mut losses = 0;
    for texts in redeclarations(41, 400) {
        let [old, new] = texts.each_ref().map(|text| Analysis::new(grammar(text)));
        let tokens = paired_tokens(old.grammar(), new.grammar());
        let is_lost = |sentence: &Vec<Terminal>| {
            let renumbered = sentence.iter().map(|it| tokens[it.index()].unwrap()).collect_vec();
            table_accepts(old.grammar(), parser(&old).table, sentence)
                && !table_accepts(new.grammar(), parser(&new).table, &renumbered)
        };
        if language(old.grammar(), 4).iter().any(is_lost) {
            losses += 1;
            assert!(differences(&texts[0], &texts[1])[0].is_some(), "{texts:?}");
        }
    }
    assert!(losses > 5, "{losses}");
}

/// By walking both tables side by side.
fn has_same_actions(old: Parser, new: Parser) -> bool {
    let tokens = paired_tokens(old.grammar(), new.grammar());
    let reduction = |action| if let Action::Reduce(it) = action { Some(it) } else { None };
    old.table.states().iter().all(|&state| {
        let mut path = old.table.path_to(state).into_iter();
        let twin = path.try_fold(crate::lr::State::START, |at, symbol| {
            let token = symbol.terminal().and_then(|it| tokens[it.index()]);
            new.table.automaton().transition(at, token.map_or(symbol, Into::into))
        });
        old.grammar().terminals().all(|token| {
            let now = tokens[token.index()].and_then(|it| new.table.actions(twin?, it).next());
            old.table.actions(state, token).next().map(reduction) == now.map(reduction)
        })
    })
}

#[test]
fn settling_the_contested_cells_again_agrees_with_a_new_table() {
    let (mut same, mut changed) = (0, 0);
    for texts in redeclarations(42, 600) {
        let [old, new] = texts.each_ref().map(|text| Analysis::new(grammar(text)));
        let found = redeclared(parser(&old), new.grammar()).unwrap();
        let expected = has_same_actions(parser(&old), parser(&new));
        assert_eq!(found.keeps_every_action(), expected, "{texts:?}");
        if expected {
            assert_eq!(found.counts(), parser(&new).table.counts(), "{texts:?}");
        }
        *if expected { &mut same } else { &mut changed } += 1;
    }
    assert!(same > 50 && changed > 50, "{same} {changed}");
    let old = Analysis::new(grammar("S -> a | b"));
    assert_eq!(redeclared(parser(&old), &grammar("S -> a | c")), None);
}
