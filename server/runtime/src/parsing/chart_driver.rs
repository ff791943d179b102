//! The loop of the Earley parser.

use std::collections::VecDeque;

use grammar_analysis::{Analysis, Cancel, Limit, Outcome, Symbol, Terminal};

use super::cpct::{self, Recognizer};
use super::earley::{Chart, Seed};
use super::{
    Action, Edit, MOST_ERRORS, Options, Piece, Recovery, Repair, Run, Step, SyntaxError, TreeCount,
    moves, terminal_at,
};
use crate::lexical::Token;
use crate::work::Work;

const SIZE: Limit = Limit { unit: "Earley items and links", most: 15_000_000 };

pub(super) fn run(
    analysis: &Analysis,
    tokens: &[Token],
    options: Options,
    script: &[Repair],
    cancel: &Cancel,
) -> Outcome<Run> {
    let (mut chart, mut run) = (Chart::new(analysis, cancel)?, Run::new(options));
    let (mut work, mut recovery_work) = (Work::new(SIZE, cancel), cpct::budget(cancel));
    let mut script: VecDeque<_> = script.iter().copied().collect();
    let (mut seed, mut position, mut count) = (None, 0, TreeCount::Exactly(0));
    // After an error the same set is built again, and it is shown only once.
    let mut is_shown = false;
    loop {
        let edit = script.pop_front_if(|it| it.at == position).map(|it| it.edit);
        let token = match edit {
            Some(Edit::Insert(Symbol::Terminal(token))) => token,
            Some(_) => {
                run.trace.record(|| Step::bare(position, Action::Delete));
                position += 1;
                continue;
            }
            None => terminal_at(tokens, position),
        };
        // A trace shows whole sets, as textbooks do.
        let set = chart.open(seed, Some(token), !run.trace.is_open(), &mut work)?;
        if run.trace.is_open() && !std::mem::replace(&mut is_shown, true) {
            record_set(&chart, set, position, &mut run);
        }
        if !chart.takes(set, token) {
            run.trace.record(|| Step::bare(position, Action::Error));
            run.errors.push(SyntaxError {
                at: position,
                expected: expected(&mut chart, seed, &mut work)?,
            });
            if options.recovery != Recovery::Repair || run.errors.len() == MOST_ERRORS {
                break;
            }
            let found =
                chart.aside(|it| cpct::repair(it, seed, tokens, position, &mut recovery_work))?;
            let Some(repairs) = found else { break };
            script.extend(repairs);
        } else if let Some(root) = chart.accepting(set).filter(|_| token == Terminal::END) {
            run.trace.record(|| Step::bare(position, Action::Accept));
            (run.is_finished, count) = (true, chart.count(root));
            let mut tree_work = Work::new(moves(tokens), cancel);
            run.trees = chart.trees(root, options.trees, &mut tree_work)?;
            let first = &run.trees[0];
            run.productions = first.preorder().filter_map(|it| first.production(it.0)).collect();
            run.trees.truncate(options.trees);
            run.work = tree_work.used;
            break;
        } else {
            (seed, is_shown) = (Some((set, token)), false);
            if edit.is_some() {
                run.trace.record(|| Step::bare(position, Action::Insert(token)));
                run.pieces.push(Piece::Inserted(token.into()));
            } else {
                run.pieces.push(Piece::Token(position as u32));
                position += 1;
            }
        }
    }
    run.work += work.used;
    run.close(position, tokens.len(), count);
    Ok(run)
}

fn expected(chart: &mut Chart, seed: Seed, work: &mut Work) -> Outcome<grammar_analysis::TokenSet> {
    let mut tokens = chart.candidates(seed, work)?;
    if chart.aside(|it| it.feed(seed, Terminal::END, work))?.is_some() {
        tokens.insert(Terminal::END);
    }
    Ok(tokens)
}

fn record_set(chart: &Chart, set: u32, position: usize, run: &mut Run) {
    let set = &chart.sets[set as usize];
    for entry in set.entries.clone().map(|it| chart.entries[it as usize]) {
        let origin = chart.sets[entry.origin as usize].depth;
        run.trace.record(|| {
            Step::bare(position, Action::Item { item: entry.item, set: set.depth, origin })
        });
    }
}
