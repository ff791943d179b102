//! Whether the conflicts that an edit is to remove are gone, and no others have come.

use grammar_analysis::rewrite::Parser;
use grammar_analysis::{Limit, Method, Outcome, Production};
use grammar_model::Edit;
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::language::verified;
use crate::base::{Attempt, Context, Plan, refuse};
use crate::conflicts::{Mark, Marker, Rivalry, alternative_of};

/// With more conflicts than this in a table, no cure is searched for.
const CONFLICTS: Limit = Limit { unit: "conflicts to compare", most: 50_000 };

/// All that one method finds wrong with a grammar.
pub(crate) struct Problems {
    marks: FxHashSet<Mark>,
    pub count: usize,
}

impl Problems {
    pub fn new(context: Context, method: Method) -> Outcome<Self> {
        match method.lr() {
            Some(method) => Self::bottom_up(context, context.parser(method)?),
            None => Self::top_down(context),
        }
    }

    fn bottom_up(context: Context, parser: Parser) -> Outcome<Self> {
        let count = parser.table.counts().total();
        CONFLICTS.check(count)?;
        let mut marker = Marker::new(context.model.analysis());
        let marks = parser.table.conflicts().iter().flat_map(|cell| marker.of_cell(cell)).collect();
        Ok(Self { marks, count })
    }

    fn top_down(context: Context) -> Outcome<Self> {
        let analysis = context.model.analysis();
        let table = analysis.ll1(context.cancel)?;
        CONFLICTS.check(table.conflict_count())?;
        let recursive = analysis.left_recursion().iter().flat_map(|component| &component.members);
        let mut marks: FxHashSet<_> = recursive.map(|&it| Mark::recursion(analysis, it)).collect();
        let mut marker = Marker::new(analysis);
        for (head, contested) in table.contested() {
            for &production in analysis.grammar().alternatives(*head) {
                let tokens = table.predict(production).intersection(contested);
                marks.extend(
                    tokens.iter().map(|it| marker.mark(Rivalry::Prediction, production, it)),
                );
            }
        }
        Ok(Self { marks, count: table.conflict_count() })
    }
}

/// Some of a grammar's problems, which an edit is to remove.
pub(crate) struct Goal {
    pub before: Problems,
    own: FxHashSet<Mark>,
}

impl Goal {
    pub fn new(context: Context, method: Method, own: FxHashSet<Mark>) -> Outcome<Self> {
        Ok(Self { before: Problems::new(context, method)?, own })
    }

    /// The problems that keep the goal from being met: its own, and those that are new. A rewritten
    /// rule may keep another conflict under a new name; that one is known by its token.
    pub fn residue(&self, after: &Problems) -> FxHashSet<Mark> {
        let own_tokens: FxHashSet<_> = self.own.iter().map(|mark| mark.token).collect();
        let renamed = self.before.marks.difference(&after.marks).map(|mark| mark.token);
        let renamed: FxHashSet<_> = renamed.filter(|token| !own_tokens.contains(token)).collect();
        let is_new =
            |mark: &Mark| !self.before.marks.contains(mark) && !renamed.contains(&mark.token);
        after.marks.iter().copied().filter(|mark| self.own.contains(mark) || is_new(mark)).collect()
    }

    pub fn size(&self) -> usize {
        self.own.len()
    }

    pub fn is_met(&self, after: &Problems) -> bool {
        after.count < self.before.count && self.residue(after).is_empty()
    }

    /// Whether its own problems are gone, whatever has come in their place.
    pub fn is_displaced(&self, after: &Problems) -> bool {
        self.own.is_disjoint(&after.marks)
    }
}

/// The plan's checked edits, if the conflicts that it means to settle are gone after them.
pub(crate) fn checked_cure(context: Context, plan: Plan) -> Attempt<Vec<Edit>> {
    let goal = goal(context, &plan.settles)?;
    let edits = verified(context, plan)?;
    let file = context.file.tried(&edits);
    let after = Problems::new(context.on(&file)?, Method::Lr(context.lr_method()))?;
    // Levels may also be written for operators whose conflicts precedence has settled.
    let is_no_worse = goal.size() == 0 && goal.residue(&after).is_empty();
    if goal.is_met(&after) || is_no_worse { Ok(edits) } else { refuse("the conflict would remain") }
}

fn goal(context: Context, settles: &[Production]) -> Attempt<Goal> {
    let parser = context.parser(context.lr_method())?;
    let mut marker = Marker::new(context.model.analysis());
    let settles = settles.iter().map(|&it| alternative_of(context, it)).collect_vec();
    let mut marks = FxHashSet::default();
    for cell in parser.table.conflicts() {
        let rivalry = if cell.shifts { Rivalry::WithShift } else { Rivalry::WithReduction };
        let own =
            cell.reductions.iter().filter(|&&it| settles.contains(&alternative_of(context, it)));
        marks.extend(own.map(|&production| marker.mark(rivalry, production, cell.token)));
    }
    Ok(Goal::new(context, Method::Lr(context.lr_method()), marks)?)
}
