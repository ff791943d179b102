//! Recursive descent with full backtracking (Aho and Ullman 1972, section 4.1): alternatives are
//! tried in order, and a failure undoes the latest expansion that has another.

use grammar_analysis::{
    Analysis, Cancel, Grammar, Limit, Outcome, Production, Symbol, Terminal, Tree, Work,
    unless_limited,
};

use super::derivation::TreeBuilder;
use super::{
    Action, Options, Piece, Refusal, Repair, Run, Step, Trace, TreeCount, chart_driver, terminal_at,
};
use crate::lexical::Token;

/// A step is a move, or a symbol that an expansion pushes.
const STEPS: Limit = Limit { unit: "backtracking steps", most: 20_000_000 };

pub(super) fn run(
    analysis: &Analysis,
    tokens: &[Token],
    options: Options,
    script: &[Repair],
    cancel: &Cancel,
) -> Result<Run, Refusal> {
    let members = analysis.left_recursion().iter().flat_map(|it| &it.members).copied();
    let recursive: Vec<_> = members.filter(|&it| analysis.usefulness().is_useful(it)).collect();
    if !recursive.is_empty() {
        return Err(Refusal::LeftRecursion(recursive));
    }
    let mut run = Run::new(options);
    let mut work = Work::new(STEPS, cancel);
    let mut found = search(analysis, tokens, &mut run.trace, &mut work)?;
    if found.is_some() {
        run.is_finished = true;
        run.close(0, tokens.len(), TreeCount::Exactly(1));
    } else {
        // Having tried everything, the search has no one place of failure. Earley's is the furthest.
        let quiet = Options { trees: 0, ..options };
        run = chart_driver::behind(run.trace, analysis, tokens, quiet, script, cancel)?;
        if run.is_finished {
            // The derivation shown is the one that backtracking finds for the repaired input.
            let token = |piece: &Piece| match *piece {
                Piece::Token(at) => Some(tokens[at as usize]),
                Piece::Inserted(it) => Some(Token { terminal: it.terminal()?, start: 0, end: 0 }),
            };
            let repaired: Vec<_> = run.pieces.iter().filter_map(token).collect();
            let again = search(analysis, &repaired, &mut Trace::new(false), &mut work);
            found = unless_limited(again)?.flatten();
        }
    }
    run.productions = found.unwrap_or(run.productions);
    if run.is_finished && options.trees > 0 {
        run.trees.push(tree(analysis.grammar(), &run.productions));
    }
    run.work += work.used();
    Ok(run)
}

/// The stack is a linked list of these, so a retreat restores it at once. Cell 0 is its bottom.
#[derive(Clone, Copy)]
struct Cell {
    symbol: Symbol,
    below: u32,
}

/// An expansion that has alternatives left, and the parser before it.
struct Choice {
    top: u32,
    cell_count: u32,
    position: u32,
    /// How many productions had been applied.
    applied: u32,
    /// The one that was tried.
    alternative: u32,
    /// Its index in the trace.
    step: u32,
}

/// The first leftmost derivation of the tokens.
fn search(
    analysis: &Analysis,
    tokens: &[Token],
    trace: &mut Trace,
    work: &mut Work,
) -> Outcome<Option<Vec<Production>>> {
    let grammar = analysis.grammar();
    let mut cells = vec![
        Cell { symbol: Terminal::END.into(), below: 0 },
        Cell { symbol: grammar.start().into(), below: 0 },
    ];
    let mut top = 1;
    let mut position = 0;
    // The one to try next for the top symbol. Only a retreat makes it other than the first.
    let mut alternative = 0;
    let mut applied = Vec::new();
    let mut choices = Vec::<Choice>::new();
    loop {
        let Cell { symbol, below } = cells[top as usize];
        let token = terminal_at(tokens, position);
        let alternatives =
            symbol.nonterminal().map_or(&[][..], |it| analysis.usefulness().alternatives(it));
        let action = match (alternatives.get(alternative as usize), choices.last()) {
            (Some(&production), _) => Action::Expand(production),
            _ if symbol == token.into() && top == 0 => Action::Accept,
            _ if symbol == token.into() => Action::Match(token),
            (_, Some(choice)) => {
                Action::Retreat(applied[choice.applied as usize], choice.step as usize)
            }
            (_, None) => Action::Error,
        };
        let step = trace.steps.len() as u32;
        trace.record(|| {
            let chain =
                std::iter::successors(Some(top), |&it| (it != 0).then(|| cells[it as usize].below));
            let mut stack: Vec<_> = chain.map(|it| cells[it as usize].symbol).collect();
            stack.reverse();
            Step { stack, ..Step::bare(position, action) }
        });
        work.spend(1)?;
        match action {
            Action::Expand(production) => {
                if alternative as usize + 1 < alternatives.len() {
                    choices.push(Choice {
                        top,
                        cell_count: cells.len() as u32,
                        position: position as u32,
                        applied: applied.len() as u32,
                        alternative,
                        step,
                    });
                }
                applied.push(production);
                top = below;
                alternative = 0;
                work.spend(grammar.body(production).len())?;
                for &symbol in grammar.body(production).iter().rev() {
                    cells.push(Cell { symbol, below: top });
                    top = cells.len() as u32 - 1;
                }
            }
            Action::Match(_) => {
                top = below;
                // A `$` takes up no place.
                position = tokens.len().min(position + 1);
            }
            Action::Accept => return Ok(Some(applied)),
            _ => {
                let Some(choice) = choices.pop() else { return Ok(None) };
                top = choice.top;
                position = choice.position as usize;
                alternative = choice.alternative + 1;
                cells.truncate(choice.cell_count as usize);
                applied.truncate(choice.applied as usize);
            }
        }
    }
}

fn tree(grammar: &Grammar, leftmost: &[Production]) -> Tree {
    let mut builder = TreeBuilder::default();
    let mut productions = leftmost.iter();
    let mut pending = vec![Symbol::from(grammar.start())];
    while let Some(symbol) = pending.pop() {
        match symbol.nonterminal().and_then(|_| productions.next()) {
            Some(&production) => {
                builder.expand(grammar, production);
                pending.extend(grammar.body(production).iter().rev());
            }
            None => builder.leaf(grammar, symbol),
        }
    }
    builder.tree
}
