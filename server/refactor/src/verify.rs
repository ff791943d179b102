//! Reads the edited text again, and compares it with what was there.

use grammar_analysis::rewrite::{Samples, table_accepts};
use grammar_analysis::{Grammar, LrMethod, Nonterminal, Production};
use grammar_formats::SourceFile;
use grammar_model::{Code, Edit, Model};
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::plan::Plan;
use crate::{Attempt, Context, Refusal, ambiguity, refuse};

/// How many sentences of each length are compared, for a small grammar and for a large one.
const WIDTHS: [usize; 2] = [48, 3];
const SMALL_GRAMMAR: usize = 120;

/// The plan's edits, with a `%notation` line if the file would otherwise be read differently.
pub(crate) fn checked(context: Context, mut plan: Plan) -> Attempt<Vec<Edit>> {
    let (format, parse) = (context.file.format(), context.file.parse());
    if plan.edits.is_empty() {
        return Ok(Vec::new());
    }
    match compare(context, &plan) {
        Err(Refusal::Because(reason)) if let Some(pin) = format.pin_reading(parse) => {
            plan.edits.splice(0..0, pin);
            compare(context, &plan).map_err(|it| {
                if it == Refusal::Cancelled { it } else { Refusal::Because(reason) }
            })?;
        }
        outcome => outcome?,
    }
    Ok(plan.edits)
}

fn compare(context: Context, plan: &Plan) -> Attempt<()> {
    let before = context.file;
    let after = before.tried(&plan.edits);
    let faults = |it: &SourceFile| {
        it.reading_diagnostics()
            .iter()
            .filter(|it| matches!(it.code, Code::Syntax | Code::Limit))
            .count()
    };
    let is_doubted = |it: &SourceFile| it.format().doubt().is_some_and(|it| it.is_serious);
    let Some(model) = after
        .model()
        .filter(|_| faults(&after) <= faults(before) && is_doubted(&after) <= is_doubted(before))
    else {
        return refuse("the result cannot be written in this file's notation");
    };
    let samples = compare_languages(context, plan, model)?;
    if plan.settles.is_empty() {
        return Ok(());
    }

    let method = ambiguity::method(context);
    let (old, new) = (
        context.model.analysis().lr(method, context.cancel)?,
        model.analysis().lr(method, context.cancel)?,
    );
    let others = old
        .conflicts()
        .iter()
        .filter(|it| !it.reductions.iter().all(|it| plan.settles.contains(it)))
        .count();
    let is_settled = |it: &Production| !plan.declares_precedence || !plan.settles.contains(it);
    // Rewritten rules can spread an unrelated conflict over more states, so those are counted by production.
    let spread = |table: &grammar_analysis::lr::LrTable| {
        table.conflicts().iter().flat_map(|it| &it.reductions).unique().count()
    };
    let is_gone =
        new.conflicts().iter().all(|it| !it.shifts || it.reductions.iter().all(is_settled))
            && (new.conflicts().len() <= others
                || others > 0 && spread(new) + plan.settles.len() <= spread(old));
    if !is_gone {
        return refuse("the conflict would remain");
    }
    if plan.declares_precedence {
        let lost = |it: &Vec<_>| {
            !table_accepts(model.grammar(), new, it)
                && accepted_before(context, method, model.grammar(), it)
        };
        if samples.of(model.grammar().start()).iter().any(lost) {
            return refuse(
                "with that precedence the parser would reject sentences that it accepts now",
            );
        }
    }
    Ok(())
}

fn accepted_before(
    context: Context,
    method: LrMethod,
    after: &Grammar,
    sentence: &[grammar_analysis::Terminal],
) -> bool {
    let before = context.model.grammar();
    let tokens: Option<Vec<_>> =
        sentence.iter().map(|&it| before.find(after.name(it))?.terminal()).collect();
    tokens
        .zip(context.model.analysis().lr_if_ready(method))
        .is_some_and(|(tokens, table)| table_accepts(before, table, &tokens))
}

fn used_tokens(model: &Model) -> FxHashSet<&str> {
    let grammar = model.grammar();
    let tokens =
        grammar.productions().flat_map(|it| grammar.body(it)).filter_map(|it| it.terminal());
    let written = tokens.filter(|&it| !model.map.is_hole(it));
    written.map(|it| grammar.name(it).trim_matches(['\'', '"'])).collect()
}

/// Every rule that is in both grammars must derive the same short sentences. Returns the new ones.
fn compare_languages(context: Context, plan: &Plan, after: &Model) -> Attempt<Samples> {
    let (old, new) = (context.model.grammar(), after.grammar());
    let by_name: FxHashMap<_, _> = new.nonterminals().map(|it| (new.name(it), it)).collect();
    let pairs = old
        .nonterminals()
        // With several `%start` symbols, the start is a helper that chooses among them.
        .filter(|&it| !old.is_helper(it) || it == old.start())
        .filter_map(|it| Some((it, *by_name.get(old.name(it))?)));
    let pairs: Vec<(Nonterminal, Nonterminal)> = pairs.collect();
    let is_small = old.production_bound().max(new.production_bound()) <= SMALL_GRAMMAR;
    let shape = |grammar: &Grammar, head| {
        grammar.alternatives(head).iter().map(|&it| grammar.body(it).len()).collect_vec()
    };
    // Samples of a large grammar can miss a token that two marks became by running together.
    let is_read_alike = old.name(old.start()) == new.name(new.start())
        && used_tokens(after).is_subset(&used_tokens(context.model))
        && pairs.iter().all(|&(a, b)| {
            plan.changed.binary_search(&a).is_ok() || shape(old, a) == shape(new, b)
        });
    let mut seed = 0;
    loop {
        let sample = |model: &Model| {
            Samples::new(model.analysis(), WIDTHS[usize::from(!is_small)], seed, context.cancel)
        };
        let (before, now) = (sample(context.model)?, sample(after)?);
        let agrees = |&(a, b): &(Nonterminal, Nonterminal)| {
            before.agree(a, &now, b, usize::from(plan.drops_empty && a != old.start()))
        };
        if !(is_read_alike && pairs.iter().all(agrees)) {
            return refuse("the rewritten text would not have the same language");
        }
        seed += 1;
        if seed == 1 + u8::from(is_small) {
            return Ok(now);
        }
    }
}
