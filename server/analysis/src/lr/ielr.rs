//! Phase 3 of IELR(1) (Denny and Malloy 2010): splits an LALR state only where two ways into it
//! would end some conflict in different actions.
//!
//! It starts with one copy of each LR(0) state, and passes lookaheads along the transitions, but
//! only those tokens that an annotation asks about. A transition goes to the first copy that agrees
//! with what it brings, and that copy takes its lookaheads in; if none agrees, there is a new copy.

use super::annotations::{Annotations, Contribution, annotate};
use super::flow::Flow;
use super::split::{Isocore, assemble};
use super::{Automaton, State};
use crate::set_pool::SetId;
use crate::{Analysis, Cancel, Limit, LrMethod, Outcome, TokenSet, Work};

/// Past it, IELR(1) is not checked.
const STEPS: Limit = Limit { unit: "steps to split LR(1) states", most: 20_000_000 };

struct Splitter<'a> {
    flow: Flow<'a>,
    annotations: Annotations,
    /// For each kernel item of each LR(0) state, the tokens that its annotations depend on.
    filters: Vec<TokenSet>,
    copies: Vec<Isocore>,
    /// For each copy, its filtered kernel lookaheads; `None` until something leads to it.
    lookaheads: Vec<Option<Vec<SetId>>>,
    /// For each LR(0) state, its copies as a ring.
    rings: Vec<Vec<u32>>,
    work: Work,
}

pub(super) fn ielr(analysis: &Analysis, cancel: &Cancel) -> Outcome<Automaton> {
    let flow = Flow::new(analysis, cancel)?;
    let lr0 = flow.lr0;
    let annotations = annotate(&flow, analysis.lr(LrMethod::Lalr1, cancel)?, cancel)?;
    let copy = |core| {
        let successors = lr0.transitions(core).map(|(_, to)| to.index() as u32).collect();
        Isocore { core, successors }
    };
    let mut splitter = Splitter {
        filters: filters(lr0, &annotations),
        copies: lr0.all_states().map(copy).collect(),
        lookaheads: vec![None; lr0.state_bound()],
        rings: (0..lr0.state_bound() as u32).map(|index| vec![index]).collect(),
        flow,
        annotations,
        work: Work::new(STEPS, cancel),
    };
    splitter.lookaheads[0] = Some(vec![SetId::EMPTY]);
    let mut next = 0;
    while next < splitter.copies.len() {
        cancel.check()?;
        for position in 0..splitter.copies[next].successors.len() {
            splitter.propagate(next, position)?;
        }
        next += 1;
    }
    Ok(assemble(analysis, lr0, &splitter.copies))
}

fn filters(lr0: &Automaton, annotations: &Annotations) -> Vec<TokenSet> {
    let mut filters = vec![TokenSet::new(); lr0.kernels.cells().len()];
    for (state, annotations) in annotations.iter().enumerate() {
        let kernel = &mut filters[lr0.kernels.span(state)];
        for annotation in annotations {
            for (_, contribution) in &annotation.reductions {
                if let Contribution::Through(items) = contribution {
                    items.iter().for_each(|&item| kernel[item as usize].insert(annotation.token));
                }
            }
        }
    }
    filters
}

impl Splitter<'_> {
    /// Recomputes one transition, and depth first those that its new lookaheads affect.
    fn propagate(&mut self, from: usize, position: usize) -> Outcome<()> {
        let mut pending = Vec::from_iter(self.connect(from, position).map(|grown| (grown, 0)));
        while let Some((from, position)) = pending.pop() {
            self.work.check()?;
            let successor = self.copies[from].successors.get(position);
            // A successor that was never entered will be, when the main loop gets to `from`.
            if successor.is_some_and(|&it| self.lookaheads[it as usize].is_some()) {
                pending.push((from, position + 1));
                pending.extend(self.connect(from, position).map(|grown| (grown, 0)));
            }
        }
        self.work.check()
    }

    /// Points a transition at a compatible copy. Returns that copy if its lookaheads grew.
    fn connect(&mut self, from: usize, position: usize) -> Option<usize> {
        let current = self.copies[from].successors[position];
        let core = self.copies[current as usize].core;
        let incoming = self.incoming(from, core);
        let ring = &self.rings[core.index()];
        self.work.add(ring.len() * (1 + self.annotations[core.index()].len()));

        // The present target is tried first, and then the others round the ring, as Bison does.
        let at = ring.iter().position(|&copy| copy == current).unwrap_or(0);
        let mut candidates = ring[at..].iter().chain(&ring[..at]).map(|&copy| copy as usize);
        let Some(target) = candidates.find(|&copy| self.is_compatible(copy, &incoming)) else {
            let fresh = self.copies.len() as u32;
            let successors = self.copies[current as usize].successors.clone();
            self.work.add(successors.len());
            self.copies.push(Isocore { core, successors });
            self.lookaheads.push(Some(incoming));
            self.rings[core.index()].insert(at, fresh);
            self.copies[from].successors[position] = fresh;
            return None;
        };

        // The copy that agrees takes the new lookaheads in.
        self.copies[from].successors[position] = target as u32;
        let Some(known) = &mut self.lookaheads[target] else {
            self.lookaheads[target] = Some(incoming);
            return None;
        };
        let mut has_grown = false;
        for (known, incoming) in known.iter_mut().zip(incoming) {
            let merged = self.flow.pool.union([*known, incoming]);
            has_grown |= std::mem::replace(known, merged) != merged;
        }
        has_grown.then_some(target)
    }

    /// The filtered lookaheads that a copy passes on to `core`. Empty if none of them matter.
    fn incoming(&mut self, from: usize, core: State) -> Vec<SetId> {
        if self.annotations[core.index()].is_empty() {
            return Vec::new();
        }
        let lr0 = self.flow.lr0;
        let from_core = self.copies[from].core;
        let mut own = self.lookaheads[from].clone().unwrap_or_default();
        own.resize(lr0.kernel(from_core).len(), SetId::EMPTY);
        let mut carried = self.flow.carry(from_core, &own, core);
        for (set, filter) in carried.iter_mut().zip(&self.filters[lr0.kernels.span(core.index())]) {
            *set = self.flow.pool.intern(&self.flow.pool[*set].intersection(filter));
        }
        carried
    }

    /// Whether each conflict ends alike under both lookaheads, or does not arise under one of them.
    fn is_compatible(&self, copy: usize, incoming: &[SetId]) -> bool {
        let Some(known) = self.lookaheads[copy].as_deref().filter(|&it| it != incoming) else {
            return true;
        };
        self.annotations[self.copies[copy].core.index()].iter().all(|annotation| {
            let [old, new] = [known, incoming].map(|sets| {
                let has_token =
                    |item| self.flow.pool[sets[item as usize]].contains(annotation.token);
                annotation.dominant(self.flow.grammar, has_token)
            });
            old.is_none() || new.is_none() || old == new
        })
    }
}
