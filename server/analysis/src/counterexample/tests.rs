//! Random grammars against plain references: a counter of trees, and a table run on every action.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::*;
use crate::lr::{Action, LrTable, State};
use crate::testing::{grammar, language, random_grammar_text, with_random_precedence};
use crate::{Analysis, Cancel, Grammar};

/// How many trees the tokens have, counted up to two, by a fixed point over all spans.
fn tree_count(grammar: &Grammar, tokens: &[Terminal]) -> u8 {
    let mut counts = BTreeMap::<(Symbol, usize, usize), u8>::new();
    counts.extend(tokens.iter().enumerate().map(|(at, &it)| ((it.into(), at, at + 1), 1)));
    loop {
        let before = counts.clone();
        for (start, head) in (0..=tokens.len()).rev().cartesian_product(grammar.nonterminals()) {
            let mut totals = BTreeMap::<usize, u8>::new();
            for &production in grammar.alternatives(head) {
                let mut ends = BTreeMap::from([(start, 1)]);
                for &symbol in grammar.body(production) {
                    for (from, ways) in std::mem::take(&mut ends) {
                        for (key, count) in counts.range((symbol, from, 0)..(symbol, from + 1, 0)) {
                            let total = ends.entry(key.2).or_default();
                            *total = (*total + ways * count).min(2);
                        }
                    }
                }
                ends.into_iter().for_each(|(end, ways)| *totals.entry(end).or_default() += ways);
            }
            counts.extend(totals.into_iter().map(|it| ((head.into(), start, it.0), it.1.min(2))));
        }
        if counts == before {
            return counts.get(&(grammar.start().into(), 0, tokens.len())).copied().unwrap_or(0);
        }
    }
}

/// Runs a table on all of a cell's actions at once.
struct Runner<'a>(&'a Grammar, &'a LrTable);

type Run = (Vec<State>, usize);

impl Runner<'_> {
    fn take(&self, (mut stack, at): Run, action: Action) -> Run {
        match action {
            Action::Accept => (Vec::new(), at),
            Action::Shift(state) => ([stack, vec![state]].concat(), at + 1),
            Action::Reduce(production) => {
                stack.truncate(stack.len() - self.0.body(production).len());
                let head = self.0.head(production);
                stack.extend(self.1.automaton().transition(stack[stack.len() - 1], head));
                (stack, at)
            }
        }
    }

    /// `None` if there are too many. An empty stack has accepted.
    fn reachable(&self, from: Run, tokens: &[Terminal]) -> Option<BTreeSet<Run>> {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![from]);
        while let Some(run) = pending.pop() {
            if let (true, Some(&top)) = (seen.insert(run.clone()), run.0.last()) {
                let actions = self.1.actions(top, *tokens.get(run.1).unwrap_or(&Terminal::END));
                pending.extend(actions.map(|it| self.take(run.clone(), it)));
            }
            if seen.len() > 150 {
                return None;
            }
        }
        Some(seen)
    }

    /// Each time that a run meets a conflict, with the actions that lead on to accepting.
    fn forks(&self, tokens: &[Terminal]) -> Option<Vec<Fork>> {
        let mut forks = Vec::new();
        for run in self.reachable((vec![State::START], 0), tokens)? {
            let Some(&top) = run.0.last() else { continue };
            let rest = [&tokens[run.1..], &[Terminal::END; 3]].concat();
            let mut actions = self.1.actions(top, rest[0]).collect_vec();
            if actions.len() > 1 {
                actions.retain(|&action| {
                    let runs = self.reachable(self.take(run.clone(), action), tokens);
                    runs.is_none_or(|it| it.iter().any(|it| it.0.is_empty()))
                });
                forks.push(Fork { cell: (top, rest[0]), point: run.1, rest, actions });
            }
        }
        Some(forks)
    }
}

struct Fork {
    cell: (State, Terminal),
    point: usize,
    rest: Vec<Terminal>,
    actions: Vec<Action>,
}

fn random_texts(seed: u64, count: usize, has_precedence: bool) -> impl Iterator<Item = String> {
    let mut random = fastrand::Rng::with_seed(seed);
    (0..count).map(move |_| match random_grammar_text(&mut random) {
        text if has_precedence => with_random_precedence(&text, &mut random),
        text => text,
    })
}

fn check_derivation(grammar: &Grammar, derivation: &Derivation, token: Terminal, text: &str) {
    assert!(derivation.tree.derives_from(grammar), "{text}");
    let Some(input) = &derivation.input else { return assert!(!derivation.obeys_precedence) };
    assert!(tree_count(grammar, &input.tokens) > 0, "{text}");
    let next = *input.tokens.get(input.point).unwrap_or(&Terminal::END);
    assert!(!derivation.meets_token || next == token, "{text}");
}

