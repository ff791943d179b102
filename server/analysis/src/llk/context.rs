//! What tells full from strong LL(k). A strong parser fails if two alternatives can each read a
//! lookahead somewhere. A full one knows its stack, and fails only if they can in the same context.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::Conflict;
use super::chart::{AtEnd, Chart, useful_uses};
use super::search::STEPS;
use super::spans::{Places, Spans};
use crate::{Analysis, Cancel, Item, Nonterminal, Outcome, Production};

/// No example is shown whose lookahead takes more productions than this to derive.
const MOST_PRODUCTIONS: usize = 10_000;

/// A rule, and where two readers are when they leave it.
type Exit = (Nonterminal, [Places; 2]);

/// Searches outwards from a rule, breadth first. What one search ruled out, the next need not try.
#[derive(Default)]
pub(super) struct Contexts {
    /// For each exit that was reached, the one inside it and the item between them.
    came_from: FxHashMap<Exit, Option<(Exit, Item)>>,
}

impl Contexts {
    /// Whether a reader that leaves `head` at these places can finish the lookahead in some context.
    pub fn any_fits(spans: &mut Spans, head: Nonterminal, places: Places) -> bool {
        Self::default().shared(spans, head, [places; 2]).is_some()
    }

    /// The items around `head`, innermost first, within which both readers finish the lookahead.
    /// After a success the value must not be used again.
    pub fn shared(
        &mut self,
        spans: &mut Spans,
        head: Nonterminal,
        places: [Places; 2],
    ) -> Option<Vec<Item>> {
        let analysis = spans.chart.analysis;
        let grammar = analysis.grammar();
        let mut pending = VecDeque::from([((head, places), None)]);
        while let Some((exit, step)) = pending.pop_front() {
            spans.steps += 1;
            let (inner, places) = exit;
            if places.contains(&Places::NONE) || self.came_from.contains_key(&exit) {
                continue;
            }
            self.came_from.insert(exit, step);
            if places == [Places::DONE; 2] {
                let steps = std::iter::successors(step, |(inner, _)| self.came_from[inner]);
                let mut spine: Vec<_> = steps.map(|(_, item)| item).collect();
                spine.reverse();
                return Some(spine);
            }
            // One rule further out: both read the rest of the same item, and then leave its head.
            for item in useful_uses(analysis, inner) {
                let places = places.map(|it| spans.after(grammar.rest(item.advanced()), it));
                pending.push_back(((grammar.head(item.production), places), Some((exit, item))));
            }
        }
        None
    }
}

/// How the two alternatives of a conflict read its lookahead.
pub(crate) struct Readings {
    /// The items around the rule, innermost first, as far out as the lookahead reaches.
    pub spine: Vec<Item>,
    /// For each alternative, the productions that follow it in a leftmost derivation, until the
    /// lookahead is read. `None` stands for a whole derivation of ε.
    pub leftmost: [Vec<Option<Production>>; 2],
}

impl Readings {
    pub fn of(analysis: &Analysis, conflict: &Conflict, cancel: &Cancel) -> Outcome<Option<Self>> {
        let grammar = analysis.grammar();
        let Some((&last, read)) = conflict.lookahead.split_last() else { return Ok(None) };
        let mut chart = Chart::new(analysis, STEPS, cancel);
        chart.start(conflict.productions.map(Item::start).into_iter().zip(0..), AtEnd::Follow)?;
        read.iter().try_for_each(|&token| chart.push(token))?;

        let mut spans = Spans::new(&chart, last);
        let places = conflict.productions.map(|it| spans.after(grammar.body(it), Places::START));
        let head = grammar.head(conflict.productions[0]);
        let Some(spine) = Contexts::default().shared(&mut spans, head, places) else {
            return Ok(None);
        };
        let [first, second] = conflict.productions.map(|production| {
            let context = spine.iter().flat_map(|item| grammar.rest(item.advanced()));
            let symbols: Vec<_> = grammar.body(production).iter().chain(context).copied().collect();
            spans.leftmost(&symbols, MOST_PRODUCTIONS)
        });
        Ok(first.zip(second).map(|(first, second)| Self { spine, leftmost: [first, second] }))
    }
}
