//! The subset construction, then Moore's minimization. Unlike the textbook automata of the runtime,
//! a state accepts every token that ends there, and neighbouring edges are not joined.

use grammar_analysis::{Cancel, Outcome, Rows, Terminal, Work};
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::WORK;
use super::nfa::{END_OF_INPUT, Nfa, NfaState};
use crate::classes::Classes;

// What each part of the subset construction counts as, in steps.
const STATE_COST: usize = 40;
const PIECE_COST: usize = 4;
const VISIT_COST: usize = 2;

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
    /// By state, in ascending order. They do not overlap.
    pub steps: Rows<Step>,
    /// By state, in ascending order.
    pub accepted: Rows<Terminal>,
}

struct Subsets {
    /// This and the next two are by state of the NFA.
    steps: Rows<Step>,
    skips: Rows<NfaState>,
    accepted: Vec<Option<Terminal>>,
    /// By state of the DFA. Each holds only the states that read or accept, so that sets which
    /// differ in mere junctions are one.
    sets: IndexSet<Vec<u32>, FxBuildHasher>,
    /// The answers of `subset`.
    by_targets: FxHashMap<Vec<u32>, Option<u32>>,
    /// By state of the NFA: the last search that met it, counting from 1.
    last_visit: Vec<usize>,
    work: Work,
}

impl Subsets {
    fn new(nfa: &Nfa, cancel: &Cancel) -> Self {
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
            work: Work::new(WORK, cancel),
        }
    }

    /// The subset that these states reach without reading. `None` if it is a dead end.
    fn subset(&mut self, targets: &[u32]) -> Option<u32> {
        if let Some(&known) = self.by_targets.get(targets) {
            return known;
        }
        let visit = self.by_targets.len() + 1;
        let mut pending = targets.to_vec();
        let mut set = Vec::new();
        while let Some(state) = pending.pop() {
            let index = state as usize;
            self.work.add(VISIT_COST);
            if std::mem::replace(&mut self.last_visit[index], visit) != visit {
                if !self.steps[index].is_empty() || self.accepted[index].is_some() {
                    set.push(state);
                }
                pending.extend(self.skips[index].iter().map(|next| next.index() as u32));
            }
        }
        set.sort_unstable();
        let number = (!set.is_empty()).then(|| self.sets.insert_full(set).0 as u32);
        self.by_targets.insert(targets.to_vec(), number);
        number
    }

    /// The members' steps overlap, so they are cut into pieces at every end of one. Each piece
    /// then leads to one subset.
    ///
    /// ```text
    /// steps    a-----------m        to 1
    ///                h-----------z  to 2
    /// pieces   a---g h-----m n---z
    ///           {1}   {1, 2}  {2}
    /// ```
    fn add_state(&mut self, number: usize, dfa: &mut Dfa) -> Outcome<()> {
        debug_assert_eq!(dfa.state_count(), number, "states are added in order");
        let members = &self.sets[number];
        dfa.accepted.push(members.iter().filter_map(|&it| self.accepted[it as usize]).sorted());
        let steps = members.iter().flat_map(|&it| &self.steps[it as usize]).copied().collect_vec();
        // The generator keeps `@eof` at the last unit, which cuts the edges there.
        let last_unit = steps.iter().any(|it| it.start == END_OF_INPUT).then_some(END_OF_INPUT - 1);
        let cuts = steps.iter().flat_map(|step| [step.start, step.end]).chain(last_unit);
        let cuts = cuts.sorted_unstable().dedup().collect_vec();

        // Pairs of a piece, as the index of the cut at its start, and a state that it leads to.
        let mut reached = Vec::new();
        for step in &steps {
            let first = cuts.partition_point(|&cut| cut < step.start);
            let covered = (first..cuts.len()).take_while(|&piece| cuts[piece] < step.end);
            let before = reached.len();
            reached.extend(covered.map(|piece| (piece, step.to)));
            self.work.spend(PIECE_COST * (reached.len() - before))?;
        }
        self.work.add(STATE_COST);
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
            self.work.check()?;
        }
        dfa.steps.end_row();
        Ok(())
    }
}

impl Dfa {
    pub fn new(nfa: &Nfa, cancel: &Cancel) -> Outcome<Self> {
        let mut subsets = Subsets::new(nfa, cancel);
        let mut dfa = Self::default();
        // A block without tokens still has a start.
        if subsets.subset(&[Nfa::START.index() as u32]).is_none() {
            subsets.sets.insert(Vec::new());
        }
        while dfa.state_count() < subsets.sets.len() {
            cancel.check()?;
            subsets.add_state(dfa.state_count(), &mut dfa)?;
        }
        dfa.minimized(&mut subsets.work)
    }

    pub fn state_count(&self) -> usize {
        self.steps.len()
    }

    /// States start in one class if they accept the same tokens. Each round splits those whose
    /// steps lead to different classes, until one splits none.
    fn minimized(self, work: &mut Work) -> Outcome<Self> {
        let mut classes = Classes::by(self.accepted.iter());
        let steps = loop {
            work.spend(self.steps.cells().len() + self.state_count())?;
            let mut steps = self.steps.clone();
            steps.cells_mut().iter_mut().for_each(|step| step.to = classes.of[step.to as usize]);
            let finer = Classes::by(classes.of.iter().zip(steps.iter()));
            if finer.count == classes.count {
                break steps;
            }
            classes = finer;
        };
        // The first state of each class stands for it.
        let mut minimal = Self::default();
        for (state, &class) in classes.of.iter().enumerate() {
            if class as usize == minimal.state_count() {
                minimal.steps.push(steps[state].iter().copied());
                minimal.accepted.push(self.accepted[state].iter().copied());
            }
        }
        debug_assert_eq!(minimal.state_count(), classes.count);
        Ok(minimal)
    }
}
