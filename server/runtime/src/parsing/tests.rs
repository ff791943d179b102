use std::collections::BTreeSet;

use grammar_analysis::testing::{grammar, language, random_grammars};
use grammar_analysis::{Grammar, GrammarBuilder, Method, Symbol, Tree};
use itertools::Itertools;

use super::*;

pub(super) fn tokens(terminals: &[Terminal]) -> Vec<Token> {
    terminals.iter().map(|&terminal| Token { terminal, start: 0, end: 0 }).collect()
}

pub(super) fn try_run(
    analysis: &Analysis,
    input: &[Terminal],
    parser: Parser,
    recovery: Recovery,
) -> Result<Run, Refusal> {
    // Earley prunes only without a trace, so both are exercised.
    let options =
        Options { parser, recovery, keeps_trace: input.len().is_multiple_of(2), trees: 4 };
    parse(analysis, &tokens(input), options, &Cancel::default())
}

pub(super) fn run_words(
    text: &str,
    input: &str,
    parser: &str,
    recovery: Recovery,
) -> Result<Run, Refusal> {
    let analysis = Analysis::new(grammar(text));
    let terminal =
        |it| analysis.grammar().find(it).and_then(Symbol::terminal).unwrap_or(Token::UNKNOWN);
    try_run(
        &analysis,
        &input.split_whitespace().map(terminal).collect_vec(),
        parser.parse().unwrap(),
        recovery,
    )
}

pub(super) fn inputs(grammar: &Grammar, longest: usize) -> Vec<Vec<Terminal>> {
    let alphabet = grammar.terminals().filter(|&it| it != Terminal::END).collect_vec();
    (0..=longest)
        .flat_map(|it| vec![alphabet.clone(); it].into_iter().multi_cartesian_product())
        .collect()
}

/// The parsers that must take exactly the grammar's language.
fn exact_parsers(analysis: &Analysis) -> Vec<Parser> {
    let is_exact = |parser: &Parser| match *parser {
        Parser::Table(method) => analysis.conflict_count(method, &Cancel::default()) == Ok(0),
        Parser::Backtrack => analysis.left_recursion().is_empty(),
        _ => true,
    };
    let is_sampled = |it: &Parser| !matches!(it, Parser::Table(Method::Llk(3..)));
    Parser::all().filter(is_sampled).filter(is_exact).collect()
}

pub(super) fn check_trees(grammar: &Grammar, input: &[Terminal], run: &Run) {
    let symbol = |piece: &Piece| match *piece {
        Piece::Token(at) => input[at as usize].into(),
        Piece::Inserted(symbol) => symbol,
    };
    assert_eq!(run.is_finished, !run.trees.is_empty());
    for tree in &run.trees {
        assert!(tree.derives_from(grammar) && tree.symbol(tree.root()) == grammar.start().into());
        assert!(tree.leaves().eq(run.pieces.iter().map(symbol)), "{grammar:?} {input:?} {run:?}");
    }
    assert!(run.trees.iter().tuple_combinations().all(|(a, b): (&Tree, &Tree)| a != b));
}

#[test]
fn all_parsers_agree_with_the_enumerated_language_and_on_errors() {
    let mut accepted = 0;
    for analysis in random_grammars(1, 150).map(Analysis::new) {
        let (grammar, parsers) = (analysis.grammar(), exact_parsers(&analysis));
        let sentences = language(grammar, 5);
        for input in inputs(grammar, 3).iter().chain(sentences.iter().take(30)) {
            let runs = parsers
                .iter()
                .map(|&it| try_run(&analysis, input, it, Recovery::None).unwrap())
                .collect_vec();
            for run in &runs {
                assert_eq!(
                    run.is_accepted(),
                    sentences.contains(input),
                    "{:?} {grammar:?} {input:?}",
                    run.parser
                );
                assert_eq!(run.errors, runs[0].errors, "{:?} {grammar:?} {input:?}", run.parser);
                check_trees(grammar, input, run);
                accepted += usize::from(run.is_accepted());
            }
        }
    }
    assert!(accepted > 1000);
}

/// The number of ways in which the symbols derive the input, with trees of at most this height.
fn plain_count(
    grammar: &Grammar,
    symbols: &[Symbol],
    input: &[Terminal],
    height: usize,
    known: &mut Known,
) -> u64 {
    let key = (symbols.to_vec(), input.to_vec(), height);
    if let Some(&count) = known.get(&key) {
        return count;
    }
    let count = match *symbols {
        [] => u64::from(input.is_empty()),
        [Symbol::Terminal(token)] => u64::from(input == [token]),
        [Symbol::Nonterminal(_)] if height == 0 => 0,
        [Symbol::Nonterminal(head)] => (grammar.alternatives(head).iter())
            .map(|&it| plain_count(grammar, grammar.body(it), input, height - 1, known))
            .fold(0, u64::saturating_add),
        _ => (0..=input.len())
            .map(|at| {
                let first = plain_count(grammar, &symbols[..1], &input[..at], height, known);
                first.saturating_mul(plain_count(
                    grammar,
                    &symbols[1..],
                    &input[at..],
                    height,
                    known,
                ))
            })
            .fold(0, u64::saturating_add),
    };
    *known.entry(key).or_insert(count)
}

type Known = rustc_hash::FxHashMap<(Vec<Symbol>, Vec<Terminal>, usize), u64>;

