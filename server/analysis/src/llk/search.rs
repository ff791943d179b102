//! How many tokens it takes to choose among some alternatives of a rule: a depth-first search of the
//! strings that two of them can read.

use itertools::Itertools;
use rustc_hash::FxHashSet;

use super::chart::{AtEnd, Chart, Readers};
use super::context::Contexts;
use super::spans::{Places, Spans};
use super::{Lookahead, is_whole};
use crate::{Analysis, Cancel, Item, Limit, Outcome, Production, Terminal, TokenSet};

/// For one choice.
pub(super) const STEPS: Limit = Limit { unit: "steps of LL(k) lookahead", most: 4_000_000 };

/// Two alternatives that can both read a lookahead, in the same context.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Conflict {
    pub k: usize,
    pub productions: [Production; 2],
    pub lookahead: Lookahead,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Decision {
    /// With this many tokens and no fewer, a parser that knows its stack can always choose.
    Settled {
        tokens: usize,
    },
    Conflict(Conflict),
}

/// A choice among alternatives of one rule.
pub struct Search<'a> {
    chart: Chart<'a>,
    /// Each alternative with its side. Those on one side need not be told apart.
    rivals: Vec<(Production, u32)>,
    first_tokens: Option<&'a TokenSet>,
    k: usize,
    /// The longest string so far that two sides can read.
    longest: usize,
    /// How many strings two sides could read, but never in the same context.
    told_by_context: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Strength {
    Full,
    Strong,
}

impl<'a> Search<'a> {
    /// The `rivals` must be useful productions with one head.
    pub fn new(analysis: &'a Analysis, rivals: &[Production], cancel: &'a Cancel) -> Self {
        Self {
            chart: Chart::new(analysis, STEPS, cancel),
            rivals: rivals.iter().copied().zip(0..).collect(),
            first_tokens: None,
            k: 1,
            longest: 0,
            told_by_context: 0,
        }
    }

    /// Gives up after fewer steps than usual.
    pub fn within(mut self, steps: usize) -> Self {
        self.chart.limit.most = steps;
        self
    }

    /// Looks only at lookaheads that start with one of these tokens.
    pub fn starting_with(self, tokens: &'a TokenSet) -> Self {
        Self { first_tokens: Some(tokens), ..self }
    }

    /// Looks only at conflicts between this alternative and another.
    pub fn against(mut self, production: Production) -> Self {
        self.rivals.iter_mut().for_each(|(rival, side)| *side = u32::from(*rival == production));
        self
    }

    /// The steps taken so far.
    pub fn work(&self) -> usize {
        self.chart.used
    }

    pub fn decide(&mut self, k: usize) -> Outcome<Decision> {
        (self.k, self.longest, self.told_by_context) = (k, 0, 0);
        Ok(match self.run(Strength::Full)? {
            Some(conflict) => Decision::Conflict(conflict),
            None => Decision::Settled { tokens: self.longest + 1 },
        })
    }

    /// After [`Self::decide`] has settled the choice: whether it is settled without the stack too.
    pub fn is_strong(&mut self) -> Outcome<bool> {
        Ok(self.told_by_context == 0 || self.run(Strength::Strong)?.is_none())
    }

    fn run(&mut self, strength: Strength) -> Outcome<Option<Conflict>> {
        let items = self.rivals.iter().map(|&(production, side)| (Item::start(production), side));
        self.chart.start(items, AtEnd::Follow)?;
        self.extend(strength)
    }

    /// Tries each token that two sides can take next. It recurses at most k deep.
    fn extend(&mut self, strength: Strength) -> Outcome<Option<Conflict>> {
        // A long list of keywords leads to one and the same set, which is searched once.
        let mut cleared = FxHashSet::default();
        // Until a side has left the rule, every context fits.
        let has_left = self.chart.levels.iter().any(|level| level.has_ending);
        let allowed = self.first_tokens.filter(|_| self.chart.tokens.is_empty());
        for (token, readers) in self.chart.next_tokens() {
            if readers != Readers::Several || allowed.is_some_and(|it| !it.contains(token)) {
                continue;
            }
            let lookahead: Lookahead = self.chart.tokens.iter().copied().chain([token]).collect();
            let is_whole = is_whole(&lookahead, self.k);
            if is_whole || has_left && strength == Strength::Full {
                match self.pair(token, strength)? {
                    Some(productions) if is_whole => {
                        return Ok(Some(Conflict { k: self.k, productions, lookahead }));
                    }
                    Some(_) => {}
                    None => {
                        self.told_by_context += 1;
                        continue;
                    }
                }
            }
            self.longest = self.longest.max(lookahead.len());
            self.chart.scan(token)?;
            let (remainders, told_before) = (self.chart.remainders(), self.told_by_context);
            if !cleared.contains(&remainders) {
                self.chart.predict()?;
                if let Some(conflict) = self.extend(strength)? {
                    return Ok(Some(conflict));
                }
                // What the context decided depends on the tokens read, not just on the set.
                if self.told_by_context == told_before {
                    cleared.insert(remainders);
                }
            }
            self.chart.pop();
        }
        Ok(None)
    }

    /// The first two rivals that can both read the chart's string and then `last`.
    fn pair(&mut self, last: Terminal, strength: Strength) -> Outcome<Option<[Production; 2]>> {
        let grammar = self.chart.analysis.grammar();
        let (mut spans, mut contexts) = (Spans::new(&self.chart, last), Contexts::default());
        let mut readers = Vec::new();
        for &(production, side) in &self.rivals {
            let places = spans.after(grammar.body(production), Places::START);
            readers.extend((places != Places::NONE).then_some((production, side, places)));
        }
        // Two readers of each kind are enough to find a pair on different sides.
        let mut kinds = rustc_hash::FxHashMap::<Places, Vec<u32>>::default();
        readers.retain(|&(_, side, places)| {
            let sides = kinds.entry(places).or_default();
            let is_new = sides.len() < 2 && !sides.contains(&side);
            sides.extend(is_new.then_some(side));
            is_new
        });
        let mut pairs = readers.into_iter().tuple_combinations();
        let found = pairs.find_map(|((first, side, here), (second, other_side, there))| {
            let head = grammar.head(first);
            let is_conflict = side != other_side
                && match strength {
                    Strength::Full => contexts.shared(&mut spans, head, [here, there]).is_some(),
                    Strength::Strong => [here, there].into_iter().all(|places| {
                        Contexts::default().shared(&mut spans, head, [places; 2]).is_some()
                    }),
                };
            is_conflict.then_some([first, second])
        });
        let work = spans.work;
        self.chart.spend(work).map(|()| found)
    }
}
