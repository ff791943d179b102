//! Recognises ambiguous operators and the dangling else among a grammar's LR conflicts.

use grammar_analysis::lr::Conflict;
use grammar_analysis::rewrite::{self, Draft, Fixity, Parser};
use grammar_analysis::{
    Associativity, Grammar, Nonterminal, Precedence, Production, Symbol, Terminal,
};
use grammar_model::wording;
use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::cures::written;
use crate::{Attempt, Context, Scope, refuse};

/// Operators by convention, loosest first, as signs and as token names.
const CONVENTION: [&[&str]; 12] = [
    &[";", ",", "semicolon", "semi", "comma"],
    &["=", ":=", "+=", "-=", "->", "→", "=>", "assign", "implies"],
    &["?", ":"],
    &["||", "or", "∨", "∪"],
    &["&&", "and", "∧", "∩"],
    &["|", "xor"],
    &["&"],
    &[
        "==", "!=", "<>", "<", ">", "<=", ">=", "eq", "ne", "neq", "lt", "gt", "le", "ge", "lte",
        "gte", "leq", "geq", "relop",
    ],
    &["<<", ">>", "shl", "shr", "lsh", "rsh", "lshift", "rshift"],
    &["+", "-", "−", "plus", "minus", "add", "sub", "addop"],
    &[
        "*", "/", "%", "×", "÷", "·", "times", "star", "mul", "mult", "div", "divide", "slash",
        "mod", "mulop",
    ],
    &["^", "**", "↑", "pow", "power"],
];
const SEPARATOR: u32 = 0;
const ASSIGNMENT: u32 = 1;
const RIGHT_GROUPING: [u32; 3] = [ASSIGNMENT, 2, 11];
/// Where an unknown operator goes, and where the tightest of all do.
pub(crate) const UNKNOWN: u32 = 8;
pub(crate) const UNARY: u32 = 12;

const MOST_CLASHES_IN_A_CELL: usize = 1000;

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

pub(crate) fn is_separator(grammar: &Grammar, symbol: Symbol) -> bool {
    matches!(conventional(grammar, symbol), (SEPARATOR, _))
}

pub(crate) fn is_assignment(grammar: &Grammar, token: Terminal) -> bool {
    matches!(conventional(grammar, token.into()), (ASSIGNMENT, _))
}

/// Whether a prefix production is a sign or a cast, which binds tightly. The last operand of any
/// other, such as `let x = e in e`, goes as far as it can.
pub(crate) fn is_sign(grammar: &Grammar, production: Production) -> bool {
    match *grammar.body(production) {
        [_, _] => true,
        [first, ..] => {
            let name = grammar.name(first).to_lowercase();
            first.terminal().is_some() && (name == "(" || name.contains("paren"))
        }
        [] => false,
    }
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
    let all = |parser: Parser| clashes_in(parser, parser.table.conflicts());
    let mut clashes = written::with_parser(context, context.lr_method(), all)?;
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

/// The rule that stands between the operands of an infix production, if one does.
fn operator_rule(grammar: &Grammar, production: Production) -> Option<Nonterminal> {
    let &[_, operator, _, ..] = grammar.body(production) else { return None };
    operator.nonterminal().filter(|_| Fixity::of(grammar, production) == Some(Fixity::Infix))
}

/// The rules that stand for operators of different levels, which have to be inlined first.
pub(crate) fn operator_rules(context: Context, scope: &Scope) -> Vec<Nonterminal> {
    let grammar = context.model.grammar();
    let productions =
        grammar.productions().filter(|&it| scope.covers(grammar.owner(grammar.head(it))));
    let rules = productions.filter_map(|production| operator_rule(grammar, production)).unique();
    rules.filter(|&rule| operator_of(context, rule).is_none()).collect()
}

/// A token that can stand for all those which start the rule, if they rank alike.
fn operator_of(context: Context, rule: Nonterminal) -> Option<Terminal> {
    let grammar = context.model.grammar();
    let tokens = context.model.analysis().sets(context.cancel).ok()?.useful_first(rule);
    let rank = |token: Terminal| (grammar.precedence(token), conventional(grammar, token.into()));
    tokens.iter().next().filter(|_| tokens.iter().map(rank).all_equal())
}

/// Returns the productions whose conflicts it means to settle.
pub(crate) fn levels(
    context: Context,
    scope: &Scope,
    draft: &mut Draft,
) -> Attempt<Vec<Production>> {
    let grammar = context.model.grammar();
    let clashes = clashes(context, scope)?.into_iter();
    let reduced = clashes.filter(|it| it.is_between_operators(grammar)).map(|it| it.reduced);
    let reduced = reduced.unique().collect_vec();
    // A top-down parser has no use for precedence, so it needs levels even without a conflict.
    let is_top_down = context.methods().iter().any(|it| it.is_ll());
    let infixes = grammar.productions().filter(|&production| {
        let head = grammar.head(production);
        is_top_down
            && Fixity::of(grammar, production) == Some(Fixity::Infix)
            && scope.covers(head)
            && !grammar.is_helper(head)
    });
    for head in reduced.iter().copied().chain(infixes).map(|it| grammar.head(it)).unique() {
        let ranks = infix_ranks(context, head)?;
        rewrite::into_levels(draft, head, |it| ranks.get(&it).copied().unwrap_or((UNARY, false)))?;
    }
    Ok(reduced)
}

/// As declared if all are, and otherwise by convention.
fn infix_ranks(context: Context, head: Nonterminal) -> Attempt<FxHashMap<Production, (u32, bool)>> {
    let grammar = context.model.grammar();
    if context.model.analysis().usefulness().is_nullable(head) {
        return refuse("an operand can be empty, so levels would leave it ambiguous");
    }
    let (mut declared, mut usual) = (FxHashMap::default(), FxHashMap::default());
    for &production in grammar.alternatives(head) {
        match Fixity::of(grammar, production) {
            Some(Fixity::Infix) => {}
            Some(Fixity::Prefix) if !is_sign(grammar, production) => {
                let prefix = wording::production(grammar, production);
                return refuse(format!("{prefix} would have to bind tighter than the operators"));
            }
            _ => continue,
        }
        let mut precedence = grammar.production_precedence(production);
        let operator = match operator_rule(grammar, production) {
            Some(rule) if let Some(token) = operator_of(context, rule) => {
                precedence = precedence.or(grammar.precedence(token));
                Some(token.into())
            }
            Some(rule) => {
                let name = wording::symbol(grammar, rule);
                return refuse(format!("{name} stands for operators of several levels"));
            }
            None => grammar.body(production).get(1).copied().filter(|it| it.terminal().is_some()),
        };
        let rank =
            |it: Precedence| (production, (it.level, it.associativity == Associativity::Right));
        declared.extend(precedence.map(rank));
        usual.insert(production, operator.map_or((UNARY, false), |it| conventional(grammar, it)));
    }
    Ok(if declared.len() == usual.len() { declared } else { usual })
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
