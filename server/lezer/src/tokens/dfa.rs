//! The subset construction, then Moore's minimization. Unlike the textbook automata of the runtime,
//! a state accepts every token that ends there, and neighbouring edges are not joined.

use std::hash::Hash;

use grammar_analysis::{Cancel, Limit, Outcome, Rows, Terminal};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::nfa::{END_OF_INPUT, Nfa, NfaState};

pub(super) const WORK: Limit = Limit { unit: "steps for the tokens' automaton", most: 30_000_000 };

/// It reads the units `start..end`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Step {
    pub start: u32,
    pub end: u32,
    pub to: u32,
}

/// State 0 is the start, and the others are numbered breadth first.
#[derive(Debug, Default)]
pub struct Dfa {
    pub steps: Rows<Step>,
    /// In ascending order.
    pub accepted: Rows<Terminal>,
}

struct Subsets {
    steps: Rows<Step>,
    skips: Rows<NfaState>,
    accepted: Vec<Option<Terminal>>,
    /// Each holds only the states that read or accept.
    sets: IndexSet<Vec<u32>, FxBuildHasher>,
    by_targets: FxHashMap<Vec<u32>, Option<u32>>,
    last_visit: Vec<usize>,
    work: usize,
}

impl Subsets {
    fn new(nfa: &Nfa) -> Self {
        let count = nfa.state_count();
        let steps = nfa.edges.iter().map(|edge| {
            let step =
                Step { start: edge.units.start, end: edge.units.end, to: edge.to.index() as u32 };
            (edge.from.index() as u32, step)
        });
        let skips = nfa.skips.iter().map(|&(from, to)| (from.index() as u32, to));
        let mut accepted = vec![None; count];
        nfa.accepting.iter().for_each(|&(state, token)| accepted[state.index()] = Some(token));
        Self {
            steps: Rows::from_pairs(count, &steps.collect_vec()),
            skips: Rows::from_pairs(count, &skips.collect_vec()),
            accepted,
            sets: IndexSet::default(),
            by_targets: FxHashMap::default(),
            last_visit: vec![0; count],
            work: 0,
        }
    }

    /// The subset that these states reach without reading. `None` if it is a dead end.
    fn subset(&mut self, targets: &[u32]) -> Option<u32> {
        if let Some(&known) = self.by_targets.get(targets) {
            return known;
        }
        let visit = self.by_targets.len() + 1;
        let (mut pending, mut set) = (targets.to_vec(), Vec::new());
        while let Some(state) = pending.pop() {
            let index = state as usize;
            self.work += 2;
            if std::mem::replace(&mut self.last_visit[index], visit) != visit {
                set.extend(
                    (!self.steps[index].is_empty() || self.accepted[index].is_some())
                        .then_some(state),
                );
                pending.extend(self.skips[index].iter().map(|next| next.index() as u32));
            }
        }
        set.sort_unstable();
        let number = (!set.is_empty()).then(|| self.sets.insert_full(set).0 as u32);
        self.by_targets.insert(targets.to_vec(), number);
        number
    }

    fn add_state(&mut self, number: usize, dfa: &mut Dfa) -> Outcome<()> {
        const STATE_COST: usize = 40;
        let members = &self.sets[number];
        dfa.accepted.push(members.iter().filter_map(|&it| self.accepted[it as usize]).sorted());
        let steps = members.iter().flat_map(|&it| &self.steps[it as usize]).copied().collect_vec();
        // The generator keeps `@eof` at the last unit, which cuts the edges there.
        let last_unit = steps.iter().any(|it| it.start == END_OF_INPUT).then_some(END_OF_INPUT - 1);
        let cuts = steps.iter().flat_map(|step| [step.start, step.end]).chain(last_unit);
        let cuts = cuts.sorted_unstable().dedup().collect_vec();
        let mut reached = Vec::new();
        for step in &steps {
            let first = cuts.partition_point(|&cut| cut < step.start);
            let covered = (first..cuts.len()).take_while(|&piece| cuts[piece] < step.end);
            reached.extend(covered.map(|piece| (piece, step.to)));
            WORK.check(self.work + 4 * reached.len())?;
        }
        self.work += STATE_COST + 4 * reached.len();
        reached.sort_unstable();
        reached.dedup();
        let mut targets = Vec::new();
        for run in reached.chunk_by(|(left, _), (right, _)| left == right) {
            let (piece, _) = run[0];
            targets.clear();
            targets.extend(run.iter().map(|&(_, to)| to));
            if let Some(to) = self.subset(&targets) {
                dfa.steps.add(Step { start: cuts[piece], end: cuts[piece + 1], to });
            }
            WORK.check(self.work)?;
        }
        dfa.steps.end_row();
        Ok(())
    }
}

/// Numbers equal keys alike, in order of first appearance. Also gives how many there are.
fn classify<K: Hash + Eq>(keys: impl Iterator<Item = K>) -> (Vec<u32>, usize) {
    let mut distinct = IndexSet::<K, FxBuildHasher>::default();
    let classes = keys.map(|key| distinct.insert_full(key).0 as u32).collect();
    (classes, distinct.len())
}

impl Dfa {
    pub fn new(nfa: &Nfa, cancel: &Cancel) -> Outcome<Self> {
        let (mut subsets, mut dfa) = (Subsets::new(nfa), Self::default());
        if subsets.subset(&[Nfa::START.index() as u32]).is_none() {
            subsets.sets.insert(Vec::new());
        }
        while dfa.state_count() < subsets.sets.len() {
            cancel.check()?;
            subsets.add_state(dfa.state_count(), &mut dfa)?;
        }
        dfa.minimized(subsets.work, cancel)
    }

    pub fn state_count(&self) -> usize {
        self.steps.len()
    }

    fn minimized(self, mut work: usize, cancel: &Cancel) -> Outcome<Self> {
        let (mut classes, mut count) = classify(self.accepted.iter());
        loop {
            work += self.steps.cells().len() + self.state_count();
            WORK.check(work).and(cancel.check())?;
            let mut steps = self.steps.clone();
            steps.cells_mut().iter_mut().for_each(|step| step.to = classes[step.to as usize]);
            let (finer, finer_count) = classify(classes.iter().zip(steps.iter()));
            if finer_count > count {
                (classes, count) = (finer, finer_count);
                continue;
            }
            let mut minimal = Self::default();
            for (state, &class) in classes.iter().enumerate() {
                if class as usize == minimal.state_count() {
                    minimal.steps.push(steps[state].iter().copied());
                    minimal.accepted.push(self.accepted[state].iter().copied());
                }
            }
            return Ok(minimal);
        }
    }
}
