//! One example for each diagnostic, found in the background and kept while the grammar is equal.

use std::collections::hash_map::Entry;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use grammar_analysis::counterexample::{Counterexample, Ll1Explainer, LrExplainer, Verdict};
use grammar_analysis::lr::Conflict;
use grammar_analysis::{Analysis, Cancel, LrMethod, Outcome, Production, Stopped, TokenSet};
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
/// For each conflict, when a hover searches.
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

    fn get(&self, diagnostic: &Diagnostic) -> Option<Answer> {
        self.lock().get(&Question::of(diagnostic)?).cloned()
    }
}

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
        let spent = Spent::default();
        Self { model, cancel, lr: FxHashMap::default(), ll1: None, is_hurried: false, spent }
    }

    fn answer(&mut self, diagnostic: &Diagnostic) -> Outcome<Answer> {
        let cache = self.model.cache().get::<Cache>();
        let Some(question) = Question::of(diagnostic) else { return Ok(None) };
        if let Some(known) = cache.get(diagnostic) {
            return Ok(known);
        }
        let answer = match self.search(diagnostic) {
            Err(Stopped::Limit(_)) => None,
            found => found?.map(Arc::new),
        };
        cache.lock().insert(question, answer.clone());
        Ok(answer)
    }

    fn search(&mut self, diagnostic: &Diagnostic) -> Outcome<Option<Counterexample>> {
        self.cancel.check()?;
        self.spent.check()?;
        let analysis = self.model.analysis();
        match &diagnostic.subject {
            Subject::LrConflict { method, reductions, conflicts } => {
                let all = analysis.lr(*method, self.cancel)?.conflicts();
                let narrowed = conflicts.iter().map(|&index| Conflict {
                    shifts: diagnostic.code == Code::ShiftReduce,
                    reductions: reductions[..].into(),
                    ..all[index]
                });
                self.most_telling(analysis, *method, narrowed)
            }
            Subject::Ll1Conflict { productions, tokens } => {
                let table = analysis.ll1(self.cancel)?;
                let explainer = match &mut self.ll1 {
                    Some(known) => known,
                    none => none.insert(Ll1Explainer::new(analysis, self.cancel)?),
                };
                if let Some(conflict) = &diagnostic.llk_conflict {
                    let example = explainer.explain_lookahead(conflict, self.cancel)?;
                    example.iter().for_each(|it| self.spent.add(it));
                    return Ok(example);
                }
                let example = tokens.listed().find_map(|token| {
                    let mut rivals =
                        productions.iter().filter(|&&it| table.predict(it).contains(token));
                    // A diagnostic about an empty alternative lists that one last.
                    let first = *rivals.next()?;
                    let is_about_empty = diagnostic.code == Code::FirstFollow;
                    let second = *if is_about_empty { rivals.next_back() } else { rivals.next() }?;
                    explainer.explain([first.min(second), first.max(second)], token)
                });
                example.iter().for_each(|it| self.spent.add(it));
                Ok(example)
            }
            _ => Ok(None),
        }
    }

    /// A proof if there is one, and otherwise a conflict that LR(1) has too. With it comes a
    /// sentence that is lost in any of the conflicts.
    fn most_telling(
        &mut self,
        analysis: &'a Analysis,
        method: LrMethod,
        conflicts: impl Iterator<Item = Conflict> + Clone,
    ) -> Outcome<Option<Counterexample>> {
        let explainer = match self.lr.entry(method) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(entry) => {
                let explainer = LrExplainer::new(analysis, method, self.cancel)?;
                entry.insert(match self.is_hurried {
                    true => {
                        explainer.with_proof_steps(HOVER_STEPS).with_loss_steps(HOVER_LOSS_STEPS)
                    }
                    false => explainer,
                })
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
        let mut losses = conflicts.take(tried).map(|it| explainer.lost(&it, self.cancel));
        let lost = losses.find_map(Result::transpose).transpose()?;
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
    // A hurried search is not cached, as the one in the background may find more.
    let hurry = || {
        let mut searcher = Searcher { is_hurried: true, ..Searcher::new(model, cancel) };
        (model.grammar().item_bound() <= TINY_GRAMMAR)
            .then(|| searcher.search(diagnostic).ok()?.map(Arc::new))
    };
    model.cache().get::<Cache>().get(diagnostic).or_else(hurry).flatten()
}
