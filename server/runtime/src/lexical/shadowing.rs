//! Patterns that can never win, because a literal or an earlier pattern takes each of their texts.

use super::{Automata, Dfa};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Winner {
    Literal(usize),
    Pattern(usize),
}

#[derive(Debug, PartialEq, Eq)]
pub struct Shadowed {
    pub rule: usize,
    /// A shortest text that the rule matches.
    pub witness: String,
    pub winner: Winner,
}

/// How many texts lead to each state, up to the largest number.
fn text_counts(dfa: &Dfa) -> Vec<usize> {
    let sizes: Vec<_> = dfa.alphabet.classes().iter().map(|it| it.size()).collect();
    let (mut waiting, mut counts) = (vec![0; dfa.state_count()], vec![0usize; dfa.state_count()]);
    dfa.all_moves().for_each(|it| waiting[it.2 as usize] += 1);
    counts[0] = 1;
    let mut ready = Vec::from_iter((waiting[0] == 0).then_some(0));
    while let Some(state) = ready.pop() {
        for (class, target) in dfa.moves(state) {
            let more = counts[state as usize].saturating_mul(sizes[class as usize]);
            counts[target as usize] = counts[target as usize].saturating_add(more);
            waiting[target as usize] -= 1;
            ready.extend((waiting[target as usize] == 0).then_some(target));
        }
    }
    // What still waits lies on or behind a cycle.
    counts.iter().zip(waiting).map(|(&count, it)| if it > 0 { usize::MAX } else { count }).collect()
}

/// Up to `most` of them. The literals must be sorted and distinct.
pub fn shadowed(patterns: &Automata, literals: &[String], most: usize) -> Vec<Shadowed> {
    let (nfa, dfa) = (&patterns.nfa, &patterns.minimal);
    let mut wins = vec![0usize; nfa.rule_count()];
    for (state, count) in (0..).zip(text_counts(dfa)) {
        if let Some(rule) = dfa.accepts(state) {
            wins[rule as usize] = wins[rule as usize].saturating_add(count);
        }
    }
    literals.iter().filter_map(|it| dfa.matched(it)).for_each(|rule| wins[rule as usize] -= 1);
    let (mut found, mut left) = (Vec::new(), wins.iter().filter(|&&it| it == 0).count().min(most));
    for state in 0..patterns.dfa().state_count() as u32 {
        let Some(first) = patterns.dfa().accepts(state).filter(|_| left > 0) else { continue };
        for rule in patterns.subsets.closure(state).iter().filter_map(|&it| nfa.accepts(it)) {
            if left > 0 && std::mem::replace(&mut wins[rule as usize], 1) == 0 {
                let witness = patterns.subsets.text_to(state);
                let literal = literals.binary_search(&witness);
                let winner = literal.map_or(Winner::Pattern(first as usize), Winner::Literal);
                found.push(Shadowed { rule: rule as usize, witness, winner });
                left -= 1;
            }
        }
    }
    found
}
