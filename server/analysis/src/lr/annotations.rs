//! Phase 2 of IELR(1) (Denny and Malloy 2010): traces each LALR conflict backwards, and notes on
//! each state which kernel lookaheads decide the action that the conflict ends in.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::flow::{Flow, Source};
use super::{LrTable, State, Winner, winner};
use crate::{Cancel, Grammar, Item, Limit, Outcome, Production, Terminal, TokenSet, Work};

/// Past it, IELR(1) is not checked.
const STEPS: Limit = Limit { unit: "steps to trace LR(1) conflicts", most: 6_000_000 };

/// When a reduction takes part in a conflict.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Contribution {
    Always,
    /// When any of these kernel items has the token as a lookahead.
    Through(Vec<u32>),
}

/// A conflict in this state or a later one, in terms of this state's kernel.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Annotation {
    pub token: Terminal,
    shifts: bool,
    pub reductions: Vec<(Production, Contribution)>,
}

/// The action that a conflict ends in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Dominant {
    Shift,
    Reduce(Production),
    Error,
}

impl Annotation {
    /// The action in a copy of the state whose kernel items have the token where `has_token` says.
    pub fn dominant(&self, grammar: &Grammar, has_token: impl Fn(u32) -> bool) -> Option<Dominant> {
        let present = self.reductions.iter().filter(|(_, contribution)| match contribution {
            Contribution::Always => true,
            Contribution::Through(items) => items.iter().any(|&item| has_token(item)),
        });
        // The first reduction that beats the shift removes it. The winner is then the earliest
        // reduction that has not itself lost to the shift.
        let mut earliest = None;
        for &(production, _) in present {
            match self.against_shift(grammar, production) {
                Some(Winner::Shift) => {}
                Some(Winner::Neither) => return Some(Dominant::Error),
                Some(Winner::Reduce) => {
                    return Some(Dominant::Reduce(earliest.unwrap_or(production)));
                }
                None => earliest = earliest.or(Some(production)),
            }
        }
        self.shifts.then_some(Dominant::Shift)
    }

    /// How a reduction fares against the shift. Without a shift it wins.
    fn against_shift(&self, grammar: &Grammar, production: Production) -> Option<Winner> {
        if !self.shifts {
            return Some(Winner::Reduce);
        }
        // Bison's IELR counts a `%precedence` tie as a win for the reduction, and splits for it.
        let both_declared =
            grammar.precedence(self.token).and(grammar.production_precedence(production)).is_some();
        winner(grammar, production, self.token).or(both_declared.then_some(Winner::Reduce))
    }

    /// Whether splitting could change the action. That is so if it differs between no optional
    /// reduction, one of them, and one of them with all that follow it.
    fn depends_on_context(&self, grammar: &Grammar) -> bool {
        let is_optional = |contribution: &Contribution| match contribution {
            Contribution::Always => false,
            Contribution::Through(items) => !items.is_empty(),
        };
        let with = |chosen: &dyn Fn(usize) -> bool| {
            let mut fixed = self.clone();
            for (index, (_, contribution)) in fixed.reductions.iter_mut().enumerate() {
                if is_optional(contribution) && chosen(index) {
                    *contribution = Contribution::Always;
                }
            }
            fixed.dominant(grammar, |_| false)
        };
        let bare = with(&|_| false);
        (0..self.reductions.len())
            .filter(|&index| is_optional(&self.reductions[index].1))
            .any(|index| with(&|it| it == index) != bare || with(&|it| it >= index) != bare)
    }
}

pub(super) type Annotations = Vec<IndexSet<Annotation, FxBuildHasher>>;

struct Tracer<'a> {
    flow: &'a Flow<'a>,
    lalr: &'a LrTable,
    item_lookaheads: FxHashMap<(State, u32), TokenSet>,
}

