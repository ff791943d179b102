//! How many tokens it takes to choose among some alternatives of a rule: a depth-first search of the
//! strings that two of them can read.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::chart::{AtEnd, Chart, Readers};
use super::context::Contexts;
use super::spans::{Places, Spans};
use super::{Lookahead, is_whole};
use crate::{Analysis, Cancel, Item, Limit, Outcome, Production, Terminal, TokenSet};

/// For one choice; also for one table, and for all the sets that one [`super::Strings`] lists.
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
    /// Two alternatives conflict if they can read a lookahead in the same context.
    Full,
    /// They conflict if each can read it in some context.
    Strong,
}

/// A rival that can read some of a lookahead, and where in it that leaves it.
#[derive(Clone, Copy)]
struct Reader {
    production: Production,
    side: u32,
    places: Places,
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
        self.chart.allow(steps);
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
        self.chart.work.used()
    }

    pub fn decide(&mut self, k: usize) -> Outcome<Decision> {
        self.k = k;
        self.longest = 0;
        self.told_by_context = 0;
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
        let allowed = if self.chart.tokens.is_empty() { self.first_tokens } else { None };
        for (token, readers) in self.chart.next_tokens() {
            if readers != Readers::Several || allowed.is_some_and(|it| !it.contains(token)) {
                continue;
            }
            let lookahead: Lookahead = self.chart.tokens.iter().copied().chain([token]).collect();
            let is_whole = is_whole(&lookahead, self.k);
            // The chart lets each side go on in any context, so its word is checked against real ones.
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
            let remainders = self.chart.remainders();
            let told_before = self.told_by_context;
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
        let mut spans = Spans::new(&self.chart, last);
        let readers = self.readers(&mut spans);
        let mut contexts = Contexts::default();
        let mut is_conflict = |first: Reader, second: Reader| {
            let head = grammar.head(first.production);
            let both = [first.places, second.places];
            match strength {
                Strength::Full => contexts.shared(&mut spans, head, both).is_some(),
                Strength::Strong => {
                    both.into_iter().all(|it| Contexts::any_fits(&mut spans, head, it))
                }
            }
        };
        let mut pairs = readers.into_iter().tuple_combinations::<(Reader, Reader)>();
        let found =
            pairs.find(|&(first, second)| first.side != second.side && is_conflict(first, second));
        let steps = spans.steps;
        self.chart.work.spend(steps)?;
        Ok(found.map(|(first, second)| [first.production, second.production]))
    }

    /// Rivals that end at the same places fare alike in every context. Two of each such kind are
    /// enough to find a pair on different sides.
    fn readers(&self, spans: &mut Spans) -> Vec<Reader> {
        let grammar = self.chart.analysis.grammar();
        let mut readers = Vec::new();
        let mut sides_of = FxHashMap::<Places, Vec<u32>>::default();
        for &(production, side) in &self.rivals {
            let places = spans.after(grammar.body(production), Places::START);
            if places == Places::NONE {
                continue;
            }
            let sides = sides_of.entry(places).or_default();
            if sides.len() < 2 && !sides.contains(&side) {
                sides.push(side);
                readers.push(Reader { production, side, places });
            }
        }
        readers
    }
}
