//! Random sentences. A rule is chosen only if its shortest text still fits, so every one ends.

use fastrand::Rng;
use grammar_analysis::{Cancel, Grammar, Outcome, Terminal, Work};

use super::binary::{Binary, EMPTY, NEVER};
use super::{Sentences, Wanted};

/// How much longer than the shortest a sentence may be, unless a length is wanted.
const SLACK: u64 = 30;
/// Free choices for each token that fits. Cycles and ε use no length, so they need this bound.
const CHOICES_PER_TOKEN: u64 = 100;

pub fn random(grammar: &Grammar, wanted: Wanted, seed: u64, cancel: &Cancel) -> Outcome<Sentences> {
    let binary = Binary::new(grammar, grammar.start());
    let (mut random, mut work) = (Rng::with_seed(seed), Work::new(wanted.steps, cancel));
    let least = binary.lengths[binary.root];
    let slack = wanted.longest.map_or(Some(SLACK), |most| (most as u64).checked_sub(least));
    Sentences::collect(|sentences| {
        let Some(slack) = slack.filter(|_| least != NEVER) else {
            sentences.is_complete = true;
            return Ok(());
        };
        for _ in 0..wanted.count {
            sentences.list.push(sentence(&binary, slack, &mut random, &mut work)?);
        }
        Ok(())
    })
}

fn sentence(
    binary: &Binary,
    mut slack: u64,
    random: &mut Rng,
    work: &mut Work,
) -> Outcome<Vec<Terminal>> {
    let length = binary.lengths[binary.root].saturating_add(slack).saturating_add(1);
    let mut choices = length.saturating_mul(CHOICES_PER_TOKEN);
    // A linked list, expanded in random order so that no end gets all the length.
    let (mut form, mut open) = (vec![(binary.root, None)], vec![0]);
    // Draws are 32 bits wide, so that a seed means the same on every platform.
    let mut below = |count: usize| random.u32(..count as u32) as usize;
    while !open.is_empty() {
        let at = open.swap_remove(below(open.len()));
        let (node, next) = form[at];
        let (rules, least) = (&binary.rules_of[node], binary.lengths[node]);
        work.spend(4 + rules.len())?;
        if node < binary.leaf_count || choices == 0 && least == 0 {
            continue;
        }
        let mut fitting = rules.iter().filter(|&&it| binary.length(it) - least <= slack);
        let chosen = fitting.nth(below(fitting.clone().count())).filter(|_| choices > 0);
        let rule = *chosen.unwrap_or(&binary.best[node]);
        (slack, choices) = (slack - (binary.length(rule) - least), choices.saturating_sub(1));
        form[at] = (binary.rule(rule).left, Some(form.len()));
        open.extend([at, form.len()]);
        form.push((binary.rule(rule).right, next));
    }
    let nodes = std::iter::successors(Some(form[0]), |it| Some(form[it.1?])).map(|it| it.0);
    Ok(nodes.filter(|&it| it != EMPTY && it < binary.leaf_count).map(Terminal::new).collect())
}