pub(super) fn annotate(flow: &Flow<'_>, lalr: &LrTable, cancel: &Cancel) -> Outcome<Annotations> {
    let lr0 = flow.lr0;
    let mut tracer = Tracer { flow, lalr, item_lookaheads: FxHashMap::default() };
    let mut annotations: Annotations = vec![IndexSet::default(); lr0.state_bound()];
    let mut work = Work::new(STEPS, cancel);
    for origin in lr0.all_states() {
        let mut pending: Vec<_> =
            tracer.conflicts(origin).into_iter().map(|it| (origin, it)).collect();
        while let Some((state, annotation)) = pending.pop() {
            work.spend(annotation.reductions.len().pow(2))?;
            // The trace ends where it has been before, and where no split could change the action.
            if annotations[state.index()].contains(&annotation)
                || !annotation.depends_on_context(flow.grammar)
            {
                continue;
            }
            for &predecessor in lr0.predecessors(state) {
                pending.push((predecessor, tracer.step_back(&annotation, state, predecessor)));
            }
            annotations[state.index()].insert(annotation);
        }
    }
    Ok(annotations)
}

impl Tracer<'_> {
    /// The state's own conflicts, before precedence.
    fn conflicts(&mut self, state: State) -> Vec<Annotation> {
        let Flow { lr0, grammar, .. } = *self.flow;
        let lookaheads = &self.lalr.lookaheads;
        let sets = lookaheads.reductions[lr0.reductions.span(state.index())].iter();
        let reductions: Vec<_> =
            lr0.reductions(state).iter().zip(sets.map(|&id| &lookaheads.pool[id])).collect();
        let mut contested = TokenSet::new();
        let mut earlier = TokenSet::new();
        for (_, tokens) in &reductions {
            contested.union_with(&lr0.shifted_among(state, tokens));
            contested.union_with(&earlier.intersection(tokens));
            earlier.union_with(tokens);
        }
        let annotate = |token| {
            let parties = reductions.iter().filter(|(_, tokens)| tokens.contains(token));
            let parties = parties.map(|&(&production, _)| {
                (production, self.contribution(state, token, [grammar.end_of(production)]))
            });
            let shifts = lr0.transition(state, token).is_some();
            Annotation { token, shifts, reductions: parties.collect() }
        };
        contested.iter().map(annotate).collect()
    }

    /// The same conflict, in terms of the predecessor's kernel.
    fn step_back(
        &mut self,
        annotation: &Annotation,
        state: State,
        predecessor: State,
    ) -> Annotation {
        let kernel = self.flow.lr0.kernel(state);
        let mut earlier = annotation.clone();
        for (_, contribution) in &mut earlier.reductions {
            if let Contribution::Through(items) = contribution {
                let items = items.iter().map(|&index| kernel[index as usize].stepped_back());
                *contribution = self.contribution(predecessor, annotation.token, items);
            }
        }
        earlier
    }

    /// When any of these items of the state has the token as a lookahead.
    fn contribution(
        &mut self,
        state: State,
        token: Terminal,
        items: impl IntoIterator<Item = Item>,
    ) -> Contribution {
        let flow = self.flow;
        let mut kernel = Vec::new();
        for item in items {
            match flow.source(state, item) {
                Source::Kernel(index) => kernel.push(index as u32),
                Source::Goto(goto) if flow.pool[flow.always[goto]].contains(token) => {
                    return Contribution::Always;
                }
                Source::Goto(goto) => kernel.extend(&flow.inherited[goto]),
            }
        }
        kernel.sort_unstable();
        kernel.dedup();
        // An item that lacks the token even in LALR(1) lacks it in every copy.
        kernel.retain(|&index| {
            let lookaheads = self.item_lookaheads.entry((state, index)).or_insert_with(|| {
                let item = flow.lr0.kernel(state)[index as usize];
                self.lalr.item_lookaheads(flow.grammar, state, item).unwrap_or_default()
            });
            lookaheads.contains(token)
        });
        Contribution::Through(kernel)
    }
}
