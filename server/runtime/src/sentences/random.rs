//! Random sentences. A rule is chosen only if its shortest text still fits, so every one ends.

use fastrand::Rng;
use grammar_analysis::{Cancel, Grammar, Outcome, Terminal, Work};

use super::binary::{Binary, EMPTY, NEVER, Rule};
use super::{Sentences, Wanted};

/// How much longer than the shortest a sentence may be, unless a length is wanted.
const SLACK: u64 = 30;
/// Free choices for each token that fits. Cycles and ε use no length, so they need this bound.
const CHOICES_PER_TOKEN: u64 = 100;
/// What a node costs, apart from a step for each of its rules.
const NODE_STEPS: usize = 4;

pub fn random(grammar: &Grammar, wanted: Wanted, seed: u64, cancel: &Cancel) -> Outcome<Sentences> {
    let binary = Binary::new(grammar, grammar.start());
    let mut random = Rng::with_seed(seed);
    let mut work = Work::new(wanted.steps, cancel);
    let least = binary.lengths[binary.root];
    let slack = match wanted.longest {
        _ if least == NEVER => None,
        Some(longest) => (longest as u64).checked_sub(least),
        None => Some(SLACK),
    };
    Sentences::collect(|sentences| {
        let Some(slack) = slack else {
            sentences.is_complete = true;
            return Ok(());
        };
        for _ in 0..wanted.count {
            sentences.list.push(sentence(&binary, slack, &mut random, &mut work)?);
        }
        Ok(())
    })
}

/// A node of a sentential form, which is a linked list.
#[derive(Clone, Copy)]
struct Place {
    node: usize,
    next: Option<usize>,
}

/// `slack` is by how many tokens the sentence may be longer than the shortest.
fn sentence(
    binary: &Binary,
    mut slack: u64,
    random: &mut Rng,
    work: &mut Work,
) -> Outcome<Vec<Terminal>> {
    let length = binary.lengths[binary.root].saturating_add(slack).saturating_add(1);
    let mut choices = length.saturating_mul(CHOICES_PER_TOKEN);
    let mut form = vec![Place { node: binary.root, next: None }];
    // The places still to expand. They are taken in random order, so that no end gets all the slack.
    let mut open = vec![0];
    // Draws are 32 bits wide, so that a seed means the same on every platform.
    let mut below = |count: usize| random.u32(..count as u32) as usize;
    while !open.is_empty() {
        let at = open.swap_remove(below(open.len()));
        let Place { node, next } = form[at];
        let rules = &binary.rules_of[node];
        let least = binary.lengths[node];
        work.spend(NODE_STEPS + rules.len())?;
        // With no choice left, a node takes its shortest text. An empty one need not be derived.
        if binary.is_leaf(node) || choices == 0 && least == 0 {
            continue;
        }
        let mut fitting = rules.iter().filter(|&&it| binary.length(it) - least <= slack);
        let rule = match fitting.nth(below(fitting.clone().count())) {
            Some(&drawn) if choices > 0 => drawn,
            _ => binary.best[node],
        };
        slack -= binary.length(rule) - least;
        choices = choices.saturating_sub(1);
        let Rule { left, right, .. } = binary.rule(rule);
        let added = form.len();
        form[at] = Place { node: left, next: Some(added) };
        form.push(Place { node: right, next });
        open.extend([at, added]);
    }
    let places = std::iter::successors(Some(form[0]), |place| Some(form[place.next?]));
    let tokens = places.map(|place| place.node).filter(|&it| it != EMPTY && binary.is_leaf(it));
    Ok(tokens.map(Terminal::new).collect())
}
