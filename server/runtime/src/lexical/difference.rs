//! `{a - b}`: the texts that one pattern matches and another does not. No shape of Thompson's
//! says that, so the two run in one DFA, and what is left of it is built into the NFA as it is.

use grammar_analysis::{Outcome, Rows, Work};

use super::expressions::Node;
use super::{Automata, Dfa, Expression, Expressions};

/// An automaton without ε, in which every state leads to an accepting one. State 0 is the start.
#[derive(Debug, Clone)]
pub(super) struct Remainder {
    pub is_accepting: Vec<bool>,
    /// A state, an index into the sets, and the target.
    pub moves: Vec<(u32, usize, u32)>,
}

/// The earlier rule wins a tie, so the later one accepts just the difference.
const KEPT: Option<u32> = Some(1);

/// `None` if nothing is left.
pub(super) fn subtract(
    expressions: &mut Expressions,
    [kept, removed]: [Expression; 2],
    work: &mut Work,
) -> Outcome<Option<Node>> {
    let automata = Automata::new(expressions, &[removed, kept], work.cancel())?;
    let dfa = &automata.minimal;
    // The automata had limits of their own. Their size is charged, so that many cannot add up.
    let columns = dfa.alphabet.classes().len();
    let states = 0..automata.dfa().state_count() as u32;
    let members: usize = states.map(|state| automata.subsets.closure(state).len()).sum();
    work.spend(automata.nfa.state_count() + members * columns)?;

    let numbers = number_live_states(dfa);
    if numbers[0].is_none() {
        return Ok(None);
    }
    let mut remainder = Remainder { is_accepting: Vec::new(), moves: Vec::new() };
    for (state, number) in (0..).zip(&numbers) {
        let Some(from) = *number else { continue };
        remainder.is_accepting.push(dfa.accepts(state) == KEPT);
        for (classes, target) in dfa.edges(state) {
            if let Some(to) = numbers[target as usize] {
                let (set, _) = expressions.sets.insert_full(dfa.alphabet.union(&classes));
                remainder.moves.push((from, set, to));
            }
        }
    }
    // The difference of two classes is a class.
    if let ([false, true], &[(_, set, _)]) = (&remainder.is_accepting[..], &remainder.moves[..]) {
        return Ok(Some(Node::Chars(set)));
    }
    expressions.remainders.push(remainder);
    Ok(Some(Node::Remainder(expressions.remainders.len() - 1)))
}

/// Numbers, in order, the states from which some text of the difference can still be finished.
fn number_live_states(dfa: &Dfa) -> Vec<Option<u32>> {
    let reversed: Vec<_> = dfa.all_moves().map(|(from, _, to)| (to, from)).collect();
    let sources = Rows::from_pairs(dfa.state_count(), &reversed);
    let states = 0..dfa.state_count() as u32;
    let mut pending: Vec<_> = states.filter(|&state| dfa.accepts(state) == KEPT).collect();
    let mut is_live = vec![false; dfa.state_count()];
    while let Some(state) = pending.pop() {
        if !std::mem::replace(&mut is_live[state as usize], true) {
            pending.extend(&sources[state as usize]);
        }
    }
    let mut numbers = 0..;
    is_live.into_iter().map(|is_live| if is_live { numbers.next() } else { None }).collect()
}
