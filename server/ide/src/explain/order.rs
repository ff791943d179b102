//! Which conflict to mend first.

use std::cmp::Reverse;

use grammar_analysis::counterexample::{Choice, Counterexample, Verdict};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// How much a conflict matters. The most pressing comes first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Urgency {
    /// The parser rejects a sentence of its own grammar.
    LosesSentence,
    /// It may build a tree that was not meant.
    Ambiguous,
    Unknown,
    /// A stronger method cures it, with no change to the rules.
    FaultOfMethod,
}

impl Urgency {
    pub fn of(example: &Counterexample) -> Self {
        match example.verdict() {
            _ if example.lost.is_some() => Self::LosesSentence,
            Some(Verdict::Ambiguous) => Self::Ambiguous,
            Some(Verdict::Undecided { .. }) | None => Self::Unknown,
            Some(Verdict::Merged { .. }) => Self::FaultOfMethod,
        }
    }
}

/// By urgency. Conflicts over the same reductions stay together, since one edit tends to cure them
/// all, and the largest such group is first. Otherwise the table's order is kept.
pub(super) fn sort(examples: &mut [Counterexample]) {
    let group = |example: &Counterexample| {
        let reductions = match &example.choice {
            Choice::Lr { conflict, .. } => conflict.reductions.to_vec(),
            Choice::Ll1 { .. } | Choice::Llk { .. } => Vec::new(),
        };
        (Urgency::of(example), reductions)
    };
    let mut sizes = IndexMap::<_, usize, FxBuildHasher>::default();
    for example in &*examples {
        *sizes.entry(group(example)).or_default() += 1;
    }
    examples.sort_by_cached_key(|example| {
        let found = sizes.get_full(&group(example));
        found.map(|(first_seen, (urgency, _), &size)| (*urgency, Reverse(size), first_seen))
    });
}
