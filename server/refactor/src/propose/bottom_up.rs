//! Proposes steps for LR conflicts, from their states and their counterexample. A proposal need not
//! be right, only cheap to make; the search tries it.

use grammar_analysis::counterexample::LrExplainer;
use grammar_analysis::lr::Conflict;
use grammar_analysis::rewrite::{Fixity, Parser};
use grammar_analysis::{Grammar, Item, LrMethod, Nonterminal, Outcome, Production, unless_limited};
use indexmap::IndexSet;
use itertools::Itertools;

use super::shapes::Shapes;
use super::step::Step;
use crate::base::Context;
use crate::conflicts::{action_place, clashes_in, with_written_parser, written_cells};

/// The cells of one warning are much alike, so a few stand for all.
const MOST_CELLS: usize = 16;
const MOST_STATES: usize = 2;
/// How many items of each kind, and rules around a conflict, are looked at.
const MOST_SUSPECTS: usize = 8;
/// Of the productions in a counterexample, as many for each of its two derivations.
const MOST_FROM_EXAMPLE: usize = 2 * MOST_SUSPECTS;
/// How many of the symbols that follow a rule are tried inside it.
const MOST_FOLLOWERS: usize = 2;
/// An example only names suspects here, so it need not be a proof.
const EXAMPLE_STEPS: usize = 20_000;

/// The parts of the grammar that take part in some conflicts, most directly involved first.
struct Suspects {
    reduced: Vec<Production>,
    shifted: Vec<Item>,
    /// The items of the conflicts' states that wait for a rule which is reduced from nothing.
    before_empty: Vec<Item>,
    kernel: Vec<Item>,
    /// Those above, the counterexample's, and those that hold a reduced rule.
    productions: Vec<Production>,
}

impl Suspects {
    fn new(parser: Parser, cells: &[Conflict], example: &[Production]) -> Self {
        let grammar = parser.grammar();
        let usefulness = parser.analysis.usefulness();
        let automaton = parser.table.automaton();
        let is_written = |item: &Item| item.production != Production::ACCEPT;
        let reduced = few(cells.iter().flat_map(|cell| cell.reductions.iter().copied()));
        let shifts = cells.iter().filter(|cell| cell.shifts);
        let targets = shifts.filter_map(|cell| parser.table.shift(cell.state, cell.token));
        let shifted = targets.flat_map(|target| automaton.kernel(target));
        let shifted = few(shifted.map(|&it| Item { dot: it.dot - 1, ..it }).filter(is_written));
        let states = cells.iter().map(|cell| cell.state).unique();
        let kernel = states.clone().take(MOST_STATES).flat_map(|state| automaton.kernel(state));
        let kernel = few(kernel.copied().filter(is_written));

        let empty = reduced.iter().filter(|&&it| grammar.body(it).is_empty());
        let empty = empty.map(|&it| grammar.head(it).into()).collect_vec();
        let awaits_empty =
            |&item: &Item| grammar.next_symbol(item).is_some_and(|it| empty.contains(&it));
        let before_empty = if empty.is_empty() {
            Vec::new()
        } else {
            let items = states.flat_map(|state| automaton.items(grammar, usefulness, state));
            few(items.filter(is_written).filter(awaits_empty))
        };

        let holders = |productions: &[Production]| {
            let uses = productions.iter().flat_map(|&it| usefulness.uses(grammar.head(it)));
            few(uses.copied().filter(is_written).map(|item| item.production))
        };
        let items = shifted.iter().chain(&before_empty).chain(&kernel).map(|item| item.production);
        let parents = holders(&reduced);
        let productions = (reduced.iter().copied().chain(items).chain(example.iter().copied()))
            .chain(parents.iter().copied())
            .chain(holders(&parents));
        let productions = productions.filter(|&it| it != Production::ACCEPT).unique().collect();
        Self { reduced, shifted, before_empty, kernel, productions }
    }

    fn heads(&self, grammar: &Grammar) -> Vec<Nonterminal> {
        few(self.productions.iter().map(|&production| grammar.head(production)))
    }
}

fn few<T: Copy + Eq + std::hash::Hash>(all: impl Iterator<Item = T>) -> Vec<T> {
    all.unique().take(MOST_SUSPECTS).collect()
}

/// The productions in the two derivations that show a conflict.
fn example_productions(
    context: Context,
    parser: Parser,
    cell: &Conflict,
) -> Outcome<Vec<Production>> {
    let explainer = LrExplainer::new(parser.analysis, parser.table.method(), context.cancel)?;
    let example = explainer.with_proof_steps(EXAMPLE_STEPS).explain(cell, context.cancel)?;
    let trees = example.derivations.iter().map(|derivation| &derivation.tree);
    let used = trees.flat_map(|tree| tree.preorder().filter_map(|(node, _)| tree.production(node)));
    Ok(used.unique().take(MOST_FROM_EXAMPLE).collect())
}

