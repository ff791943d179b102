//! FIRST-k and FOLLOW-k, listed string by string, so that a reader can be given the first few of a
//! set that is too large to hold.

use super::chart::{AtEnd, Chart, useful_uses};
use super::search::STEPS;
use super::{Lookahead, is_whole};
use crate::{Analysis, Cancel, Item, Nonterminal, Outcome, Production};

/// The first strings of a set, in the order of a table's columns. ε is the empty string.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Listing {
    pub strings: Vec<Lookahead>,
    /// The set has more.
    pub is_cut: bool,
}

/// Lists sets, all within one budget.
pub struct Strings<'a> {
    pub(super) chart: Chart<'a>,
    pub(super) k: usize,
}

impl<'a> Strings<'a> {
    pub fn new(analysis: &'a Analysis, k: usize, cancel: &'a Cancel) -> Self {
        Self { chart: Chart::new(analysis, STEPS, cancel), k }
    }

    /// Gives up after fewer steps than usual.
    pub fn within(mut self, steps: usize) -> Self {
        self.chart.allow(steps);
        self
    }

    /// The sentences of fewer than k tokens that it derives, and the first k tokens of the others.
    pub fn first(&mut self, head: Nonterminal, most: usize) -> Outcome<Listing> {
        let items = self.chart.alternatives(head).map(Item::start);
        self.list(items, AtEnd::Stop, most)
    }

    /// The k tokens that can come after it, or fewer and `$`.
    pub fn follow(&mut self, head: Nonterminal, most: usize) -> Outcome<Listing> {
        let items = useful_uses(self.chart.analysis, head).map(Item::advanced);
        self.list(items, AtEnd::Follow, most)
    }

    /// The strings on which the strong table holds the production. A useless one has none.
    pub fn predict(&mut self, production: Production, most: usize) -> Outcome<Listing> {
        let analysis = self.chart.analysis;
        let is_useful = analysis.usefulness().is_useful_production(analysis.grammar(), production);
        self.list(is_useful.then(|| Item::start(production)), AtEnd::Follow, most)
    }

    pub(super) fn list(
        &mut self,
        items: impl IntoIterator<Item = Item>,
        at_end: AtEnd,
        most: usize,
    ) -> Outcome<Listing> {
        self.chart.start(items.into_iter().map(|item| (item, 0)), at_end)?;
        let mut strings = Vec::new();
        self.extend(at_end, most, &mut strings)?;
        let is_cut = strings.len() > most;
        strings.truncate(most);
        Ok(Listing { strings, is_cut })
    }

    /// Stops at one string more than `most`. It recurses at most k deep.
    fn extend(&mut self, at_end: AtEnd, most: usize, strings: &mut Vec<Lookahead>) -> Outcome<()> {
        let read = Lookahead::from_slice(&self.chart.tokens);
        if at_end == AtEnd::Stop && self.chart.last_level().has_ending {
            strings.push(read.clone());
        }
        for (token, _) in self.chart.next_tokens() {
            if strings.len() > most {
                break;
            }
            let longer: Lookahead = read.iter().copied().chain([token]).collect();
            if is_whole(&longer, self.k) {
                self.chart.work.spend(longer.len())?;
                strings.push(longer);
            } else {
                self.chart.push(token)?;
                self.extend(at_end, most, strings)?;
                self.chart.pop();
            }
        }
        Ok(())
    }
}
