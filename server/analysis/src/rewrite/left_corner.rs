//! The left-corner transform, for one component (Moore 2000). `A/B` is what is left of an `A`
//! once a `B` has been read at its start. No member may be nullable or hide a corner.
//!
//! ```text
//! B -> x      where x starts with no member    gives    A   -> x A/B
//! C -> B y    where B is a member              gives    A/B -> y A/C
//!                                              and      A/A -> ε
//! ```

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::epsilon::NonEmpty;
use super::{Alternative, Draft, Naming};
use crate::{Nonterminal, Outcome};

/// The members that are used other than as the corner of a member.
pub(super) fn entries(draft: &mut Draft, members: &[Nonterminal]) -> Outcome<Vec<Nonterminal>> {
    draft.spend(draft.rules.len() / 8)?;
    let mut used = FxHashSet::from_iter([draft.analysis.grammar().start()]);
    for head in draft.heads() {
        let corner = usize::from(members.binary_search(&head).is_ok());
        let parts = draft.alternatives(head).iter().flat_map(|it| it.parts.iter().skip(corner));
        used.extend(parts.filter_map(|it| it.word.rule()));
    }
    let is_stray = |it: Nonterminal| {
        it.index() < draft.analysis.grammar().nonterminal_bound()
            && !draft.analysis.usefulness().is_reachable(it)
    };
    let entries =
        members.iter().copied().filter(|&it| used.contains(&it) || is_stray(it)).collect_vec();
    Ok(if entries.is_empty() { vec![members[0]] } else { entries })
}

pub(super) fn left_corner(
    draft: &mut Draft,
    members: &[Nonterminal],
    non_empty: &mut NonEmpty,
) -> Outcome<()> {
    let index_of: FxHashMap<_, _> = members.iter().copied().zip(0usize..).collect();
    // The alternatives that start with no member, each with the index of its head.
    let mut bases = Vec::new();
    // By corner: the member that it grows into, and what must be read for that.
    let mut growths = vec![Vec::new(); members.len()];
    // The same, where nothing need be read.
    let mut free_growths = vec![Vec::new(); members.len()];
    for (whole, &head) in members.iter().enumerate() {
        for alternative in draft.alternatives(head).to_vec() {
            match alternative.first_rule().and_then(|it| index_of.get(&it)) {
                None => bases.push((whole, alternative)),
                Some(&corner) => {
                    let rest = alternative.after(1);
                    let solid = if draft.all_nullable(&rest.parts) {
                        free_growths[corner].push(whole);
                        non_empty.alternatives(draft, &[rest])?
                    } else {
                        vec![rest]
                    };
                    growths[corner].extend(solid.into_iter().map(|it| (whole, it)));
                }
            }
        }
    }
    // Growing for free is folded in here, so that a cycle cannot come back among the new rules.
    let mut closures = Vec::new();
    for corner in 0..members.len() {
        let mut reached = vec![corner];
        let mut seen = FxHashSet::from_iter([corner]);
        let mut next = 0;
        while let Some(&at) = reached.get(next) {
            reached.extend(free_growths[at].iter().filter(|&&it| seen.insert(it)));
            next += 1;
        }
        draft.spend(reached.len())?;
        closures.push(reached);
    }

    let entries = entries(draft, members)?;
    for &entry in &entries {
        // `entry/B`, for each member `B`.
        let rests = closures
            .iter()
            .map(|it| draft.add(entry, Naming::Primed, it.contains(&index_of[&entry])))
            .collect_vec();
        let continued =
            |(whole, alternative): &(usize, Alternative)| alternative.clone().then(rests[*whole]);
        draft.set(entry, bases.iter().map(continued).collect())?;
        for (&rest, closure) in rests.iter().zip(&closures) {
            let end = draft.rule(rest).is_nullable.then(Alternative::default);
            let grown = closure.iter().flat_map(|&it| &growths[it]).map(continued);
            draft.set(rest, grown.chain(end).collect())?;
        }
    }
    Ok(())
}
