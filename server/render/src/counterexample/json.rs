//! One entry of `explain --format json`.

use grammar_analysis::counterexample::{Choice, Counterexample, Derivation, Remedy, Verdict};
use grammar_analysis::{Grammar, Method, Symbol};
use itertools::Itertools;
use serde_json::{Value, json};

use super::words::{reason, verb};
use crate::tree;

/// As text, since a deep tree would overflow the stack as a `Value`.
pub fn to_json(grammar: &Grammar, example: &Counterexample) -> String {
    let token = grammar.name(example.token());
    let mut entry = match &example.choice {
        Choice::Lr { method, conflict, verdict } => json!({
            "state": conflict.state.index(),
            "token": token,
            "kind": if conflict.shifts { "shift-reduce" } else { "reduce-reduce" },
            "verdict": verdict.key(),
            "lost": example.lost.as_ref().map(|loss| {
                loss.sentence.iter().map(|&it| grammar.name(it)).collect_vec()
            }),
            "parser": Method::Lr(*method).key(),
            "reductions": conflict.reductions.iter().map(|&it| grammar.written_as(it).index()).collect_vec(),
        }),
        Choice::Ll1 { head, .. } => json!({"nonterminal": grammar.name(*head), "token": token}),
        Choice::Llk { head, conflict } => json!({
            "nonterminal": grammar.name(*head),
            "token": token,
            "parser": Method::Llk(conflict.k).key(),
            "tokens": conflict.lookahead.iter().map(|&it| grammar.name(it)).collect_vec(),
        }),
    };
    if let Some(loss) = &example.lost {
        entry["lost_point"] = loss.point.into();
        entry["lost_unless"] = json!({
            "reduce": loss.needed.index(),
            "when": match loss.remedy {
                Remedy::Always => "always",
                Remedy::Once => "once",
                Remedy::WithLaterChoices => "with-later-choices",
            },
        });
    }
    match example.verdict() {
        Some(Verdict::Merged { absent_from }) => {
            entry["absent_from"] = Method::Lr(absent_from).key().into();
        }
        Some(Verdict::Undecided { lookahead: Some(count) }) => entry["lookahead"] = count.into(),
        _ => {}
    }
    let ways = example.derivations.each_ref().map(|it| way(grammar, example, it));
    for key in ["sentence", "point", "input", "input_point"] {
        entry[key] = ways[0][key].clone();
    }
    entry["message"] = reason(grammar, example).unmarked().into();
    entry["ways"] = ways.into_iter().collect();

    let mut trees = example.derivations.each_ref().map(|it| tree::to_json(grammar, &it.tree));
    if trees[0] == trees[1] {
        trees = [0, 1].map(|side| numbered(&trees[side], &example.derivations[side]));
    }
    // The trees go in before the closing brace.
    let mut text = entry.to_string();
    text.pop();
    format!("{text},\"trees\":[{},{}]}}", trees[0], trees[1])
}

fn way(grammar: &Grammar, example: &Counterexample, derivation: &Derivation) -> Value {
    let names = |symbols: &mut dyn Iterator<Item = Symbol>| -> Value {
        symbols.map(|it| grammar.name(it)).collect()
    };
    let input = derivation.input.as_ref();
    json!({
        "action": verb(example, derivation),
        "production": derivation.production().map(|it| grammar.written_as(it).index()),
        "sentence": names(&mut derivation.tree.leaves()),
        "point": derivation.point,
        "input": input.map(|it| names(&mut it.tokens.iter().map(|&it| it.into()))),
        "input_point": input.map(|it| it.point),
        "obeys_precedence": derivation.obeys_precedence,
    })
}

/// Adds each node's production, which is all that tells a duplicate alternative from its twin.
fn numbered(json: &str, derivation: &Derivation) -> String {
    const CHILDREN: &str = ",\"children\":[";
    let tree = &derivation.tree;
    let productions = tree.preorder().filter_map(|(node, _)| tree.production(node));
    let joints = productions.map(|it| format!(",\"production\":{}{CHILDREN}", it.index()));
    json.split(CHILDREN).map(str::to_owned).interleave(joints).collect()
}
