//! The canonical LR(1) automaton (Knuth 1965): one copy of an LR(0) state for each distinct
//! combination of kernel lookaheads.

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::flow::{Flow, Source};
use super::split::{Isocore, assemble};
use super::{Automaton, State};
use crate::set_pool::SetId;
use crate::{Analysis, Cancel, Item, Limit, Outcome, Work};

/// Past either limit, IELR(1) is built instead.
const STATES: Limit = Limit { unit: "canonical LR(1) states", most: 50_000 };
const ITEMS: Limit = Limit { unit: "canonical LR(1) items", most: 3_000_000 };

/// One for each kernel item. Most kernels have a single item.
type Lookaheads = SmallVec<[SetId; 4]>;

pub(super) fn canonical(analysis: &Analysis, cancel: &Cancel) -> Outcome<Automaton> {
    let mut flow = Flow::new(analysis, cancel)?;
    let lr0 = flow.lr0;
    // Each state is a core and its kernel's lookaheads. Those past `copies` wait to be expanded.
    let start = (State::START, Lookaheads::from_slice(&[SetId::EMPTY]));
    let mut known = IndexSet::<_, FxBuildHasher>::from_iter([start]);
    let mut copies = Vec::new();
    let mut work = Work::new(ITEMS, cancel);
    while let Some((core, lookaheads)) = known.get_index(copies.len()).cloned() {
        STATES.check(known.len())?;
        work.check()?;
        flow.pool.check_size()?;
        // Hundreds of keywords inherit from one transition, so each is worked out once.
        let gotos = lr0.gotos.span(core.index());
        let follows = gotos.clone().map(|goto| flow.follow(goto, &lookaheads)).collect_vec();
        let carried = |item: &Item| match flow.source(core, item.stepped_back()) {
            Source::Kernel(index) => lookaheads[index],
            Source::Goto(goto) => follows[goto - gotos.start],
        };
        let successors = lr0.transitions(core).map(|(_, target)| {
            work.add(lr0.kernel(target).len());
            let successor = (target, lr0.kernel(target).iter().map(carried).collect());
            let (index, _) = known.insert_full(successor);
            index as u32
        });
        copies.push(Isocore { core, successors: successors.collect() });
    }
    Ok(assemble(analysis, lr0, &copies))
}
