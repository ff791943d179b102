//! What other precedence declarations do to a table. The rules are the same, so the automaton and
//! its lookaheads are too, and only the contested cells need to be settled again.

use itertools::Itertools;

use super::{Parser, paired_tokens};
use crate::lr::{Conflict, Counts, State, Winner, winner};
use crate::{Grammar, Production, Symbol, Terminal};

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Redeclared {
    /// A cell that held no conflict now has another action.
    pub changes_settled_cell: bool,
    /// A conflict is now settled against its default choice.
    pub changes_choice: bool,
    /// The conflicts that are left, with the old table's states, tokens and productions. If an
    /// action changed, some of their states may no longer be reached.
    pub conflicts: Vec<Conflict>,
}

impl Redeclared {
    pub fn keeps_every_action(&self) -> bool {
        !self.changes_settled_cell && !self.changes_choice
    }

    pub fn counts(&self) -> Counts {
        Counts {
            shift_reduce: self.conflicts.iter().filter(|conflict| conflict.shifts).count(),
            reduce_reduce: self.conflicts.iter().map(|it| it.reductions.len() - 1).sum(),
        }
    }
}

/// `None` if the grammars differ in more than precedence.
pub fn redeclared(old: Parser, new: &Grammar) -> Option<Redeclared> {
    if !has_same_rules(old.grammar(), new) {
        return None;
    }
    let tokens = paired_tokens(old.grammar(), new);
    let mut result = Redeclared::default();
    let mut conflicts = old.table.conflicts().iter().peekable();
    for &state in old.table.states() {
        let open = conflicts.peeking_take_while(|it| it.state == state).collect_vec();
        let settled = old.table.resolutions(state).iter().map(|it| it.token);
        for token in settled.merge(open.iter().map(|it| it.token)).dedup() {
            let conflict = open.binary_search_by_key(&token, |it| it.token).ok().map(|at| open[at]);
            let before = contested_cell(old, conflict, state, token);
            let was = settle(&before, |production| winner(old.grammar(), production, token));
            let now = settle(&before, |production| winner(new, production, tokens[token.index()]?));
            if was.choice() != now.choice() {
                result.changes_choice |= conflict.is_some();
                result.changes_settled_cell |= conflict.is_none();
            }
            if usize::from(now.cell.shifts) + now.cell.reductions.len() > 1 {
                result.conflicts.push(now.cell);
            }
        }
    }
    Some(result)
}

/// Whether two grammars differ in precedence at most.
pub fn has_same_rules(old: &Grammar, new: &Grammar) -> bool {
    let tokens = paired_tokens(old, new);
    let paired = |symbol: Symbol| match symbol {
        Symbol::Terminal(token) => tokens[token.index()].map(Symbol::from),
        nonterminal => Some(nonterminal),
    };
    let is_same = |production| {
        let body = old.body(production).iter().map(|&symbol| paired(symbol));
        old.head(production) == new.head(production)
            && body.eq(new.body(production).iter().copied().map(Some))
    };
    old.production_bound() == new.production_bound()
        && old.start() == new.start()
        && old.productions().all(is_same)
}

/// The cell as it was before precedence.
fn contested_cell(
    parser: Parser,
    conflict: Option<&Conflict>,
    state: State,
    token: Terminal,
) -> Conflict {
    let resolutions = parser.table.resolutions(state);
    let from = resolutions.partition_point(|it| it.token < token);
    let settled = resolutions[from..].iter().take_while(|it| it.token == token);
    let kept = parser.table.reductions(state).filter(|(_, tokens)| tokens.contains(token));
    let mut cell = Conflict {
        state,
        token,
        shifts: settled.clone().next().is_some() || conflict.is_some_and(|it| it.shifts),
        reductions: kept.map(|(production, _)| production).collect(),
    };
    cell.reductions
        .extend(settled.filter(|it| it.winner != Winner::Reduce).map(|it| it.production));
    cell.reductions.sort();
    cell
}

struct Settled {
    cell: Conflict,
    is_forbidden: bool,
}

#[derive(PartialEq)]
enum Choice {
    Shift,
    Reduce(Production),
    Error,
}

impl Settled {
    fn choice(&self) -> Choice {
        match self.cell.reductions.first() {
            _ if self.cell.shifts => Choice::Shift,
            Some(&production) if !self.is_forbidden => Choice::Reduce(production),
            _ => Choice::Error,
        }
    }
}

/// As the table does it: a production that beats the shift leaves later ones nothing to lose to.
fn settle(cell: &Conflict, winner: impl Fn(Production) -> Option<Winner>) -> Settled {
    let mut cell = cell.clone();
    let mut is_forbidden = false;
    cell.reductions.retain(|&mut production| {
        if !cell.shifts {
            return true;
        }
        let Some(winner) = winner(production) else { return true };
        cell.shifts = winner == Winner::Shift;
        is_forbidden |= winner == Winner::Neither;
        winner == Winner::Reduce
    });
    Settled { cell, is_forbidden }
}
