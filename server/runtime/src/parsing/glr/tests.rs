use grammar_analysis::testing::{
    grammar, language, random_grammar_text, random_grammars, with_random_precedence,
};
use grammar_analysis::{Analysis, Cancel, LrMethod, Method};
use itertools::Itertools;

use super::*;
use crate::parsing::tests::{check_trees, inputs, run_words, tokens, try_run};
use crate::parsing::{Options, Parser, Recovery, Run, TreeCount, parse};

const GLR: Parser = Parser::GLR;

#[test]
fn without_precedence_it_finds_the_trees_of_earley() {
    let (mut ambiguous, mut endless) = (0, 0);
    let tables = [LrMethod::Lalr1, LrMethod::Lr0, LrMethod::Lr1].into_iter().cycle();
    for (analysis, table) in random_grammars(41, 400).map(Analysis::new).zip(tables) {
        let grammar = analysis.grammar();
        let sentences = language(grammar, 4);
        for input in sentences.iter().take(6).chain(sentences.iter().rev().take(6)) {
            let [glr, earley] = [Parser::Glr(table), Parser::Earley]
                .map(|it| try_run(&analysis, input, it, Recovery::None).unwrap());
            assert_eq!(glr.tree_count, earley.tree_count, "{grammar:?} {input:?}");
            check_trees(grammar, input, &glr);
            if let TreeCount::Exactly(count @ ..=4) = glr.tree_count {
                assert!(earley.trees.iter().all(|tree| glr.trees.contains(tree)));
                ambiguous += usize::from(count > 1);
            }
            endless += usize::from(glr.tree_count == TreeCount::Infinite);
        }
    }
    assert!(ambiguous > 100 && endless > 100, "{ambiguous} {endless}");
}

/// The accepting runs of the table, each on a stack of its own. `None` if there are too many moves.
fn plain_count(grammar: &Grammar, table: &LrTable, input: &[Terminal]) -> Option<u64> {
    let (mut pending, mut count) = (vec![(vec![State::START], 0)], 0);
    for _ in 0..500 {
        let Some((stack, at)) = pending.pop() else { return Some(count) };
        let token = input.get(at).copied().unwrap_or(Terminal::END);
        for action in table.actions(*stack.last()?, token) {
            match action {
                lr::Action::Accept => count += 1,
                lr::Action::Shift(state) => pending.push(([&stack[..], &[state]].concat(), at + 1)),
                lr::Action::Reduce(production) => {
                    let kept = &stack[..stack.len() - grammar.body(production).len()];
                    let state =
                        table.automaton().transition(*kept.last()?, grammar.head(production))?;
                    pending.push(([kept, &[state]].concat(), at));
                }
            }
        }
    }
    None
}

#[test]
fn with_precedence_it_counts_the_runs_that_the_table_allows() {
    let (mut random, mut narrowed) = (fastrand::Rng::with_seed(42), 0);
    for _ in 0..500 {
        let text = with_random_precedence(&random_grammar_text(&mut random), &mut random);
        let analysis = Analysis::new(grammar(&text));
        let table = analysis.lr(LrMethod::Lalr1, &Cancel::default()).unwrap();
        for input in language(analysis.grammar(), 4).iter().rev().take(5) {
            let count = |it| try_run(&analysis, input, it, Recovery::None).unwrap().tree_count;
            let found = count(GLR);
            if let Some(expected) = plain_count(analysis.grammar(), table, input) {
                assert_eq!(found, TreeCount::Exactly(expected), "{text} {input:?}");
                narrowed += usize::from(found != count(Parser::Earley));
            }
        }
    }
    assert!(narrowed > 30, "{narrowed}");
}

#[test]
fn without_conflicts_its_steps_are_those_of_lr() {
    let steps = |run: &Run| {
        run.trace.steps.iter().map(|it| (it.states.clone(), it.position, it.action)).collect_vec()
    };
    for analysis in random_grammars(43, 200).map(Analysis::new) {
        if analysis.conflict_count(Method::LALR1, &Cancel::default()) != Ok(0) {
            continue;
        }
        let sentences = language(analysis.grammar(), 6).into_iter().take(10);
        for input in inputs(analysis.grammar(), 2).into_iter().chain(sentences) {
            let [glr, lr] = [GLR, Parser::Table(Method::LALR1)]
                .map(|it| try_run(&analysis, &input, it, Recovery::None).unwrap());
            assert_eq!(steps(&glr), steps(&lr));
        }
    }
}

#[test]
fn without_conflicts_its_work_is_linear() {
    for (text, unit) in [("S -> a S B | ε\nB -> ε", "a "), ("S -> S ( S ) | ε", "( ( ) ) ")] {
        let work = |n| run_words(text, &unit.repeat(n), "glr", Recovery::None).unwrap().work;
        assert_eq!(work(3000) - work(2000), work(2000) - work(1000), "{text}");
    }
}

#[test]
fn stacks_split_and_merge() {
    let analysis = Analysis::new(grammar("E -> E + E | n"));
    let terminal = |name| analysis.grammar().find(name).unwrap().terminal().unwrap();
    let input = tokens(&["n", "+", "n", "+", "n"].map(terminal));
    let options = Options { parser: GLR, recovery: Recovery::None, keeps_trace: true, trees: 1 };
    let run = parse(&analysis, &input, options, &Cancel::default()).unwrap();
    let events = run.trace.steps.iter().filter_map(|step| match step.action {
        Action::Split => Some("split"),
        Action::Merge(_) => Some("merge"),
        Action::Pack(_) => Some("pack"),
        _ => None,
    });
    assert_eq!(events.collect_vec(), ["split", "merge", "split", "merge", "pack"]);
    assert_eq!(run.tree_count, TreeCount::Exactly(2));
}

#[test]
fn every_step_lies_in_the_graph() {
    for analysis in random_grammars(44, 150).map(Analysis::new) {
        for input in inputs(analysis.grammar(), 2).iter().rev().take(4) {
            let trace = try_run(&analysis, input, GLR, Recovery::Repair).unwrap().trace;
            for place in trace.steps.iter().filter_map(|step| step.in_graph.as_ref()) {
                let edges = &trace.graph.edges[..place.edge_count];
                let mut joints = place.path.iter().tuple_windows();
                assert!(joints.all(|(&under, &over)| edges.contains(&[over, under])));
                assert!(place.tops.iter().all(|&top| top < trace.graph.nodes.len()));
            }
        }
    }
}
