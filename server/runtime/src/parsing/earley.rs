//! Earley's algorithm (1970). Each item keeps every way in which it was reached, which makes the
//! chart a shared forest (Scott 2008). Sets point to their predecessors and never change, so a
//! search for repairs can branch from any of them.

use std::ops::Range;

use grammar_analysis::ll1::Ll1Table;
use grammar_analysis::{
    Analysis, Cancel, Item, Limit, Nonterminal, Outcome, Production, Sets, Symbol, Terminal,
    TokenSet, Work, unless_limited,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::chart_driver::{Cursor, General, Moved};
use super::cpct::Recognizer;
use super::forest::{Entry, Forest, Growth, Link, NONE};
use super::{Action, Step, Trace};

pub(super) struct Set {
    pub entries: Range<u32>,
    /// How many tokens come before it.
    pub depth: usize,
    /// Its part of [`Chart::waiting`].
    waiting: Range<usize>,
}

/// A set and the token read after it, which together decide the next set. `None` at the start.
pub(super) type Seed = Option<(u32, Terminal)>;

pub(super) struct Chart<'a> {
    pub analysis: &'a Analysis,
    pub entries: Vec<Entry>,
    pub links: Vec<Link>,
    pub sets: Vec<Set>,
    /// Each set's incomplete entries, sorted by the symbol after the dot.
    waiting: Vec<(Symbol, u32)>,
    tables: Option<(&'a Sets, &'a Ll1Table)>,
    /// After an error the same set is built again, and it is shown only once.
    is_shown: bool,
    // These three are about the set being built.
    advanced: FxHashMap<(Item, u32), u32>,
    completed: FxHashMap<(Nonterminal, u32), u32>,
    predicted: FxHashMap<Nonterminal, SmallVec<[u32; 4]>>,
}

/// Clearing costs as much as the map has ever held, so a large one is dropped.
pub(super) fn reset<K, V>(map: &mut FxHashMap<K, V>) {
    if map.capacity() > 256 { *map = FxHashMap::default() } else { map.clear() }
}

impl<'a> Chart<'a> {
    pub fn new(analysis: &'a Analysis, cancel: &Cancel) -> Outcome<Self> {
        let tables = analysis.sets(cancel).and_then(|sets| Ok((sets, analysis.ll1(cancel)?)));
        Ok(Self {
            analysis,
            entries: Vec::new(),
            links: Vec::new(),
            sets: Vec::new(),
            waiting: Vec::new(),
            tables: unless_limited(tables)?,
            is_shown: false,
            advanced: FxHashMap::default(),
            completed: FxHashMap::default(),
            predicted: FxHashMap::default(),
        })
    }

    fn waiting_for(&self, set: u32, symbol: Symbol) -> Range<usize> {
        let range = self.sets[set as usize].waiting.clone();
        let row = &self.waiting[range.clone()];
        range.start + row.partition_point(|it| it.0 < symbol)
            ..range.start + row.partition_point(|it| it.0 <= symbol)
    }

    fn add(&mut self, item: Item, origin: u32, link: u32) {
        self.entries.push(Entry { item, origin, link, sibling: NONE });
    }

    fn advance(&mut self, before: u32, child: u32) {
        let Entry { item, origin, .. } = self.entries[before as usize];
        let (link, fresh) = (self.links.len() as u32, self.entries.len() as u32);
        let entry = *self.advanced.entry((item, origin)).or_insert(fresh);
        let mut next = NONE;
        if entry == fresh {
            self.add(item.advanced(), origin, link);
        } else {
            let first = self.entries[entry as usize].link;
            next = std::mem::replace(&mut self.links[first as usize].next, link);
        }
        self.links.push(Link { before, child, next });
    }

    /// Builds a set. If it `prunes`, it leaves out items that cannot lead to `next`, which makes
    /// most right recursion linear. A `$` in a rule is read without leaving the last set.
    pub fn open(
        &mut self,
        seed: Seed,
        next: Option<Terminal>,
        prunes: bool,
        work: &mut Work,
    ) -> Outcome<u32> {
        let grammar = self.analysis.grammar();
        let filter = self.tables.zip(next).filter(|_| prunes);
        let (set, first, first_waiting) =
            (self.sets.len() as u32, self.entries.len(), self.waiting.len());
        reset(&mut self.advanced);
        reset(&mut self.completed);
        reset(&mut self.predicted);
        let mut charged = first + self.links.len();
        match seed {
            None => self.add(Item::start(Production::ACCEPT), set, NONE),
            Some((from, token)) => {
                self.waiting_for(from, token.into())
                    .for_each(|at| self.advance(self.waiting[at].1, NONE));
            }
        }
        let mut at = first as u32;
        while let Some(&Entry { item, origin, .. }) = self.entries.get(at as usize) {
            let (symbol, head) = (grammar.next_symbol(item), grammar.head(item.production));
            self.waiting.extend(symbol.map(|it| (it, at)));
            match symbol {
                Some(Symbol::Terminal(token)) => {
                    if token == Terminal::END && next == Some(token) && head != Nonterminal::ACCEPT
                    {
                        self.advance(at, NONE);
                    }
                }
                Some(Symbol::Nonterminal(wanted)) => {
                    let waiters = self.predicted.entry(wanted).or_default();
                    waiters.push(at);
                    if waiters.len() == 1 {
                        let alternatives = self.analysis.usefulness().alternatives(wanted);
                        work.spend(alternatives.len() / 8)?;
                        for &it in alternatives {
                            if filter.is_none_or(|((_, ll1), next)| ll1.predict(it).contains(next))
                            {
                                self.add(Item::start(it), set, NONE);
                            }
                        }
                    }
                    if let Some(&empty) = self.completed.get(&(wanted, set)) {
                        self.advance(at, empty);
                    }
                }
                None if filter
                    .is_some_and(|((sets, _), next)| !sets.follow(head).contains(next)) => {}
                None => self.complete(at, head, origin, set),
            }
            let size = self.entries.len() + self.links.len();
            work.spend(size - std::mem::replace(&mut charged, size))?;
            at += 1;
        }
        self.waiting[first_waiting..].sort_unstable();
        let depth = seed.map_or(0, |it| self.sets[it.0 as usize].depth + 1);
        self.sets.push(Set {
            entries: first as u32..at,
            depth,
            waiting: first_waiting..self.waiting.len(),
        });
        Ok(set)
    }

