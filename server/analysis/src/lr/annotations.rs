//! Phase 2 of IELR(1) (Denny and Malloy 2010): traces each LALR conflict backwards, and notes on
//! each state which kernel lookaheads decide the action that the conflict ends in.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::flow::{Flow, Source};
use super::{LrTable, State, Winner, winner};
use crate::{Cancel, Grammar, Item, Limit, Outcome, Production, Terminal, TokenSet};

const WORK: Limit = Limit { unit: "steps to trace LR(1) conflicts", most: 6_000_000 };

/// When a reduction takes part in a conflict.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) enum Contribution {
    Always,
    /// When any of these kernel items has the token as a lookahead.
    Through(Vec<u32>),
}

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
        let mut first = None;
        for &(production, _) in present {
            let settled = self.against_shift(grammar, production);
            if settled != Some(Winner::Shift) {
                let earliest = *first.get_or_insert(production);
                match settled {
                    Some(Winner::Neither) => return Some(Dominant::Error),
                    Some(_) => return Some(Dominant::Reduce(earliest)),
                    None => {}
                }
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
    let mut work = 0;
    for origin in lr0.all_states() {
        let mut pending: Vec<_> =
            tracer.conflicts(origin).into_iter().map(|it| (origin, it)).collect();
        while let Some((state, annotation)) = pending.pop() {
            cancel.check()?;
            work += annotation.reductions.len().pow(2);
            WORK.check(work)?;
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
        let (lr0, grammar, lookaheads) = (self.flow.lr0, self.flow.grammar, &self.lalr.lookaheads);
        let sets = lookaheads.reductions[lr0.reductions.span(state.index())].iter();
        let reductions: Vec<_> =
            lr0.reductions(state).iter().zip(sets.map(|&id| &lookaheads.pool[id])).collect();
        let (mut contested, mut earlier) = (TokenSet::new(), TokenSet::new());
        for (_, tokens) in &reductions {
            contested.union_with(&lr0.shifted_among(state, tokens));
            contested.union_with(&earlier.intersection(tokens));
            earlier.union_with(tokens);
        }
        let annotate = |token| {
            let parties =
                reductions.iter().filter(|it| it.1.contains(token)).map(|&(&production, _)| {
                    let item = Item { production, dot: grammar.body(production).len() as u32 };
                    (production, self.contribution(state, token, [item]))
                });
            let shifts = lr0.transition(state, token).is_some();
            Annotation { token, shifts, reductions: parties.collect() }
        };
        contested.iter().map(annotate).collect()
    }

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
                let items = items.iter().map(|&index| kernel[index as usize]);
                let items = items.map(|item| Item { dot: item.dot - 1, ..item });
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
