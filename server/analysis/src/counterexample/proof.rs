//! The check that every proof of ambiguity passes. It shares no code with the searches.

use super::Derivation;
use super::draft::{Draft, Step, Way};
use crate::lr::{Action, Conflict, LrTable, State};
use crate::{Grammar, Symbol, Terminal};

pub(super) fn holds(
    grammar: &Grammar,
    table: &LrTable,
    conflict: &Conflict,
    ways: &[Way; 2],
    [left, right]: &[Derivation; 2],
) -> bool {
    let root = |it: &Derivation| it.tree.symbol(it.tree.root());
    let is_parse = |way: &Way| way.in_full().is_none_or(|it| passes(grammar, table, conflict, &it));
    left.tree.derives_from(grammar)
        && right.tree.derives_from(grammar)
        && left.tree != right.tree
        && root(left) == root(right)
        && left.tree.leaves().eq(right.tree.leaves())
        && left.production() != right.production()
        && left.input == right.input
        && ways.iter().all(is_parse)
}

/// Whether the table has an action for every step, and the fork falls on the conflict's cell.
fn passes(grammar: &Grammar, table: &LrTable, conflict: &Conflict, draft: &Draft) -> bool {
    let mut tokens = draft.leaves().map(Symbol::terminal).peekable();
    let mut stack = vec![State::START];
    let steps = draft.steps.iter().copied().chain([Step::Leaf(Terminal::END.into())]);
    for (index, step) in steps.enumerate() {
        let Some(&state) = stack.last() else { return false };
        let Some(token) = tokens.peek().copied().unwrap_or(Some(Terminal::END)) else {
            return false;
        };
        if index == draft.fork && (state, token) != (conflict.state, conflict.token) {
            return false;
        }
        let target = match step {
            Step::Leaf(_) => {
                tokens.next();
                table.shift(state, token)
            }
            Step::Reduce(production) => {
                if !table.actions(state, token).any(|it| it == Action::Reduce(production)) {
                    return false;
                }
                stack.truncate(stack.len().saturating_sub(grammar.body(production).len()));
                let head = grammar.head(production);
                stack.last().and_then(|&exposed| table.automaton().transition(exposed, head))
            }
        };
        let Some(target) = target else { return false };
        stack.push(target);
    }
    true
}