    fn complete(&mut self, entry: u32, head: Nonterminal, origin: u32, set: u32) {
        let first = *self.completed.entry((head, origin)).or_insert(entry);
        if first != entry {
            self.entries[entry as usize].sibling =
                std::mem::replace(&mut self.entries[first as usize].sibling, entry);
        } else if origin == set {
            let waiters = self.predicted.get(&head).cloned().unwrap_or_default();
            waiters.into_iter().for_each(|it| self.advance(it, entry));
        } else {
            self.waiting_for(origin, head.into())
                .for_each(|at| self.advance(self.waiting[at].1, entry));
        }
    }

    /// The entry `$accept -> start • $`, if the set has it.
    pub fn accepting(&self, set: u32) -> Option<u32> {
        let mut entries =
            self.waiting[self.waiting_for(set, Terminal::END.into())].iter().map(|it| it.1);
        entries.find(|&it| self.entries[it as usize].item.production == Production::ACCEPT)
    }

    pub fn takes(&self, set: u32, token: Terminal) -> bool {
        match token {
            Terminal::END => self.accepting(set).is_some(),
            _ => !self.waiting_for(set, token.into()).is_empty(),
        }
    }

    fn record_set(&self, set: u32, position: usize, trace: &mut Trace) {
        let set = &self.sets[set as usize];
        for entry in set.entries.clone().map(|it| self.entries[it as usize]) {
            let origin = self.sets[entry.origin as usize].depth;
            let action = Action::Item { item: entry.item, set: set.depth, origin };
            trace.record(|| Step::bare(position, action));
        }
    }
}

impl Recognizer for Chart<'_> {
    type State = Seed;

    fn feed(&mut self, from: Seed, token: Terminal, work: &mut Work) -> Outcome<Option<Seed>> {
        let set = self.open(from, Some(token), true, work)?;
        Ok(self.takes(set, token).then_some(Some((set, token))))
    }

    /// Exactly the tokens that it takes, but for `$`.
    fn candidates(&mut self, from: Seed, work: &mut Work) -> Outcome<TokenSet> {
        self.aside(|chart| {
            let set = chart.open(from, None, false, work)?;
            let waiting = &chart.waiting[chart.sets[set as usize].waiting.clone()];
            let is_text = |&it: &Terminal| {
                it != Terminal::END && Some(it) != chart.analysis.grammar().error_token()
            };
            Ok(waiting.iter().filter_map(|it| it.0.terminal()).filter(is_text).collect())
        })
    }
}

impl General for Chart<'_> {
    const START: Seed = None;
    const SIZE: Limit = Limit { unit: "Earley items and links", most: 15_000_000 };

    fn take(
        &mut self,
        from: Seed,
        cursor: Cursor,
        trace: &mut Trace,
        work: &mut Work,
    ) -> Outcome<Moved<Seed>> {
        let Cursor { token, position, is_inserted } = cursor;
        // A trace shows whole sets, as textbooks do.
        let set = self.open(from, Some(token), !trace.is_open(), work)?;
        if trace.is_open() && !self.is_shown {
            self.record_set(set, position, trace);
        }
        self.is_shown = !self.takes(set, token);
        let (moved, action) = match self.accepting(set).filter(|_| token == Terminal::END) {
            _ if self.is_shown => (Moved::Refused, Some(Action::Error)),
            Some(root) => (Moved::Accepted(root), Some(Action::Accept)),
            None => {
                (Moved::Taken(Some((set, token))), is_inserted.then_some(Action::Insert(token)))
            }
        };
        action.into_iter().for_each(|action| trace.record(|| Step::bare(position, action)));
        Ok(moved)
    }

    fn expected(&mut self, from: Seed, work: &mut Work) -> Outcome<TokenSet> {
        let mut tokens = self.candidates(from, work)?;
        if self.aside(|it| it.feed(from, Terminal::END, work))?.is_some() {
            tokens.insert(Terminal::END);
        }
        Ok(tokens)
    }

    fn aside<T>(&mut self, search: impl FnOnce(&mut Self) -> T) -> T {
        let sizes = (self.entries.len(), self.links.len(), self.sets.len(), self.waiting.len());
        let result = search(self);
        self.entries.truncate(sizes.0);
        self.links.truncate(sizes.1);
        self.sets.truncate(sizes.2);
        self.waiting.truncate(sizes.3);
        result
    }

    fn forest(&self) -> Forest<'_> {
        let (grammar, Self { entries, links, .. }) = (self.analysis.grammar(), self);
        Forest { grammar, entries, links, growth: Growth::Rightwards }
    }
}
