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
    // In topological order: a state is ready once every move into it has been counted.
    let mut waiting = vec![0; dfa.state_count()];
    dfa.all_moves().for_each(|(_, _, to)| waiting[to as usize] += 1);
    let mut counts = vec![0usize; dfa.state_count()];
    counts[0] = 1;
    let mut ready = Vec::from_iter((waiting[0] == 0).then_some(0));
    while let Some(state) = ready.pop() {
        for (class, target) in dfa.moves(state) {
            let more = counts[state as usize].saturating_mul(sizes[class as usize]);
            counts[target as usize] = counts[target as usize].saturating_add(more);
            waiting[target as usize] -= 1;
            if waiting[target as usize] == 0 {
                ready.push(target);
            }
        }
    }
    // What still waits lies on or behind a cycle.
    counts.iter().zip(waiting).map(|(&count, it)| if it > 0 { usize::MAX } else { count }).collect()
}

/// Up to `most` of them. The literals must be sorted and distinct.
pub fn shadowed(patterns: &Automata, literals: &[String], most: usize) -> Vec<Shadowed> {
    let Automata { nfa, subsets, minimal, .. } = patterns;
    // How many texts each rule wins among the patterns, less those that literals take.
    let mut wins = vec![0usize; nfa.rule_count()];
    for (state, count) in (0..).zip(text_counts(minimal)) {
        if let Some(rule) = minimal.accepts(state) {
            wins[rule as usize] = wins[rule as usize].saturating_add(count);
        }
    }
    literals.iter().filter_map(|it| minimal.matched(it)).for_each(|rule| wins[rule as usize] -= 1);

    // Only the subsets know the rules that lose in a state. They are numbered breadth first, so the
    // first that holds a rule gives a shortest text.
    let mut is_unreported: Vec<_> = wins.iter().map(|&count| count == 0).collect();
    let mut left = is_unreported.iter().filter(|&&it| it).count().min(most);
    let mut found = Vec::new();
    for state in 0..subsets.dfa.state_count() as u32 {
        if left == 0 {
            break;
        }
        let Some(first) = subsets.dfa.accepts(state) else { continue };
        for rule in subsets.closure(state).iter().filter_map(|&it| nfa.accepts(it)) {
            if left > 0 && std::mem::take(&mut is_unreported[rule as usize]) {
                let witness = subsets.text_to(state);
                let literal = literals.binary_search(&witness);
                let winner = literal.map_or(Winner::Pattern(first as usize), Winner::Literal);
                found.push(Shadowed { rule: rule as usize, witness, winner });
                left -= 1;
            }
        }
    }
    found
}
