//! Removes left recursion, one recursive component at a time: by ordered substitution (Paull),
//! which gives the textbook's answer, or by the left-corner transform where that is smaller.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::draft::size;
use super::epsilon::NonEmpty;
use super::left_corner::left_corner;
use super::{Alternative, Draft, Naming};
use crate::graph::{Graph, cyclic_components};
use crate::{Nonterminal, Outcome};

/// Up to this size substitution is kept even if it is larger, since it is what courses teach.
const TEXTBOOK_SIZE: usize = 40;
/// Substitution round a long cycle copies a quadratic number of symbols, however small the result.
const MOST_COPIED: usize = 500_000;
/// A larger component is not searched for hidden corners, since that is quadratic.
const MOST_MEMBERS_SEARCHED: usize = 1000;
/// Substitution may look at so many alternatives for each symbol that its result may have.
const STEPS_PER_SYMBOL: usize = 4;

impl Draft<'_> {
    /// The left-recursive components among these rules.
    fn left_recursive(&self, heads: &[Nonterminal]) -> Vec<Vec<Nonterminal>> {
        let nodes: FxHashMap<_, _> = heads.iter().copied().zip(0u32..).collect();
        let mut graph = Graph::default();
        for &head in heads {
            let live = self
                .alternatives(head)
                .iter()
                .filter(|it| it.rules().all(|it| self.is_productive(it)));
            graph.push(
                live.flat_map(|it| self.leading(&it.parts))
                    .filter_map(|it| nodes.get(&it.word.rule()?).copied()),
            );
        }
        let members =
            |component: Vec<u32>| component.into_iter().map(|it| heads[it as usize]).collect();
        cyclic_components(&graph).into_iter().map(members).collect()
    }
}

/// In the component of `only`, or everywhere.
pub fn remove_left_recursion(draft: &mut Draft, only: Option<Nonterminal>) -> Outcome<()> {
    let is_wanted = |it: &Vec<Nonterminal>| {
        only.is_none_or(|only| it.iter().any(|&it| draft.rule(it).parent == only))
    };
    let mut pending =
        draft.left_recursive(&draft.heads()).into_iter().filter(is_wanted).rev().collect_vec();
    let mut non_empty = NonEmpty::default();
    while let Some(members) = pending.pop() {
        members.iter().for_each(|&it| draft.give_name(it));
        let count = draft.rules.len();
        let has_plain_corners =
            members.len() > MOST_MEMBERS_SEARCHED || !has_hidden_corner(draft, &members);
        let is_solid = members.iter().all(|&it| !draft.rule(it).is_nullable);
        let is_direct = members.len() == 1;
        // Substitution comes first. It is undone if it grows too large, or leaves recursion behind.
        let eliminate = |draft: &mut Draft| {
            let most = if is_direct {
                usize::MAX
            } else {
                left_corner_size(draft, &members)?.max(TEXTBOOK_SIZE)
            };
            if !substitute(draft, &members, most)? {
                return Ok(false);
            }
            let written = members.iter().copied().chain(draft.added_since(count)).collect_vec();
            Ok(draft.left_recursive(&written).is_empty())
        };
        if (has_plain_corners || is_direct)
            && draft.attempt(&members, eliminate, |&is_done| is_done)?
        {
            continue;
        }
        // The left-corner transform cannot see past ε. Take that out, and come back to the result.
        if !(has_plain_corners && is_solid) {
            let mut exposed = expose_corners(draft, &members, &mut non_empty)?;
            exposed.extend(draft.added_since(count));
            pending.extend(draft.left_recursive(&exposed.into_iter().unique().collect_vec()));
            continue;
        }
        left_corner(draft, &members, &mut non_empty)?;
        pending.extend(draft.left_recursive(&draft.added_since(count).collect_vec()));
    }
    non_empty.tidy(draft)
}

/// Whether a member can come first in a member's alternative after parts that are empty.
fn has_hidden_corner(draft: &Draft, members: &[Nonterminal]) -> bool {
    let alternatives = members.iter().flat_map(|&head| draft.alternatives(head));
    let hidden = alternatives.flat_map(|it| draft.leading(&it.parts).iter().skip(1));
    hidden.filter_map(|part| part.word.rule()).any(|rule| members.contains(&rule))
}

/// About how many symbols the left-corner transform would write.
fn left_corner_size(draft: &mut Draft, members: &[Nonterminal]) -> Outcome<usize> {
    let own: usize =
        members.iter().map(|&it| size(draft.alternatives(it)) + draft.alternatives(it).len()).sum();
    Ok(own * super::left_corner::entries(draft, members)?.len())
}