#[test]
fn earley_counts_the_trees_that_a_plain_count_finds() {
    for analysis in random_grammars(2, 100).map(Analysis::new) {
        let (grammar, mut known) = (analysis.grammar(), Known::default());
        for input in language(grammar, 3).iter().take(5) {
            let [low, high] = [25, 40]
                .map(|it| plain_count(grammar, &[grammar.start().into()], input, it, &mut known));
            let expected = if low == high && high < u64::MAX {
                TreeCount::Exactly(low)
            } else {
                TreeCount::Infinite
            };
            let run = try_run(&analysis, input, Parser::Earley, Recovery::None).unwrap();
            assert_eq!(
                (run.tree_count, run.trees.len() as u64),
                (expected, high.min(4)),
                "{grammar:?} {input:?}"
            );
        }
    }
}

#[test]
fn counts_are_catalan_numbers_until_they_are_huge() {
    let count = |n| {
        run_words("S -> S S | a", &"a ".repeat(n), "earley", Recovery::None).unwrap().tree_count
    };
    assert_eq!([count(11), count(40)], [TreeCount::Exactly(16796), TreeCount::Huge]);
}

fn distance(a: &[Terminal], b: &[Terminal]) -> usize {
    match (a, b) {
        ([x, a @ ..], [y, b @ ..]) if x == y => distance(a, b),
        ([_, a_rest @ ..], [_, b_rest @ ..]) => 1 + distance(a_rest, b).min(distance(a, b_rest)),
        _ => a.len() + b.len(),
    }
}

#[test]
fn every_recovery_ends_in_a_tree_and_global_correction_is_least() {
    let mut random = fastrand::Rng::with_seed(3);
    for analysis in random_grammars(3, 80).map(Analysis::new) {
        let (grammar, sentences): (_, BTreeSet<_>) =
            (analysis.grammar(), language(analysis.grammar(), 5));
        for input in random.choose_multiple(inputs(grammar, 3), 5) {
            let Some(least) = sentences.iter().map(|it| distance(&input, it)).min() else {
                continue;
            };
            for (parser, recovery) in
                exact_parsers(&analysis).into_iter().cartesian_product(Recovery::ALL)
            {
                if !parser.offers(recovery)
                    || matches!(recovery, Recovery::None | Recovery::ErrorRules)
                {
                    continue;
                }
                let run = try_run(&analysis, &input, parser, recovery).unwrap();
                assert!(
                    run.is_finished && run.is_accepted() == (least == 0),
                    "{grammar:?} {input:?} {run:?}"
                );
                check_trees(grammar, &input, &run);
                if recovery == Recovery::Global {
                    assert!(
                        run.repairs.len() <= least
                            && (run.pieces.len() > 5 || run.repairs.len() == least)
                    );
                }
            }
        }
    }
}

#[test]
fn tables_with_conflicts_end_and_accept_only_sentences() {
    let mut loops = 0;
    for analysis in random_grammars(4, 100).map(Analysis::new) {
        let sentences = language(analysis.grammar(), 2);
        for (input, method) in
            inputs(analysis.grammar(), 2).iter().cartesian_product(Method::CLASSES)
        {
            match try_run(&analysis, input, Parser::Table(method), Recovery::Panic) {
                Ok(run) => assert!(!run.is_accepted() || sentences.contains(input)),
                Err(Refusal::Loops { .. }) => loops += 1,
                Err(other) => panic!("{other:?} {:?}", analysis.grammar()),
            }
        }
    }
    assert!(loops > 0);
}

#[test]
fn precedence_shapes_the_tree_and_nonassoc_rejects() {
    let text = "%nonassoc <\n%left +\n%left *\nE -> E < E | E + E | E * E | n";
    let run = |input, recovery| run_words(text, input, "lalr1", recovery).unwrap();
    let numbers =
        run("n + n * n + n", Recovery::None).productions.iter().map(|it| it.index()).collect_vec();
    assert_eq!(numbers, [4, 4, 4, 3, 2, 4, 2]);
    let chained = run("n < n < n", Recovery::Global);
    assert_eq!(
        (chained.errors[0].at, chained.recovery, chained.is_finished),
        (3, Recovery::Repair, true)
    );
}

#[test]
fn a_rule_may_read_the_end_of_input() {
    let mut builder = GrammarBuilder::default();
    let (start, a) = (builder.nonterminal("S"), builder.terminal("a"));
    builder.production(start, &[a.into(), Terminal::END.into(), Terminal::END.into()]);
    let analysis = Analysis::new(builder.finish(start));
    for parser in Parser::all() {
        let run = |input: &[Terminal]| try_run(&analysis, input, parser, Recovery::Repair).unwrap();
        assert!(run(&[a]).is_accepted(), "{parser:?}");
        assert_eq!(run(&[a, a]).repairs, [Repair { at: 1, edit: Edit::Delete }], "{parser:?}");
    }
}

#[test]
fn deep_trees_need_no_stack_and_cut_their_trace_and_derivation() {
    for parser in ["ll1", "lalr1", "earley", "backtrack", "glr"] {
        let run = run_words("S -> a S | ε", &"a ".repeat(50_000), parser, Recovery::None).unwrap();
        assert!(run.is_accepted() && run.trace.is_cut && run.productions.len() == 50_001);
        assert!(derivation(&run.trees[0], Side::Leftmost).is_cut);
    }
}
