//! One example for each diagnostic, found in the background and kept while the grammar is equal.

use std::collections::hash_map::Entry;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use grammar_analysis::counterexample::{Counterexample, Ll1Explainer, LrExplainer, Verdict};
use grammar_analysis::lr::Conflict;
use grammar_analysis::{Analysis, Cancel, LrMethod, Outcome, Production, Stopped, TokenSet};
use grammar_render::Page;
use grammar_render::counterexample::{self as render, Room};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::all::Spent;
use crate::hover::Context;
use crate::{Code, Diagnostic, Document, Model, Related, Subject};

/// How many of a diagnostic's conflicts are tried for one that proves the grammar ambiguous.
const MOST_TRIED: usize = 4;
/// Up to this many items, a hover searches for itself.
const TINY_GRAMMAR: usize = 200;
/// For each conflict, when a hover searches.
const HOVER_STEPS: usize = 100_000;
const HOVER_ROOM: Room = Room { columns: 72, lines: 40 };

/// What a diagnostic asks. With the grammar, it fixes the answer.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
enum Question {
    Lr { method: LrMethod, shifts: bool, reductions: Vec<Production> },
    Ll1 { productions: Vec<Production>, tokens: TokenSet },
}

impl Question {
    fn of(diagnostic: &Diagnostic) -> Option<Self> {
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
    proof_steps: usize,
    spent: Spent,
}

impl<'a> Searcher<'a> {
    fn new(model: &'a Model, cancel: &'a Cancel) -> Self {
        Self {
            model,
            cancel,
            lr: FxHashMap::default(),
            ll1: None,
            proof_steps: usize::MAX,
            spent: Spent::default(),
        }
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
                let narrowed = conflicts.iter().take(MOST_TRIED).map(|&index| Conflict {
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

    /// A proof if there is one, and otherwise a conflict that LR(1) has too.
    fn most_telling(
        &mut self,
        analysis: &'a Analysis,
        method: LrMethod,
        conflicts: impl Iterator<Item = Conflict>,
    ) -> Outcome<Option<Counterexample>> {
        let explainer = match self.lr.entry(method) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(entry) => entry.insert(
                LrExplainer::new(analysis, method, self.cancel)?.with_proof_steps(self.proof_steps),
            ),
        };
        let mut examples = Vec::new();
        for conflict in conflicts {
            let example = explainer.explain(&conflict, self.cancel)?;
            self.spent.add(&example);
            if example.verdict() == Some(Verdict::Ambiguous) {
                return Ok(Some(example));
            }
            examples.push(example);
        }
        Ok(examples
            .into_iter()
            .min_by_key(|it| matches!(it.verdict(), Some(Verdict::Merged { .. }))))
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

/// Adds a conflict's example to its hover.
pub(crate) fn hover(context: &Context, diagnostic: &Diagnostic, page: &mut Page) {
    let (model, grammar) = (context.model, context.model.grammar());
    // A hurried search is not cached, as the one in the background may find more.
    let hurry = || {
        let mut searcher =
            Searcher { proof_steps: HOVER_STEPS, ..Searcher::new(model, context.cancel) };
        (grammar.item_bound() <= TINY_GRAMMAR)
            .then(|| searcher.search(diagnostic).ok()?.map(Arc::new))
    };
    let example = model.cache().get::<Cache>().get(diagnostic).or_else(hurry);
    if let Some(example) = example.flatten() {
        page.heading(render::heading(grammar, &example));
        render::describe(grammar, &example, HOVER_ROOM, page);
    }
}
