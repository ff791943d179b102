//! Reads the edited text again, and compares it with what was there.

use std::sync::{Arc, Mutex, PoisonError};

use grammar_analysis::rewrite::{Samples, has_same_rules};
use grammar_analysis::{Cancel, Grammar, Nonterminal, Outcome};
use grammar_model::{Code, Diagnostic, Edit, Model, Severity};
use grammar_seam::SourceFile;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::base::{Attempt, Context, Plan, Refusal, refuse};

/// How closely two grammars are compared.
struct Sampling {
    /// How many sentences of each length.
    width: usize,
    /// In how many orders of the tokens, each of which puts other sentences first.
    seeds: u8,
}

const THOROUGH: Sampling = Sampling { width: 48, seeds: 2 };
const SPARSE: Sampling = Sampling { width: 3, seeds: 1 };
const MOST_PRODUCTIONS_SAMPLED_THOROUGHLY: usize = 120;

const OTHER_LANGUAGE: &str = "the rewritten text would not have the same language";

/// The plan's edits, with a `%notation` line if the file would otherwise be read differently.
pub(crate) fn verified(context: Context, mut plan: Plan) -> Attempt<Vec<Edit>> {
    if !plan.edits.is_empty() {
        pinned_if_needed(context, &mut plan, |plan| {
            let file = read_alike(context, plan)?;
            same_language(context, plan, context.on(&file)?.model)
        })?;
    }
    Ok(plan.edits)
}

/// The cheap half of [`verified`], which leaves [`same_language`] for later.
pub(crate) fn read_again(context: Context, plan: &mut Plan) -> Attempt<SourceFile> {
    pinned_if_needed(context, plan, |plan| read_alike(context, plan))
}

/// Runs the check, and if it fails, once more with the file's reading pinned: an edit may take away
/// the clues that the reading was inferred from.
fn pinned_if_needed<T>(
    context: Context,
    plan: &mut Plan,
    check: impl Fn(&Plan) -> Attempt<T>,
) -> Attempt<T> {
    let parse = context.file.parse();
    let adds_lines = |edit: &Edit| edit.range.is_empty() && edit.text.ends_with(['\n', '\r']);
    let meets_markup = |edit: &Edit| !adds_lines(edit) && parse.has_markup_on_lines(edit.range);
    // One look at the whole stretch spares a large file the look at each edit.
    let stretch = grammar_syntax::cover(plan.edits.iter().map(|edit| edit.range));
    if stretch.is_some_and(|it| parse.has_markup_on_lines(it))
        && plan.edits.iter().any(meets_markup)
    {
        return refuse("the rule is written with markup; write the rules in plain notation first");
    }
    match check(plan) {
        Err(Refusal::Because(reason)) if let Some(pin) = context.printing.pin_reading(parse) => {
            plan.edits.splice(0..0, pin);
            check(plan)
                .map_err(|it| if it == Refusal::Cancelled { it } else { Refusal::Because(reason) })
        }
        outcome => outcome,
    }
}

/// The edited file, if it has no new fault and the rules that were left alone look as they did.
fn read_alike(context: Context, plan: &Plan) -> Attempt<SourceFile> {
    let before = context.file;
    let after = context.file.tried(&plan.edits);
    let faults = |file: &SourceFile| {
        let is_fault = |it: &&Diagnostic| it.severity == Severity::Error || it.code == Code::Syntax;
        file.reading_diagnostics().iter().filter(is_fault).count()
    };
    let is_doubted = |file: &SourceFile| file.format().doubt().is_some_and(|it| it.is_serious);
    let is_new = |fault: &&Diagnostic| {
        fault.code == Code::InvalidDeclaration
            && before.reading_diagnostics().iter().all(|old| old.message != fault.message)
    };
    if faults(&after) > faults(before)
        && let Some(fault) = after.reading_diagnostics().iter().find(is_new)
    {
        return refuse(format!("the generator would refuse the result: {}", fault.message));
    }
    if faults(&after) > faults(before) || is_doubted(&after) && !is_doubted(before) {
        return refuse("the result cannot be written in this file's notation");
    }
    let model = context.on(&after)?.model;
    let (old, new) = (context.model.grammar(), model.grammar());
    let shape = |grammar: &Grammar, head| {
        grammar.alternatives(head).iter().map(|&it| grammar.body(it).len()).collect_vec()
    };
    // Samples of a large grammar can miss a token that two marks became by running together.
    let is_alike = old.name(old.start()) == new.name(new.start())
        && used_tokens(model).is_subset(&used_tokens(context.model))
        && paired_rules(old, new).iter().all(|&(before, after)| {
            plan.changed.binary_search(&before).is_ok() || shape(old, before) == shape(new, after)
        });
    if is_alike { Ok(after) } else { refuse(OTHER_LANGUAGE) }
}

fn used_tokens(model: &Model) -> FxHashSet<&str> {
    let grammar = model.grammar();
    let tokens =
        grammar.productions().flat_map(|it| grammar.body(it)).filter_map(|it| it.terminal());
    let written = tokens.filter(|&it| !model.map.is_hole(it));
    written.map(|it| grammar.name(it).trim_matches(['\'', '"'])).collect()
}

fn paired_rules(old: &Grammar, new: &Grammar) -> Vec<(Nonterminal, Nonterminal)> {
    let by_name: FxHashMap<_, _> = new.nonterminals().map(|it| (new.name(it), it)).collect();
    old.nonterminals()
        // With several `%start` symbols, the start is a helper that chooses among them.
        .filter(|&it| !old.is_helper(it) || it == old.start())
        .filter_map(|it| Some((it, *by_name.get(old.name(it))?)))
        .collect()
}

/// Every rule that is in both grammars must derive the same short sentences.
pub(crate) fn same_language(context: Context, plan: &Plan, after: &Model) -> Attempt<()> {
    let (old, new) = (context.model.grammar(), after.grammar());
    if has_same_rules(old, new) {
        return Ok(());
    }
    let mut pairs = paired_rules(old, new);
    pairs.retain(|(rule, _)| !plan.redefined.contains(rule));
    let size = old.production_bound().max(new.production_bound());
    let Sampling { width, seeds } =
        if size <= MOST_PRODUCTIONS_SAMPLED_THOROUGHLY { THOROUGH } else { SPARSE };
    for seed in 0..seeds {
        let before = samples(context.model, width, seed, context.cancel)?;
        let now = samples(after, width, seed, context.cancel)?;
        let agrees = |&(a, b): &(Nonterminal, Nonterminal)| {
            let shortest = if plan.drops_empty && a != old.start() { 1 } else { 0 };
            before.agree(a, &now, b, shortest)
        };
        if !pairs.iter().all(agrees) {
            return refuse(OTHER_LANGUAGE);
        }
    }
    Ok(())
}

/// By width and seed. Every fix to one grammar compares with the same ones.
#[derive(Default)]
struct KnownSamples(Mutex<FxHashMap<(usize, u8), Arc<Samples>>>);

fn samples(model: &Model, width: usize, seed: u8, cancel: &Cancel) -> Outcome<Arc<Samples>> {
    let known = model.cache().get::<KnownSamples>();
    let lock = || known.0.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(samples) = lock().get(&(width, seed)) {
        return Ok(samples.clone());
    }
    let samples = Arc::new(Samples::new(model.analysis(), width, seed, cancel)?);
    lock().insert((width, seed), samples.clone());
    Ok(samples)
}
