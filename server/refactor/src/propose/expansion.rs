//! `expand-ebnf`. Giving each construct a rule changes least, but can add LR conflicts: the parser
//! then has to say where a construct ends. Where it does, the rules are written in a shape that
//! puts those choices off.

use grammar_analysis::{Method, Nonterminal, rewrite};
use grammar_model::Recursion;

use crate::base::{Attempt, Context, Plan, Scope, refuse};
use crate::write::{drafted, rewritten};

pub(crate) fn plan_expansion(context: Context, scope: &Scope) -> Attempt<Plan> {
    let named = drafted(context, |draft| {
        rewrite::expand_ebnf(draft, scope.rule());
        Ok(())
    })?;
    let methods = context.methods();
    let Some(weakest) = methods.iter().find_map(|method| method.lr()) else { return Ok(named) };
    if named.edits.is_empty() || !adds_conflicts(context, &named, &methods)? {
        return Ok(named);
    }
    let is_top_down = methods.iter().any(|method| method.lr().is_none());
    let recursion = if is_top_down { Recursion::Right } else { Recursion::Left };
    let plain = context.model.plain_rules(recursion, weakest, scope.rule(), context.cancel)?;
    let with_operators = context.model.grammar().right_linear().rules.iter().copied();
    let rules: Vec<Nonterminal> = with_operators.filter(|&rule| scope.covers(rule)).collect();
    let reshaped =
        rewritten(context, |draft| rewrite::adopt(draft, &rules, plain.grammar(), &plain.origins))?;
    if adds_conflicts(context, &reshaped, &methods)? {
        return refuse("plain rules would have an LR conflict that the EBNF does not have");
    }
    Ok(reshaped)
}

fn adds_conflicts(context: Context, plan: &Plan, methods: &[Method]) -> Attempt<bool> {
    let pin = context.printing.pin_reading(context.file.parse()).unwrap_or_default();
    let edits = [pin, plan.edits.clone()].concat();
    let after = context.file.tried(&edits);
    let after = context.on(&after)?;
    for &method in methods.iter().filter(|method| method.lr().is_some()) {
        let before = context.conflict_count(method)?;
        if after.conflict_count(method)? > before {
            return Ok(true);
        }
    }
    Ok(false)
}
