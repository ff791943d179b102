//! Recognises ambiguous operators and the dangling else among a grammar's LR conflicts.

use grammar_analysis::lr::LrTable;
use grammar_analysis::rewrite::{self, Draft, Fixity};
use grammar_analysis::{
    Associativity, Grammar, LrMethod, Nonterminal, Production, Symbol, Terminal,
};
use indexmap::IndexSet;
use itertools::Itertools;

use crate::{Attempt, Context, Scope, refuse};

/// Operators by convention, loosest first, as signs and as token names.
const CONVENTION: [&[&str]; 12] = [
    &[";", ","],
    &["=", ":=", "+=", "-=", "->", "→", "=>", "assign", "implies"],
    &["?", ":"],
    &["||", "or", "∨", "∪"],
    &["&&", "and", "∧", "∩"],
    &["|", "xor"],
    &["&"],
    &["==", "!=", "<>", "<", ">", "<=", ">=", "eq", "ne", "neq", "lt", "gt", "le", "ge", "relop"],
    &["<<", ">>", "shl", "shr"],
    &["+", "-", "−", "plus", "minus", "add", "sub", "addop"],
    &[
        "*", "/", "%", "×", "÷", "·", "times", "star", "mul", "mult", "div", "divide", "slash",
        "mod", "mulop",
    ],
    &["^", "**", "↑", "pow", "power"],
];
const RIGHT_GROUPING: [u32; 3] = [1, 2, 11];
/// Where an unknown operator goes, and where the tightest of all do.
const UNKNOWN: u32 = 8;
pub(crate) const UNARY: u32 = 12;

/// A symbol's place by convention, and whether it groups to the right.
pub(crate) fn conventional(grammar: &Grammar, symbol: Symbol) -> (u32, bool) {
    let spellings = [grammar.name(symbol), grammar.label(symbol)]
        .map(|it| it.trim_matches(['"', '\'']).to_lowercase());
    let is_named = |level: &&[&str]| {
        spellings.iter().any(|it| level.contains(&it.rsplit('_').next().unwrap_or(it)))
    };
    let level = CONVENTION.iter().position(is_named).map_or(UNKNOWN, |it| it as u32);
    (level, RIGHT_GROUPING.contains(&level))
}

/// The strongest LR method that the file is checked for.
pub(crate) fn method(context: Context) -> LrMethod {
    context
        .file
        .methods(context.settings)
        .iter()
        .rev()
        .find_map(|it| it.lr())
        .unwrap_or(LrMethod::Lalr1)
}

/// A production that can be reduced where another can go on with a token.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Clash {
    pub reduced: Production,
    pub token: Terminal,
    pub shifted: Production,
    pub dot: usize,
}

pub(crate) fn clashes(context: Context, scope: &Scope) -> Attempt<IndexSet<Clash>> {
    let grammar = context.model.grammar();
    let table: &LrTable = context.model.analysis().lr(method(context), context.cancel)?;
    let mut clashes = IndexSet::new();
    for conflict in table.conflicts() {
        let items = table
            .shift(conflict.state, conflict.token)
            .map_or(&[][..], |it| table.automaton().kernel(it));
        let reductions =
            conflict.reductions.iter().filter(|&&it| scope.covers(grammar.owner(grammar.head(it))));
        for (&reduced, item) in reductions.cartesian_product(items).take(1000) {
            clashes.insert(Clash {
                reduced,
                token: conflict.token,
                shifted: item.production,
                dot: item.dot as usize - 1,
            });
        }
    }
    Ok(clashes)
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

    /// The longer alternative is the shorter one, the token, and a last nonterminal.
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

/// Returns the productions whose conflicts it means to settle.
pub(crate) fn levels(
    context: Context,
    scope: &Scope,
    draft: &mut Draft,
) -> Attempt<Vec<Production>> {
    let grammar = context.model.grammar();
    let reduced = clashes(context, scope)?
        .into_iter()
        .filter(|it| it.is_between_operators(grammar))
        .map(|it| it.reduced);
    let reduced = reduced.unique().collect_vec();
    for head in reduced.iter().map(|&it| grammar.head(it)).unique() {
        let infixes = || {
            grammar
                .alternatives(head)
                .iter()
                .filter(|&&it| Fixity::of(grammar, it) == Some(Fixity::Infix))
        };
        let is_declared = infixes().all(|&it| grammar.production_precedence(it).is_some());
        let rank = |production| match (
            grammar.production_precedence(production),
            grammar.body(production),
        ) {
            (Some(precedence), _) if is_declared => {
                (precedence.level, precedence.associativity == Associativity::Right)
            }
            (_, [_, operator, _, ..]) => conventional(grammar, *operator),
            _ => (UNARY, false),
        };
        needs_operand(context, head)?;
        rewrite::into_levels(draft, head, rank)?;
    }
    Ok(reduced)
}

fn needs_operand(context: Context, head: Nonterminal) -> Attempt<()> {
    let is_nullable = context.model.analysis().usefulness().is_nullable(head);
    if is_nullable {
        refuse("an operand can be empty, so levels would leave it ambiguous")
    } else {
        Ok(())
    }
}

pub(crate) fn matched_and_open(
    context: Context,
    scope: &Scope,
    draft: &mut Draft,
) -> Attempt<Vec<Production>> {
    let grammar = context.model.grammar();
    let dangling = clashes(context, scope)?.into_iter().filter(|it| it.is_dangling(grammar));
    let mut settled = Vec::new();
    for clash in dangling.unique_by(|it| grammar.body(it.reduced).last()) {
        if !rewrite::into_matched_and_open(draft, clash.reduced, clash.shifted)? {
            return refuse(
                "the statement must be written out with and without its last part; inline or expand that part first",
            );
        }
        settled.push(clash.reduced);
    }
    Ok(settled)
}