/// Likeliest first. A counterexample is worth its search only for the first step of a cure.
pub(crate) fn lr_proposals(
    context: Context,
    method: LrMethod,
    cells: &[Conflict],
    is_first: bool,
) -> Outcome<Vec<Step>> {
    let cells = &cells[..cells.len().min(MOST_CELLS)];
    with_written_parser(context, method, |parser| {
        let cells = written_cells(context, parser, cells);
        let example = match cells.first() {
            Some(cell) if is_first => {
                unless_limited(example_productions(context, parser, cell))?.unwrap_or_default()
            }
            _ => Vec::new(),
        };
        Ok(steps_for(context, parser, &cells, &example))
    })?
}

fn steps_for(
    context: Context,
    parser: Parser,
    cells: &[Conflict],
    example: &[Production],
) -> Vec<Step> {
    let grammar = context.model.grammar();
    let cells = &cells[..cells.len().min(MOST_CELLS)];
    let suspects = Suspects::new(parser, cells, example);
    let shapes = Shapes::new(context);
    let heads = suspects.heads(grammar);
    let reduced_heads = few(suspects.reduced.iter().map(|&production| grammar.head(production)));

    // First the faults that have a name, and a cure of their own.
    let mut steps = IndexSet::new();
    for clash in clashes_in(parser, cells) {
        let rule = grammar.owner(grammar.head(clash.reduced));
        if clash.is_dangling(grammar) {
            steps.extend([Step::Precedence(rule), Step::MatchedOpen(rule)]);
        }
        if clash.has_operator_token(grammar) {
            steps.insert(Step::Precedence(rule));
        }
        if clash.is_between_operators(grammar) {
            steps.insert(Step::Levels(rule));
        }
    }
    steps.extend(equal_actions(context, &suspects.reduced));
    let siblings = reduced_heads.iter().flat_map(|&head| grammar.alternatives(head)).copied();
    steps.extend(shapes.derived(suspects.productions.iter().copied().chain(few(siblings))));
    steps.extend(heads.iter().flat_map(|&head| shapes.list_cures(head)));

    // A rule that stands for an operator, or for an optional part, hides its token from precedence.
    let starters = suspects.shifted.iter().filter(|item| item.dot == 0);
    let awaited =
        suspects.kernel.iter().filter_map(|&item| grammar.next_symbol(item)?.nonterminal());
    let starters = few(starters.map(|item| grammar.head(item.production)));
    let is_operator = |rule: &Nonterminal| {
        let mut holders =
            suspects.kernel.iter().filter(|&&it| grammar.next_symbol(it) == Some((*rule).into()));
        holders.any(|item| Fixity::of(grammar, item.production).is_some())
    };
    steps
        .extend(starters.iter().copied().filter(is_operator).filter_map(|it| shapes.inline(&[it])));

    // The rest put the choice off or take it away, from the reduced rules outwards.
    steps.extend(
        reduced_heads.iter().tuple_combinations().filter_map(|(&a, &b)| shapes.twins(a, b)),
    );
    steps.extend(shapes.inline(&reduced_heads));
    for &head in &reduced_heads {
        steps.extend(shapes.inline(&[head]));
        steps.extend(shapes.non_empty(head));
    }
    steps.extend(shapes.inline_at(&suspects.before_empty));
    steps.extend(heads.iter().filter_map(|&head| shapes.recurse_on_the_left(head)));
    steps.extend(heads.iter().flat_map(|&head| followers(context, head, cells)));
    for rule in heads.iter().copied().chain(starters).chain(awaited) {
        steps.extend(shapes.non_empty(rule));
        steps.extend(shapes.inline(&[rule]));
    }
    steps.into_iter().collect()
}

fn equal_actions(context: Context, reduced: &[Production]) -> Vec<Step> {
    let places = reduced.iter().filter_map(|&production| action_place(context, production));
    let code = |place: &Item| {
        context.file.text()[context.model.map.item(*place)].trim_matches(['{', '}']).trim()
    };
    let places = places.sorted_by_key(code).collect_vec();
    let equal = places.chunk_by(|a, b| code(a) == code(b)).filter(|places| places.len() > 1);
    equal.map(|places| Step::ShareAction(places.to_vec())).collect()
}

/// Moves into the rule what comes after it and starts with a contested token.
fn followers(context: Context, rule: Nonterminal, cells: &[Conflict]) -> Vec<Step> {
    let analysis = context.model.analysis();
    let grammar = context.model.grammar();
    let Ok(sets) = analysis.sets(context.cancel) else { return Vec::new() };
    let uses = analysis.usefulness().uses(rule).iter();
    let uses = uses.filter(|it| it.production != Production::ACCEPT && !grammar.is_helper(rule));
    let uses = uses.filter(|it| grammar.head(it.production) != rule);
    let next = uses.filter_map(|item| grammar.next_symbol(item.advanced()));
    let next = next.filter(|it| it.nonterminal().is_none_or(|it| !grammar.is_helper(it)));
    let contested = next.filter(|&it| cells.iter().any(|cell| sets.starts_with(it, cell.token)));
    contested
        .unique()
        .take(MOST_FOLLOWERS)
        .map(|follower| Step::MoveFollower(rule, follower))
        .collect()
}