/// Checks a table's verdicts, and returns them.
fn check_verdicts(text: &str, method: LrMethod) -> Vec<Verdict> {
    let (analysis, cancel) = (Analysis::new(grammar(text)), &Cancel::default());
    let (grammar, table) = (analysis.grammar(), analysis.lr(method, cancel).unwrap());
    if !(1..=8).contains(&table.conflicts().len()) {
        return Vec::new();
    }
    let (runner, lr1) = (Runner(grammar, table), analysis.lr(LrMethod::Lr1, cancel).unwrap());
    let forks = language(grammar, 4).iter().flat_map(|it| runner.forks(it)).flatten().collect_vec();
    let explainer = LrExplainer::new(&analysis, method, cancel).unwrap().with_proof_steps(30_000);
    let check = |conflict: &Conflict| {
        let example = explainer.explain(conflict, cancel).unwrap();
        let (verdict, [left, right]) = (example.verdict().unwrap(), &example.derivations);
        let cell = (conflict.state, conflict.token);
        let text = &format!("{method:?} {cell:?} {verdict:?}\n{text}");
        [left, right].iter().for_each(|it| check_derivation(grammar, it, conflict.token, text));
        assert_ne!(left.production(), right.production(), "{text}");
        let core = (table.automaton().core(conflict.state), conflict.token);
        let is_in_lr1 =
            lr1.conflicts().iter().any(|it| (lr1.automaton().core(it.state), it.token) == core);
        match verdict {
            Verdict::Ambiguous => {
                let Input { tokens, point } = left.input.as_ref().unwrap();
                assert_eq!(tree_count(grammar, tokens), 2, "{text}");
                let forks = runner.forks(tokens);
                let is_it =
                    |it: &Fork| (it.cell, it.point) == (cell, *point) && it.actions.len() > 1;
                assert!(forks.is_none_or(|it| it.iter().any(is_it)), "{text}");
            }
            Verdict::Merged { .. } => assert!(!is_in_lr1, "{text}"),
            Verdict::Undecided { lookahead } => {
                assert!(is_in_lr1 || !left.obeys_precedence, "{text}");
                let forks = forks.iter().filter(|it| it.cell == cell);
                assert!(forks.clone().all(|it| it.actions.len() < 2), "a proof was missed: {text}");
                if let Some(depth) = lookahead {
                    let taken =
                        forks.filter_map(|it| Some((&it.rest[..depth], it.actions.first()?)));
                    let is_settled =
                        taken.into_group_map().values().all(|it| it.iter().all_equal());
                    assert!(is_settled, "{text}");
                }
                assert_eq!(left.leaves()[..left.point], right.leaves()[..right.point], "{text}");
                assert!(text.contains('%') || left.meets_token && right.meets_token, "{text}");
            }
        }
        verdict
    };
    table.conflicts().iter().map(check).collect()
}

fn check_many(texts: impl Iterator<Item = String>) {
    let methods = [LrMethod::Lalr1, LrMethod::Slr1, LrMethod::Lalr1, LrMethod::Lr0, LrMethod::Lr1];
    let verdicts = texts.zip(methods.iter().cycle()).flat_map(|it| check_verdicts(&it.0, *it.1));
    let counts = verdicts.counts_by(Verdict::key);
    assert!(counts.len() == 3 && counts.values().all(|&it| it >= 3), "{counts:?}");
}

#[test]
fn verdicts_on_random_grammars_hold() {
    check_many(random_texts(1, 120, false));
}

#[test]
fn verdicts_on_random_grammars_with_precedence_hold() {
    check_many(random_texts(2, 120, true));
}

#[test]
fn ll1_examples_take_both_productions_after_one_prefix() {
    let mut checked = 0;
    for text in random_texts(3, 100, false) {
        let (analysis, cancel) = (Analysis::new(grammar(&text)), &Cancel::default());
        let (grammar, table) = (analysis.grammar(), analysis.ll1(cancel).unwrap());
        let mut explainer = Ll1Explainer::new(&analysis, cancel).unwrap();
        let cells = grammar.nonterminals().flat_map(|it| table.row(grammar, it));
        for (token, cell) in cells.filter(|it| it.1.len() > 1) {
            let example = explainer.explain([cell[0], cell[1]], token).unwrap();
            let prefixes = example.derivations.iter().zip(cell).map(|(derivation, production)| {
                check_derivation(grammar, derivation, token, &text);
                assert!(derivation.meets_token, "{text}");
                assert_eq!(derivation.production(), Some(production), "{text}");
                derivation.input.as_ref().map(|it| &it.tokens[..it.point])
            });
            assert!(prefixes.collect_vec().iter().all_equal(), "{text}");
            checked += 1;
        }
    }
    assert!(checked > 100);
}

#[test]
fn no_context_is_sought_for_a_token_that_cannot_follow() {
    let text = "S -> S B A | B C | B x\nA -> ε | A B\nB -> A | S | B\nC -> ε | B\nS -> y T z\nT -> ε | w\n";
    let (analysis, cancel) = (Analysis::new(grammar(text)), &Cancel::default());
    let explainer =
        LrExplainer::new(&analysis, LrMethod::Lr0, cancel).unwrap().with_proof_steps(1000);
    let conflicts = analysis.lr(LrMethod::Lr0, cancel).unwrap().conflicts().iter();
    let examples = conflicts.map(|it| explainer.explain(it, cancel).unwrap());
    let merged = examples.filter(|it| matches!(it.verdict(), Some(Verdict::Merged { .. })));
    assert!(merged.map(|it| it.work).max().unwrap() < 100_000);
}

#[test]
fn a_long_chain_needs_no_recursion() {
    let chain = (0..20_000).map(|it| format!("n{it} -> n{}\n", it + 1)).join("");
    let analysis = Analysis::new(grammar(&format!("S -> n0 | a\n{chain}n20000 -> a\n")));
    let cancel = &Cancel::default();
    let conflict = &analysis.lr(LrMethod::Lalr1, cancel).unwrap().conflicts()[0];
    let explainer = LrExplainer::new(&analysis, LrMethod::Lalr1, cancel).unwrap();
    assert_eq!(explainer.explain(conflict, cancel).unwrap().verdict(), Some(Verdict::Ambiguous));
}
