//! A grammar's conflicts by name, so that those of two versions can be compared: is this very
//! conflict gone, and is that one new?

use std::hash::BuildHasher;

use grammar_analysis::lr::Conflict;
use grammar_analysis::{Analysis, LrMethod, Nonterminal, Outcome, Production, Terminal};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::base::Context;

/// One production's part in the conflicts on one token, as hashes of names.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Mark {
    choice: u64,
    /// `None` for left recursion.
    pub token: Option<u64>,
}

impl Mark {
    pub fn recursion(analysis: &Analysis, rule: Nonterminal) -> Self {
        Self { choice: FxBuildHasher.hash_one(analysis.grammar().label(rule)), token: None }
    }
}

#[derive(Clone, Copy, Hash)]
pub(crate) enum Rivalry {
    WithShift,
    WithReduction,
    Prediction,
}

/// Makes the marks of one grammar.
pub(crate) struct Marker<'a> {
    analysis: &'a Analysis,
    names: FxHashMap<Production, u64>,
}

impl<'a> Marker<'a> {
    pub fn new(analysis: &'a Analysis) -> Self {
        Self { analysis, names: FxHashMap::default() }
    }

    pub fn mark(&mut self, rivalry: Rivalry, production: Production, token: Terminal) -> Mark {
        let grammar = self.analysis.grammar();
        let name = *self.names.entry(production).or_insert_with(|| {
            // Helpers are numbered anew by an edit, so one goes by the place where it is written.
            let production = grammar.written_as(production);
            let head = grammar.head(production);
            let uses = self.analysis.usefulness().uses(head);
            let place = if grammar.is_helper(head) { uses.first() } else { None };
            let place = place.map(|&item| grammar.show_item(item));
            FxBuildHasher.hash_one((grammar.show_production(production), place))
        });
        let token = FxBuildHasher.hash_one(grammar.name(token).trim_matches(['\'', '"']));
        Mark { choice: FxBuildHasher.hash_one((rivalry, name)), token: Some(token) }
    }

    pub fn of_cell(&mut self, cell: &Conflict) -> Vec<Mark> {
        let with_shift = cell.shifts.then_some(Rivalry::WithShift);
        let with_reduction = (cell.reductions.len() > 1).then_some(Rivalry::WithReduction);
        let rivalries = with_shift.into_iter().chain(with_reduction);
        let pairs = rivalries.cartesian_product(&cell.reductions);
        pairs.map(|(rivalry, &production)| self.mark(rivalry, production, cell.token)).collect()
    }
}

/// The conflicts that have one of these marks.
pub(crate) fn cells_of(
    context: Context,
    method: LrMethod,
    marks: &FxHashSet<Mark>,
) -> Outcome<Vec<Conflict>> {
    let parser = context.parser(method)?;
    let mut marker = Marker::new(context.model.analysis());
    let is_marked = |cell: &&Conflict| marker.of_cell(cell).iter().any(|mark| marks.contains(mark));
    Ok(parser.table.conflicts().iter().filter(is_marked).cloned().collect())
}
