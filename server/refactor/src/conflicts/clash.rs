//! Recognises ambiguous operators and the dangling else among a grammar's LR conflicts.

use grammar_analysis::lr::Conflict;
use grammar_analysis::rewrite::{Fixity, Parser};
use grammar_analysis::{Grammar, Nonterminal, Production, Symbol, Terminal};
use indexmap::IndexSet;
use itertools::Itertools;

use super::written::with_written_parser;
use crate::base::{Attempt, Context, Scope};

const MOST_CLASHES_IN_A_CELL: usize = 1000;

/// A production that can be reduced where another can go on with a token.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Clash {
    pub reduced: Production,
    pub token: Terminal,
    pub shifted: Production,
    pub dot: usize,
}

pub(crate) fn clashes(context: Context, scope: &Scope) -> Attempt<IndexSet<Clash>> {
    let all = |parser: Parser| clashes_in(parser, parser.table.conflicts());
    let mut clashes = with_written_parser(context, context.lr_method(), all)?;
    let grammar = context.model.grammar();
    clashes.retain(|clash| scope.covers(grammar.owner(grammar.head(clash.reduced))));
    Ok(clashes)
}

pub(crate) fn clashes_in(parser: Parser, conflicts: &[Conflict]) -> IndexSet<Clash> {
    let mut clashes = IndexSet::new();
    for conflict in conflicts.iter().filter(|conflict| conflict.shifts) {
        let target = parser.table.shift(conflict.state, conflict.token);
        let items = target.map_or(&[][..], |state| parser.table.automaton().kernel(state));
        let pairs =
            conflict.reductions.iter().cartesian_product(items).take(MOST_CLASHES_IN_A_CELL);
        clashes.extend(pairs.map(|(&reduced, item)| Clash {
            reduced,
            token: conflict.token,
            shifted: item.production,
            dot: item.dot as usize - 1,
        }));
    }
    clashes
}

/// Whether `rule` is `operand`, or one of its alternatives is just that rule.
fn is_kind_of(grammar: &Grammar, rule: Nonterminal, operand: Nonterminal) -> bool {
    let is_unit = |&production: &Production| grammar.body(production) == [rule.into()];
    rule == operand || grammar.alternatives(operand).iter().any(is_unit)
}

impl Clash {
    /// `E + E •` against `E • * E`, or against the start of a second operand.
    pub fn is_between_operators(self, grammar: &Grammar) -> bool {
        let head = grammar.head(self.reduced);
        let is_open = |production, ends: Fixity| {
            Fixity::of(grammar, production).is_some_and(|it| it == Fixity::Infix || it == ends)
        };
        is_open(self.reduced, Fixity::Prefix)
            && !grammar.is_helper(head)
            && !self.is_dangling(grammar)
            && grammar.alternatives(head).iter().any(|&it| is_open(it, Fixity::Postfix))
    }

    /// `E + E •` against `E • * E`, where both operators are tokens, so that precedence can choose.
    /// Each may have a rule of its own.
    pub fn has_operator_token(self, grammar: &Grammar) -> bool {
        let &[first, second, ..] = grammar.body(self.reduced) else { return false };
        let Some(&Symbol::Nonterminal(operand)) = grammar.body(self.reduced).last() else {
            return false;
        };
        (first != operand.into() || second.terminal().is_some())
            && self.dot == 1
            && grammar.body(self.shifted)[0] == operand.into()
            && [self.reduced, self.shifted]
                .iter()
                .all(|&it| is_kind_of(grammar, grammar.head(it), operand))
            && !self.is_dangling(grammar)
    }

    /// `if c S •` against `if c S • else S`, or `•` against `• else S` in a rule of its own: the
    /// longer alternative is the shorter one, the token, and a last nonterminal.
    pub fn is_dangling(self, grammar: &Grammar) -> bool {
        let (short, long) = (grammar.body(self.reduced), grammar.body(self.shifted));
        grammar.head(self.reduced) == grammar.head(self.shifted)
            && self.dot == short.len()
            && long.starts_with(short)
            && long.len() == short.len() + 2
            && long.last().is_some_and(|last| {
                last.nonterminal().is_some() && short.last().is_none_or(|it| it == last)
            })
            && short.first() != Some(&grammar.head(self.reduced).into())
            && short.len() != 1
    }
}
