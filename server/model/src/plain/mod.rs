//! A file's rules without EBNF operators, as a person would write them, and with no LR conflict
//! that the file lacks.
//!
//! Every rule starts in its most readable shape. While the result has a conflict of its own, the
//! rules that take part in it move on to the next shape. The last is the right-linear form, whose
//! conflicts are the file's by definition.

mod writer;

use std::collections::BTreeSet;

use grammar_analysis::lr::{Conflict, LrTable, State, Winner};
use grammar_analysis::{
    Analysis, Cancel, Grammar, LrMethod, Nonterminal, Outcome, Production, Terminal, TokenSet,
};
use rustc_hash::FxHashMap;

use crate::Model;
use writer::{Shape, Writer};

/// Each round builds an LR table. After so many, all that is left to try is tried at once.
const MOST_ROUNDS: usize = 12;

/// Which way loops recurse where either will do.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Recursion {
    /// An LR parser's stack stays short.
    Left,
    /// A grammar that is LL(1) stays so.
    Right,
}

pub struct PlainRules {
    /// It has the file's symbols under their numbers; the helpers for EBNF have no rule in it. New
    /// rules are helpers with readable names, each after the rule that first uses it.
    pub analysis: Analysis,
    /// For each production, the user's alternative that it completes, if any.
    pub origins: Vec<Option<Production>>,
    /// For each new rule, the user's rules that it is part of.
    users: FxHashMap<Nonterminal, BTreeSet<Nonterminal>>,
}

impl Model {
    /// With `only`, the other rules are left in their right-linear form, as they are judged.
    pub fn plain_rules(
        &self,
        recursion: Recursion,
        method: LrMethod,
        only: Option<Nonterminal>,
        cancel: &Cancel,
    ) -> Outcome<PlainRules> {
        let original = self.analysis().lr(method, cancel)?;
        let first = |rule| {
            if only.is_none_or(|only| only == rule) {
                Shape::Named(recursion)
            } else {
                Shape::Exact
            }
        };
        let rules = &self.grammar().right_linear().rules;
        let mut shapes: FxHashMap<_, _> = rules.iter().map(|&rule| (rule, first(rule))).collect();
        let mut round = 0;
        loop {
            let plain = Writer::new(self).write(&shapes);
            if shapes.values().all(|&shape| shape == Shape::Exact) {
                return Ok(plain);
            }
            let table = plain.analysis.lr(method, cancel)?;
            let Some(mut blamed) = plain.blamed(table, self.grammar(), original) else {
                return Ok(plain);
            };
            round += 1;
            // If no rule that is to blame has a shape left, the cause lies in the others.
            blamed.retain(|rule| shapes.get(rule).is_some_and(|&it| it != Shape::Exact));
            let is_everyone = blamed.is_empty() || round > MOST_ROUNDS;
            for (rule, shape) in &mut shapes {
                if is_everyone || blamed.contains(rule) {
                    *shape = shape.next();
                }
            }
        }
    }
}

/// How precedence settled a conflict, in terms that hold for either grammar.
#[derive(PartialEq)]
struct Decision {
    next: Terminal,
    /// The token that the production ranks as.
    lender: Option<Terminal>,
    winner: Winner,
}

fn decisions<'a>(
    grammar: &'a Grammar,
    table: &'a LrTable,
) -> impl Iterator<Item = (State, Production, Decision)> + 'a {
    table.states().iter().flat_map(move |&state| {
        table.resolutions(state).iter().map(move |it| {
            let lender = grammar.precedence_token(it.production);
            (state, it.production, Decision { next: it.token, lender, winner: it.winner })
        })
    })
}

impl PlainRules {
    pub fn grammar(&self) -> &Grammar {
        self.analysis.grammar()
    }

    /// `None` if the table has only the original's conflicts, and precedence decides as it did there.
    fn blamed(
        &self,
        table: &LrTable,
        original_grammar: &Grammar,
        original: &LrTable,
    ) -> Option<BTreeSet<Nonterminal>> {
        // The two tables' states cannot be matched. So a conflict is new if the original has none
        // on its token; failing such, all are suspects if there are more of them.
        let counts = table.counts();
        let most = original.counts();
        let has_more =
            counts.shift_reduce > most.shift_reduce || counts.reduce_reduce > most.reduce_reduce;
        let contested: TokenSet = original.conflicts().iter().map(|it| it.token).collect();
        let is_new = |conflict: &&Conflict| !contested.contains(conflict.token);
        let has_new = table.conflicts().iter().any(|it| is_new(&it));
        let conflicts =
            table.conflicts().iter().filter(|it| if has_new { is_new(it) } else { has_more });
        let mut cells: Vec<_> = conflicts.map(|it| (it.state, it.token)).collect();

        let decided: Vec<_> = decisions(original_grammar, original).map(|(.., it)| it).collect();
        for (state, production, decision) in decisions(self.grammar(), table) {
            // Precedence that settles the choice of a list or an option would lose sentences.
            if self.origins[production.index()].is_none() || !decided.contains(&decision) {
                cells.push((state, decision.next));
            }
        }
        cells.dedup_by_key(|&mut (state, _)| state);
        let parties = cells.iter().flat_map(|&(state, token)| self.parties(table, state, token));
        (!cells.is_empty()).then(|| parties.collect())
    }

    /// The user's rules that have a say in what the state does on the token.
    fn parties(&self, table: &LrTable, state: State, token: Terminal) -> Vec<Nonterminal> {
        let grammar = self.grammar();
        let mut parties = Vec::new();
        for item in table.automaton().items(grammar, self.analysis.usefulness(), state) {
            let head = grammar.head(item.production);
            let next = grammar.next_symbol(item);
            let opens_part =
                next.and_then(|it| it.nonterminal()).is_some_and(|it| grammar.is_helper(it));
            match self.users.get(&head) {
                // One of the user's rules, which enters a new rule, reduces, or shifts the token.
                None if opens_part || next.is_none_or(|it| it == token.into()) => {
                    parties.push(head)
                }
                // At its start, a new rule's users are in the state too.
                Some(users) if item.dot > 0 => parties.extend(users),
                _ => {}
            }
        }
        parties
    }
}
