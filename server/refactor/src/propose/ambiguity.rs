//! Rewrites ambiguous operators into levels, and a dangling else into matched and open statements.

use grammar_analysis::rewrite::{self, Fixity};
use grammar_analysis::{
    Associativity, Grammar, Nonterminal, Precedence, Production, Symbol, Terminal,
};
use grammar_model::wording;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::convention::{Convention, is_sign};
use crate::base::{Attempt, Context, Plan, Scope, refuse};
use crate::conflicts::clashes;
use crate::write::drafted;

/// The rule that stands between the operands of an infix production, if one does.
fn operator_rule(grammar: &Grammar, production: Production) -> Option<Nonterminal> {
    let &[_, operator, _, ..] = grammar.body(production) else { return None };
    let is_infix = Fixity::of(grammar, production) == Some(Fixity::Infix);
    if is_infix { operator.nonterminal() } else { None }
}

/// The rules that stand for operators of different levels, which have to be inlined first.
pub(crate) fn rules_of_mixed_operators(context: Context, scope: &Scope) -> Vec<Nonterminal> {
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
    let rank = |token: Terminal| (grammar.precedence(token), Convention::of(grammar, token));
    if tokens.iter().map(rank).all_equal() { tokens.iter().next() } else { None }
}

pub(super) fn plan_levels(context: Context, scope: &Scope) -> Attempt<Plan> {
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
    let heads = reduced.iter().copied().chain(infixes).map(|it| grammar.head(it)).unique();
    let plan = drafted(context, |draft| {
        for head in heads {
            let ranks = infix_ranks(context, head)?;
            // Only the rank of an infix production counts.
            rewrite::into_levels(draft, head, |production| {
                ranks
                    .get(&production)
                    .map_or((0, false), |it| (it.level, it.associativity == Associativity::Right))
            })?;
        }
        Ok(())
    })?;
    Ok(Plan { settles: reduced, ..plan })
}

/// As declared if all are, and otherwise by convention.
fn infix_ranks(context: Context, head: Nonterminal) -> Attempt<FxHashMap<Production, Precedence>> {
    let grammar = context.model.grammar();
    if context.model.analysis().usefulness().is_nullable(head) {
        return refuse("an operand can be empty, so levels would leave it ambiguous");
    }
    let mut declared = FxHashMap::default();
    let mut usual = FxHashMap::default();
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
        declared.extend(precedence.map(|it| (production, it)));
        let Convention { rank, associativity } =
            operator.map_or(Convention::JUXTAPOSITION, |it: Symbol| Convention::of(grammar, it));
        usual.insert(production, Precedence { level: rank as u32, associativity });
    }
    Ok(if declared.len() == usual.len() { declared } else { usual })
}

pub(super) fn plan_matched_and_open(context: Context, scope: &Scope) -> Attempt<Plan> {
    let grammar = context.model.grammar();
    let dangling = clashes(context, scope)?.into_iter().filter(|it| it.is_dangling(grammar));
    let mut settles = Vec::new();
    let plan = drafted(context, |draft| {
        for clash in dangling.unique_by(|it| grammar.body(it.reduced).last()) {
            if !rewrite::into_matched_and_open(draft, clash.reduced, clash.shifted)? {
                return refuse(
                    "the statement must be written out with and without its last part; inline or expand that part first",
                );
            }
            settles.push(clash.reduced);
        }
        Ok(())
    })?;
    Ok(Plan { settles, ..plan })
}
