//! The quick fixes for conflicts, best first.

use std::sync::Arc;

use grammar_analysis::{Nonterminal, Outcome};
use grammar_model::Diagnostic;
use itertools::Itertools;

use super::action::{Action, ActionKind, Change};
use super::store::Cures;
use crate::base::{Context, Kind};
use crate::conflicts::Target;
use crate::rank::{Cure, Found, Means, Obstacle, capitalised};
use crate::search::find_quickly;

/// How many warnings one listing answers. In a large grammar, those that are not searched yet get
/// a last resort, for which the text is read again; so only this few of them do.
const MOST_WARNINGS: usize = 8;
const MOST_UNSEARCHED: usize = 2;

/// An action, and the refactoring that it is, if any.
pub(crate) struct QuickFix {
    pub action: Action,
    pub kind: Option<(Kind, Nonterminal)>,
}

pub(crate) fn for_conflicts(
    context: Context,
    cures: &Cures,
    diagnostics: &[&Diagnostic],
) -> Outcome<Vec<QuickFix>> {
    let targets = diagnostics.iter().filter_map(|&it| Some((it, Target::of(it)?)));
    let mut answers = Vec::new();
    let mut unsearched = 0;
    for (diagnostic, target) in targets.take(MOST_WARNINGS) {
        let found = if context.is_small() {
            Some(cures.find_for(context, &target)?)
        } else {
            cures.ask(context, &target)
        };
        unsearched += usize::from(found.is_none());
        let found = match found {
            Some(found) => found,
            None if unsearched <= MOST_UNSEARCHED => Arc::new(meanwhile(context, &target)?),
            None => continue,
        };
        answers.push((diagnostic, found));
    }

    let mut fixes = Vec::new();
    let offered = answers.iter().flat_map(|(diagnostic, found)| {
        found.cures.iter().enumerate().map(move |(place, cure)| (*diagnostic, cure, place == 0))
    });
    for (diagnostic, cure, is_best) in offered.sorted_by_key(|(_, cure, _)| cure.rank()) {
        add(&mut fixes, cure_fix(cure, is_best), diagnostic);
    }
    for (diagnostic, found) in &answers {
        // Beside a real cure, only a textbook's steps are missed.
        let has_cure = found.cures.iter().any(|cure| cure.means() != Means::LastResort);
        let is_missed = |obstacle: &&Obstacle| !has_cure || obstacle.kind.is_some();
        for obstacle in found.obstacles.iter().filter(is_missed) {
            add(&mut fixes, disabled_fix(obstacle), diagnostic);
        }
    }
    Ok(fixes)
}

/// What is offered until the search has got to this warning.
fn meanwhile(context: Context, target: &Target) -> Outcome<Found> {
    let searching = Obstacle {
        phrase: "cure this conflict".into(),
        reason: "the search for a cure is still running".into(),
        kind: None,
    };
    Ok(match find_quickly(context, target)? {
        Some(cure) => Found { cures: vec![cure], obstacles: Vec::new() },
        None => Found { cures: Vec::new(), obstacles: vec![searching] },
    })
}

fn cure_fix(cure: &Cure, is_best: bool) -> QuickFix {
    let action = Action {
        is_preferred: is_best && cure.means() != Means::LastResort && !cure.is_lossy(),
        also: (cure.means() == Means::Rewrite).then(|| refactoring_kind(cure.kind)),
        ..Action::quick_fix(cure.title(), Change::Edits(cure.edits.clone()))
    };
    QuickFix { action, kind: cure.kind }
}

fn disabled_fix(obstacle: &Obstacle) -> QuickFix {
    let change = Change::Disabled(obstacle.reason.clone());
    let action = Action {
        also: obstacle.kind.map(|kind| refactoring_kind(Some(kind))),
        ..Action::quick_fix(capitalised(&obstacle.phrase), change)
    };
    QuickFix { action, kind: obstacle.kind }
}

fn refactoring_kind(kind: Option<(Kind, Nonterminal)>) -> ActionKind {
    kind.map_or(ActionKind::Rewrite, |(kind, _)| ActionKind::of(kind))
}

/// A fix that answers several warnings is listed once.
fn add(fixes: &mut Vec<QuickFix>, fix: QuickFix, diagnostic: &Diagnostic) {
    let is_same = |other: &QuickFix| {
        other.action.title == fix.action.title && other.action.change == fix.action.change
    };
    let is_preferred = fix.action.is_preferred;
    let index = fixes.iter().position(is_same).unwrap_or_else(|| {
        fixes.push(fix);
        fixes.len() - 1
    });
    fixes[index].action.is_preferred |= is_preferred;
    fixes[index].action.diagnostics.push(diagnostic.clone());
}
