//! Applies the best cure of one warning after another. Each lowers the number of conflicts and is
//! checked against the text before it, so the chain ends, and its result is as safe as each link.

use grammar_analysis::{Method, Nonterminal, Outcome};
use grammar_model::{Diagnostic, Edit, Settings};
use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::find::{find_cures, find_last_resort};
use crate::base::{Attempt, Context, Kind, Revision, Scope};
use crate::check::Effort;
use crate::conflicts::{Mark, Target};
use crate::rank::{Cure, Found, Means};

/// For one chain, so that a file with thousands of warnings ends too.
const MOST_SEARCHES: usize = 400;
/// A warning for which nothing is found is tried again once another has been cured, but only once,
/// since a cure seldom clears the way for a second and a search is costly.
const MOST_PASSES: usize = 2;

/// What a chain of cures did.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Chain {
    pub edits: Vec<Edit>,
    /// The title of each cure, in order.
    pub applied: Vec<String>,
    /// The first line of each warning that is left.
    pub remaining: Vec<String>,
}

/// Whose warnings a chain cures.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Direction {
    TopDown,
    BottomUp,
}

struct Chaining<'a> {
    revision: Revision<'a>,
    direction: Direction,
    /// The name of the only rule to cure, since its number may change on the way.
    only: Option<String>,
    applied: Vec<String>,
    searches_left: usize,
}

/// Cures every LR conflict that it can: by rewrites as far as they go, and then by last resorts.
pub(crate) fn cure_bottom_up(context: Context, scope: &Scope) -> Attempt<Chain> {
    let settings = bottom_up_settings(context);
    let mut chaining =
        Chaining::new(Context { settings: &settings, ..context }, scope, Direction::BottomUp);
    // A grammar that is LALR(1) serves every generator, so another kind of table comes second.
    let is_rewrite = |cure: &Cure| matches!(cure.means(), Means::Precedence | Means::Rewrite);
    chaining.apply_all(find_cures, |cure| is_rewrite(cure) && !cure.is_lossy())?;
    chaining.apply_all(only_last_resort, |_| true)?;
    chaining.apply_all(find_cures, |_| true)?;
    chaining.finish()
}

/// Applies the cures that end in this refactoring, with any steps that prepare for it.
pub(crate) fn cure_ending_in(context: Context, kind: Kind, scope: &Scope) -> Attempt<Vec<Edit>> {
    let settings = bottom_up_settings(context);
    let mut chaining =
        Chaining::new(Context { settings: &settings, ..context }, scope, Direction::BottomUp);
    chaining.apply_all(find_cures, |cure| cure.kind.is_some_and(|(last, _)| last == kind))?;
    Ok(chaining.revision.edits)
}

/// `None` at the first LL(1) conflict that has no cure.
pub(crate) fn cure_top_down(context: Context) -> Attempt<Option<Vec<Edit>>> {
    let settings = Settings { forced_parsers: vec![Method::Ll1], ..Settings::default() };
    let mut chaining =
        Chaining::new(Context { settings: &settings, ..context }, &Scope::File, Direction::TopDown);
    for _ in 0..MOST_SEARCHES {
        let now = chaining.revision.context()?;
        let count = now.conflict_count(Method::Ll1)?;
        let Some((target, _)) = chaining.warnings()?.into_iter().next() else {
            return Ok((count == 0).then_some(chaining.revision.edits));
        };
        let cures = find_cures(now, &target)?.cures;
        let Some(cure) = cures.into_iter().find(|cure| cure.left.total() < count) else { break };
        chaining.revision.apply(&cure.edits);
    }
    Ok(None)
}

fn only_last_resort(context: Context, target: &Target) -> Outcome<Found> {
    let cures = find_last_resort(context, target, Effort::Full)?.into_iter().collect();
    Ok(Found { cures, obstacles: Vec::new() })
}

/// A file that is checked for no LR parser is taken as LALR(1).
fn bottom_up_settings(context: Context) -> Settings {
    if context.is_checked_bottom_up() {
        context.settings.clone()
    } else {
        Settings { forced_parsers: vec![Method::LALR1], ..Settings::default() }
    }
}

impl<'a> Chaining<'a> {
    fn new(context: Context<'a>, scope: &Scope, direction: Direction) -> Self {
        Self {
            revision: Revision::new(context),
            direction,
            only: scope.rule().map(|rule| context.model.grammar().name(rule).to_owned()),
            applied: Vec::new(),
            searches_left: MOST_SEARCHES,
        }
    }

    fn warnings(&self) -> Attempt<Vec<(Target, Diagnostic)>> {
        let now = self.revision.context()?;
        let is_named =
            |rule: Nonterminal| Some(now.model.grammar().name(rule)) == self.only.as_deref();
        let diagnostics = (now.diagnose)(now.file, now.settings, now.cancel)?.into_iter();
        let warnings = diagnostics
            .filter(|diagnostic| self.only.is_none() || diagnostic.rule.is_some_and(is_named))
            .filter_map(|diagnostic| Some((Target::of(&diagnostic)?, diagnostic)));
        let is_bottom_up = self.direction == Direction::BottomUp;
        Ok(warnings.filter(|(target, _)| target.method().lr().is_some() == is_bottom_up).collect())
    }

    fn apply_all(
        &mut self,
        find: fn(Context, &Target) -> Outcome<Found>,
        is_wanted: impl Fn(&Cure) -> bool,
    ) -> Attempt<()> {
        for _ in 0..MOST_PASSES {
            let mut failed = FxHashSet::default();
            let mut is_worth_repeating = false;
            while let Some(cure) = self.next_cure(find, &is_wanted, &mut failed)? {
                is_worth_repeating |= !failed.is_empty();
                self.applied.push(cure.title());
                self.revision.apply(&cure.edits);
            }
            if !is_worth_repeating {
                break;
            }
        }
        Ok(())
    }

    fn next_cure(
        &mut self,
        find: fn(Context, &Target) -> Outcome<Found>,
        is_wanted: impl Fn(&Cure) -> bool,
        failed: &mut FxHashSet<Mark>,
    ) -> Attempt<Option<Cure>> {
        let now = self.revision.context()?;
        for (target, _) in self.warnings()? {
            let marks = target.marks(now)?;
            if marks.is_subset(failed) || self.searches_left == 0 {
                continue;
            }
            self.searches_left -= 1;
            let cures = find(now, &target)?.cures.into_iter().filter(&is_wanted);
            match cures.min_by_key(|cure| (cure.is_lossy(), cure.left.bottom_up())) {
                Some(cure) => return Ok(Some(cure)),
                None => failed.extend(marks),
            }
        }
        Ok(None)
    }

    fn finish(self) -> Attempt<Chain> {
        let headline = |(_, warning): (Target, Diagnostic)| {
            format!(
                "{}: {}",
                warning.code.key(),
                warning.message.lines().next().unwrap_or_default()
            )
        };
        let remaining = self.warnings()?.into_iter().map(headline).collect_vec();
        Ok(Chain { edits: self.revision.edits, applied: self.applied, remaining })
    }
}