/// In each member in turn, opens the earlier members that its alternatives start with. Its
/// recursion is then direct, and is removed. Returns whether it finished within `most` symbols.
fn substitute(draft: &mut Draft, members: &[Nonterminal], most: usize) -> Outcome<bool> {
    let mut total = 0;
    let mut copied = 0;
    for (index, &head) in members.iter().enumerate() {
        let mut pending = draft.alternatives(head).iter().rev().cloned().collect_vec();
        let mut done = Vec::new();
        let mut steps = 0;
        while let Some(alternative) = pending.pop() {
            steps += 1;
            match alternative.first_rule().filter(|it| members[..index].binary_search(it).is_ok()) {
                Some(earlier) => {
                    copied += draft.alternatives(earlier).len() * alternative.parts.len();
                    if copied > MOST_COPIED {
                        return Ok(false);
                    }
                    pending.extend(draft.opened(&alternative, 0, earlier)?);
                }
                None => {
                    total += alternative.parts.len() + 2;
                    done.push(alternative);
                }
            }
            if total.max(steps / STEPS_PER_SYMBOL) > most {
                return Ok(false);
            }
        }
        remove_direct(draft, head, done)?;
    }
    Ok(true)
}

/// The rests of the alternatives that start with `head`, and the other alternatives.
fn split(
    head: Nonterminal,
    alternatives: Vec<Alternative>,
) -> (Vec<Alternative>, Vec<Alternative>) {
    let (recursive, bases): (Vec<_>, Vec<_>) =
        alternatives.into_iter().partition(|it| it.first_rule() == Some(head));
    (recursive.iter().map(|it| it.after(1)).filter(|it| !it.parts.is_empty()).collect(), bases)
}

/// The alternatives with which `head` derives any number of the `rests`.
fn repetition(head: Nonterminal, rests: Vec<Alternative>) -> Vec<Alternative> {
    rests.into_iter().map(|rest| rest.then(head)).chain([Alternative::default()]).collect()
}

/// `A -> A x | y` becomes `A -> y A'` and `A' -> x A' | ε`.
fn remove_direct(
    draft: &mut Draft,
    head: Nonterminal,
    alternatives: Vec<Alternative>,
) -> Outcome<()> {
    let (rests, bases) = split(head, alternatives);
    if rests.is_empty() {
        return draft.set(head, bases);
    }
    let tail = draft.add(head, Naming::Primed, true);
    draft.set(tail, repetition(tail, rests))?;
    draft.set(head, bases.into_iter().map(|it| it.then(tail)).collect())
}

/// Rewrites the members so that every alternative starts with something that cannot be empty.
/// Returns the rules that now hold the recursion.
fn expose_corners(
    draft: &mut Draft,
    members: &[Nonterminal],
    non_empty: &mut NonEmpty,
) -> Outcome<Vec<Nonterminal>> {
    let mut exposed = Vec::new();
    for &head in members {
        exposed.push(non_empty.version_of(draft, head)?);
    }
    for (&head, &version) in members.iter().zip(&exposed) {
        let written = draft.alternatives(head).to_vec();
        let alternatives = if head == version {
            non_empty.alternatives(draft, &written)?
        } else {
            vec![Alternative::of([version.into()]), Alternative::default()]
        };
        draft.set(head, alternatives)?;
    }
    Ok(exposed)
}

/// `A -> A x | y` becomes `A -> y x*`. Returns false if the recursion is not of that plain kind.
pub fn loop_form(draft: &mut Draft, head: Nonterminal) -> Outcome<bool> {
    let (rests, bases) = split(head, draft.alternatives(head).to_vec());
    let is_plain =
        |it: &Alternative| draft.leading(&it.parts).iter().all(|it| it.word.rule() != Some(head));
    if rests.is_empty()
        || bases.is_empty()
        || rests.iter().any(|it| draft.all_nullable(&it.parts))
        || !bases.iter().all(is_plain)
    {
        return Ok(false);
    }
    let repeated = draft.add(head, Naming::InPlace, true);
    draft.set(repeated, repetition(repeated, rests))?;
    let start = match &bases[..] {
        [only] => only.clone(),
        _ => {
            let group = draft.add(head, Naming::InPlace, draft.rule(head).is_nullable);
            draft.set(group, bases)?;
            Alternative::of([group.into()])
        }
    };
    draft.set(head, vec![start.then(repeated)])?;
    Ok(true)
}
