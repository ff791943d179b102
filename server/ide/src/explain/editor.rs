//! One example for each diagnostic, found in the background and kept while the grammar is equal.

use std::collections::hash_map::Entry;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use grammar_analysis::counterexample::{Counterexample, Ll1Explainer, LrExplainer, Verdict};
use grammar_analysis::lr::Conflict;
use grammar_analysis::{Cancel, LrMethod, Outcome, Production, TokenSet, unless_limited};
use grammar_render::counterexample as render;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::all::Spent;
use super::order::Urgency;
use crate::{Code, Diagnostic, Document, Model, Related, Subject};

/// How many of a diagnostic's conflicts are tried for one that proves the grammar ambiguous.
const MOST_TRIED: usize = 4;
/// How many are tried for one that loses a sentence.
const MOST_TRIED_FOR_LOSS: usize = 256;
/// Up to this many items, a hover searches for itself.
const TINY_GRAMMAR: usize = 200;
/// For each conflict's proof and for its lost sentence, when a hover searches. Later hovers show
/// what the search in the background has found.
const HOVER_STEPS: usize = 100_000;
const HOVER_LOSS_STEPS: usize = 10_000;

/// What a diagnostic asks. With the grammar, it fixes the answer.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
enum Question {
    Lr { method: LrMethod, shifts: bool, reductions: Vec<Production> },
    Ll1 { productions: Vec<Production>, tokens: TokenSet },
    Llk(grammar_analysis::llk::Conflict),
}

impl Question {
    fn of(diagnostic: &Diagnostic) -> Option<Self> {
        if let Some(conflict) = &diagnostic.llk_conflict {
            return Some(Self::Llk(conflict.clone()));
        }
        Some(match &diagnostic.subject {
            Subject::LrConflict { method, reductions, .. } => {
                let shifts = diagnostic.code == Code::ShiftReduce;
                Self::Lr { method: *method, shifts, reductions: reductions.clone() }
            }
            Subject::Ll1Conflict { productions, tokens } => {
                Self::Ll1 { productions: productions.clone(), tokens: tokens.clone() }
            }
            _ => return None,
        })
    }
}

/// `None` where there is no example within the limits.
type Answer = Option<Arc<Counterexample>>;

/// Lives as long as the grammar stays equal. It is never locked during a search.
#[derive(Debug, Default)]
struct Cache(Mutex<FxHashMap<Question, Answer>>);

impl Cache {
    fn lock(&self) -> MutexGuard<'_, FxHashMap<Question, Answer>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `None` if the question has not been searched yet.
    fn get(&self, diagnostic: &Diagnostic) -> Option<Answer> {
        self.lock().get(&Question::of(diagnostic)?).cloned()
    }
}

/// One search over some diagnostics. They share its explainers, built when first needed, and its
/// limits: once those are spent, the remaining diagnostics get no example.
struct Searcher<'a> {
    model: &'a Model,
    cancel: &'a Cancel,
    lr: FxHashMap<LrMethod, LrExplainer<'a>>,
    ll1: Option<Ll1Explainer<'a>>,
    /// A hover is waiting, so budgets are small.
    is_hurried: bool,
    spent: Spent,
}

impl<'a> Searcher<'a> {
    fn new(model: &'a Model, cancel: &'a Cancel) -> Self {
        let spent = Spent::new(cancel);
        Self { model, cancel, lr: FxHashMap::default(), ll1: None, is_hurried: false, spent }
    }

    fn answer(&mut self, diagnostic: &Diagnostic) -> Outcome<Answer> {
        let cache = self.model.cache().get::<Cache>();
        let Some(question) = Question::of(diagnostic) else { return Ok(None) };
        if let Some(known) = cache.get(diagnostic) {
            return Ok(known);
        }
        let answer = unless_limited(self.search(diagnostic))?.flatten().map(Arc::new);
        cache.lock().insert(question, answer.clone());
        Ok(answer)
    }

    fn search(&mut self, diagnostic: &Diagnostic) -> Outcome<Option<Counterexample>> {
        self.spent.check()?;
        match &diagnostic.subject {
            Subject::LrConflict { method, reductions, conflicts } => {
                let all = self.model.analysis().lr(*method, self.cancel)?.conflicts();
                // A cell may hold more actions than this diagnostic is about.
                let narrowed = conflicts.iter().map(|&index| Conflict {
                    shifts: diagnostic.code == Code::ShiftReduce,
                    reductions: reductions[..].into(),
                    ..all[index]
                });
                self.most_telling(*method, narrowed)
            }
            Subject::Ll1Conflict { productions, tokens } => {
                let example = self.ll_example(diagnostic, productions, tokens)?;
                if let Some(example) = &example {
                    self.spent.add(example);
                }
                Ok(example)
            }
            _ => Ok(None),
        }
    }

