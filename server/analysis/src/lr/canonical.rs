//! The canonical LR(1) automaton (Knuth 1965): one copy of an LR(0) state for each distinct
//! combination of kernel lookaheads.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::flow::Flow;
use super::split::{Isocore, assemble};
use super::{Automaton, State};
use crate::set_pool::SetId;
use crate::{Analysis, Cancel, Limit, Outcome, Work};

/// Past either limit, IELR(1) is built instead.
const STATES: Limit = Limit { unit: "canonical LR(1) states", most: 50_000 };
const ITEMS: Limit = Limit { unit: "canonical LR(1) items", most: 3_000_000 };

pub(super) fn canonical(analysis: &Analysis, cancel: &Cancel) -> Outcome<Automaton> {
    let mut flow = Flow::new(analysis, cancel)?;
    let lr0 = flow.lr0;
    // Each state is a core and its kernel's lookaheads. Those past `copies` wait to be expanded.
    let mut known = IndexSet::<_, FxBuildHasher>::from_iter([(State::START, vec![SetId::EMPTY])]);
    let mut copies = Vec::new();
    let mut work = Work::new(ITEMS, cancel);
    while let Some((core, lookaheads)) = known.get_index(copies.len()).cloned() {
        STATES.check(known.len())?;
        work.check()?;
        flow.pool.check_size()?;
        let successors = lr0.transitions(core).map(|(_, target)| {
            work.add(lr0.kernel(target).len());
            let (index, _) = known.insert_full((target, flow.carry(core, &lookaheads, target)));
            index as u32
        });
        copies.push(Isocore { core, successors: successors.collect() });
    }
    Ok(assemble(analysis, lr0, &copies))
}
