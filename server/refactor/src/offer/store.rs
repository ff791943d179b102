//! The cures that have been found for one version of a file, and the order of looking for more.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use grammar_analysis::{Method, Nonterminal, Outcome, Stopped};
use grammar_model::Diagnostic;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::apply::refactor;
use crate::base::{Attempt, Context, Kind, Refusal, Scope, refuse};
use crate::conflicts::{Tally, Target};
use crate::propose::Effect;
use crate::rank::{Cure, Found, Means, Obstacle};
use crate::search::{find_cures, has_quick_answer};

/// Unasked, the search takes as many warnings as make up this many items, each counting the whole
/// grammar. The others wait until actions are listed on them.
const ITEMS_SEARCHED_UNASKED: usize = 120_000;
const MOST_SEARCHED_UNASKED: usize = 100;
/// In a larger grammar, "Make LL(1)" takes seconds and seldom succeeds; `fix` still tries it.
const MOST_PRODUCTIONS_MADE_LL1: usize = 400;

#[derive(Debug, Default)]
struct Known {
    /// What the file was checked for when these were found.
    methods: Vec<Method>,
    found: FxHashMap<Target, Arc<Found>>,
    whole_file: Option<Attempt<Cure>>,
    /// Warnings on which actions were listed before their search, the latest last.
    wanted: Vec<Target>,
}

/// It is never locked during a search.
#[derive(Debug, Default)]
pub struct Cures(Mutex<Known>);

impl Cures {
    fn known(&self, context: Context) -> MutexGuard<'_, Known> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let methods = context.methods();
        if known.methods != methods {
            *known = Known { methods, ..Known::default() };
        }
        known
    }

    /// The cures for a diagnostic, searched for if they are not known. `None` if it is no conflict.
    pub fn find(&self, context: Context, diagnostic: &Diagnostic) -> Outcome<Option<Arc<Found>>> {
        Target::of(diagnostic).map(|target| self.find_for(context, &target)).transpose()
    }

    /// Searches for the cures of these diagnostics, first those that were asked for.
    pub fn find_all(&self, context: Context, diagnostics: &[Diagnostic]) -> Outcome<()> {
        let room = ITEMS_SEARCHED_UNASKED / context.model.grammar().item_bound();
        let targets = diagnostics.iter().filter_map(Target::of);
        // Those with a last resort already have something to offer.
        let targets = targets.sorted_by_key(|target| has_quick_answer(context, target));
        let mut unasked = targets.take(room.min(MOST_SEARCHED_UNASKED));
        loop {
            let wanted = self.known(context).wanted.pop();
            let Some(target) = wanted.or_else(|| unasked.next()) else { return Ok(()) };
            self.find_for(context, &target)?;
        }
    }

    /// Whether actions were listed on a warning whose search is still to come.
    pub fn are_wanted(&self) -> bool {
        !self.0.lock().unwrap_or_else(PoisonError::into_inner).wanted.is_empty()
    }

    /// Never searches. What is not known yet is searched for next.
    pub(crate) fn ask(&self, context: Context, target: &Target) -> Option<Arc<Found>> {
        let mut known = self.known(context);
        let found = known.found.get(target).cloned();
        if found.is_none() {
            known.wanted.retain(|wanted| wanted != target);
            known.wanted.push(target.clone());
        }
        found
    }

    pub(crate) fn find_for(&self, context: Context, target: &Target) -> Outcome<Arc<Found>> {
        if let Some(found) = self.known(context).found.get(target) {
            return Ok(found.clone());
        }
        let mut found = find_cures(context, target)?;
        let is_small = context.model.grammar().production_bound() <= MOST_PRODUCTIONS_MADE_LL1;
        if target.method() == Method::Ll1 && is_small {
            match self.whole_file(context) {
                Ok(cure) => found.cures.push(cure),
                Err(Refusal::Cancelled) => return Err(Stopped::Cancelled),
                Err(Refusal::Because(reason)) => found.obstacles.push(Obstacle {
                    phrase: MAKE_LL1.into(),
                    reason,
                    kind: WHOLE_FILE,
                }),
            }
            found.cures.sort_by_key(Cure::rank);
        }
        let found = Arc::new(found);
        self.known(context).found.insert(target.clone(), found.clone());
        Ok(found)
    }

    fn whole_file(&self, context: Context) -> Attempt<Cure> {
        if let Some(known) = self.known(context).whole_file.clone() {
            return known;
        }
        let cure = make_ll1(context);
        context.cancel.check()?;
        self.known(context).whole_file = Some(cure.clone());
        cure
    }
}

const WHOLE_FILE: Option<(Kind, Nonterminal)> = Some((Kind::Ll1, Nonterminal::ACCEPT));
const MAKE_LL1: &str = "make LL(1)";

fn make_ll1(context: Context) -> Attempt<Cure> {
    let edits = refactor(context, Kind::Ll1, &Scope::File)?;
    if edits.is_empty() {
        return refuse("it would change nothing");
    }
    let file = context.file.tried(&edits);
    Ok(Cure {
        edits,
        phrases: vec![MAKE_LL1.into()],
        effect: Effect::Shape,
        drops_precedence: false,
        still_rejects: None,
        is_hurried: false,
        left: Tally::new(context.on(&file)?)?,
        means: Means::Rewrite,
        kind: WHOLE_FILE,
    })
}