    /// For LL(1), that of the first token that has one.
    fn ll_example(
        &mut self,
        diagnostic: &Diagnostic,
        productions: &[Production],
        tokens: &TokenSet,
    ) -> Outcome<Option<Counterexample>> {
        let analysis = self.model.analysis();
        let table = analysis.ll1(self.cancel)?;
        let explainer = match &mut self.ll1 {
            Some(known) => known,
            none => none.insert(Ll1Explainer::new(analysis, self.cancel)?),
        };
        if let Some(conflict) = &diagnostic.llk_conflict {
            return explainer.explain_lookahead(conflict, self.cancel);
        }
        // A diagnostic about an empty alternative lists that one last.
        let is_about_empty = diagnostic.code == Code::FirstFollow;
        Ok(tokens.listed().find_map(|token| {
            let mut rivals =
                productions.iter().copied().filter(|&it| table.predict(it).contains(token));
            let first = rivals.next()?;
            let second = if is_about_empty { rivals.next_back()? } else { rivals.next()? };
            explainer.explain([first.min(second), first.max(second)], token)
        }))
    }

    /// A proof if there is one, and otherwise a conflict that LR(1) has too. With it comes a
    /// sentence that is lost in any of the conflicts.
    fn most_telling(
        &mut self,
        method: LrMethod,
        conflicts: impl Iterator<Item = Conflict> + Clone,
    ) -> Outcome<Option<Counterexample>> {
        let explainer = match self.lr.entry(method) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(entry) => {
                let mut explainer = LrExplainer::new(self.model.analysis(), method, self.cancel)?;
                if self.is_hurried {
                    explainer =
                        explainer.with_proof_steps(HOVER_STEPS).with_loss_steps(HOVER_LOSS_STEPS);
                }
                entry.insert(explainer)
            }
        };
        let mut examples = Vec::new();
        for conflict in conflicts.clone().take(MOST_TRIED) {
            let example = explainer.explain(&conflict, self.cancel)?;
            self.spent.add(&example);
            let is_proof = example.verdict() == Some(Verdict::Ambiguous);
            examples.push(example);
            if is_proof {
                break;
            }
        }
        let Some(example) = examples.into_iter().min_by_key(Urgency::of) else { return Ok(None) };
        let tried = if self.is_hurried { MOST_TRIED } else { MOST_TRIED_FOR_LOSS };
        let mut lost = None;
        for conflict in conflicts.take(tried) {
            lost = explainer.lost(&conflict, self.cancel)?;
            if lost.is_some() {
                break;
            }
        }
        Ok(Some(Counterexample { lost, ..example }))
    }
}

/// The example for a conflict's diagnostic, searched for if it is not known yet.
pub fn example_for(
    model: &Model,
    diagnostic: &Diagnostic,
    cancel: &Cancel,
) -> Outcome<Option<Arc<Counterexample>>> {
    Searcher::new(model, cancel).answer(diagnostic)
}

/// Finds the examples that these diagnostics lack. `progress` gets the number done and the total.
pub fn find_examples(
    document: &Document,
    diagnostics: &[Diagnostic],
    cancel: &Cancel,
    progress: &mut dyn FnMut(usize, usize),
) -> Outcome<()> {
    let Some(model) = document.model() else { return Ok(()) };
    let cache = model.cache().get::<Cache>();
    let is_open = |it: &&Diagnostic| Question::of(it).is_some() && cache.get(it).is_none();
    let open = diagnostics.iter().filter(is_open).collect_vec();
    let mut searcher = Searcher::new(model, cancel);
    for (done, diagnostic) in open.iter().enumerate() {
        progress(done, open.len());
        searcher.answer(diagnostic)?;
    }
    Ok(())
}

/// The diagnostics, with the examples found so far as related information. Never searches.
pub fn with_examples(document: &Document, diagnostics: &[Diagnostic]) -> Vec<Diagnostic> {
    let mut diagnostics = diagnostics.to_vec();
    let Some(model) = document.model() else { return diagnostics };
    for diagnostic in &mut diagnostics {
        if let Some(example) = model.cache().get::<Cache>().get(diagnostic).flatten() {
            let message = render::summary(model.grammar(), &example);
            diagnostic.related.push(Related { range: diagnostic.range, message });
        }
    }
    diagnostics
}

/// The example for a hover, which cannot wait for the search in the background.
pub(crate) fn example_at_once(model: &Model, diagnostic: &Diagnostic, cancel: &Cancel) -> Answer {
    if let Some(known) = model.cache().get::<Cache>().get(diagnostic) {
        return known;
    }
    if model.grammar().item_bound() > TINY_GRAMMAR {
        return None;
    }
    // A hurried search is not cached, as the one in the background may find more.
    let mut searcher = Searcher { is_hurried: true, ..Searcher::new(model, cancel) };
    searcher.search(diagnostic).ok()?.map(Arc::new)
}
