//! Earley sets for a short string, to which tokens are added and from which they are taken back.
//! Several *sides* read the string at once, and each set knows which tokens two of them can take.
//! Nullable symbols are stepped over, as Aycock and Horspool (2002) do.
//!
//! The sets are called *levels*, and form a stack. With the sides `S -> A c` and `S -> a d`, and
//! `A -> a b`:
//!
//! ```text
//!            level 0                   ──a──▶  level 1
//! entries    S -> • A c   side 0               S -> a • d   side 1
//!            S -> • a d   side 1               A -> a • b   level 0
//!            A -> • a b   level 0
//! readers    A: side 0,  a: several            b: side 0,  d: side 1
//! ```
//!
//! Sides share their predicted items. Such an item's readers are those of its head, in the level
//! where it was predicted.

use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use crate::{
    Analysis, Cancel, Item, Limit, Nonterminal, Outcome, Production, Symbol, Terminal, Work,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Origin {
    /// The item was predicted after this many tokens.
    Level(usize),
    /// The item is one that this side began with, or lies in the context around that.
    Side(u32),
}

/// What the symbol before an entry's dot was read as.
#[derive(Debug, Clone, Copy)]
pub(super) enum Child {
    Token,
    Empty,
    Complete(usize),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Entry {
    pub item: Item,
    pub origin: Origin,
    /// How many tokens come before its set.
    pub level: usize,
    /// The first way to it: the entry with the dot one symbol earlier, and that symbol.
    pub link: Option<(usize, Child)>,
}

/// Who can read a symbol next.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Readers {
    One(u32),
    Several,
}

/// What happens when a side has read all of its item.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum AtEnd {
    Stop,
    /// It goes on after every use of the item's head.
    Follow,
}

#[derive(Default)]
pub(super) struct Level {
    first_entry: usize,
    /// For a symbol, the entries that have it after their dot.
    pub waiting: FxHashMap<Symbol, SmallVec<[usize; 2]>>,
    /// For a nonterminal and the level at which it began, an entry that completes it here.
    pub completed: FxHashMap<(Nonterminal, usize), usize>,
    /// Empty until [`Chart::predict`].
    readers: FxHashMap<Symbol, Readers>,
    /// Whether a side's string can end here.
    pub has_ending: bool,
}

/// What is left to read of an entry. Sets with equal remainders have the same future.
pub(super) type Remainder<'a> = (Nonterminal, &'a [Symbol], Origin);

pub(super) struct Chart<'a> {
    pub analysis: &'a Analysis,
    limit: Limit,
    pub work: Work,
    at_end: AtEnd,
    pub entries: Vec<Entry>,
    /// One more than there are tokens.
    pub levels: Vec<Level>,
    pub tokens: Vec<Terminal>,
}

impl<'a> Chart<'a> {
    pub fn new(analysis: &'a Analysis, limit: Limit, cancel: &Cancel) -> Self {
        Self {
            analysis,
            limit,
            work: Work::new(limit, cancel),
            at_end: AtEnd::Stop,
            entries: Vec::new(),
            levels: Vec::new(),
            tokens: Vec::new(),
        }
    }

    /// Changes the limit. The steps taken so far still count.
    pub fn allow(&mut self, steps: usize) {
        let used = self.work.used();
        self.work = Work::new(Limit { most: steps, ..self.limit }, self.work.cancel());
        self.work.add(used);
    }

    /// Forgets the string, and starts each item on its side.
    pub fn start(
        &mut self,
        items: impl IntoIterator<Item = (Item, u32)>,
        at_end: AtEnd,
    ) -> Outcome<()> {
        self.at_end = at_end;
        self.entries.clear();
        self.levels.clear();
        self.tokens.clear();
        let entry = |(item, side)| Entry { item, origin: Origin::Side(side), level: 0, link: None };
        self.settle(items.into_iter().map(entry).collect())?;
        self.predict()
    }

    pub fn push(&mut self, token: Terminal) -> Outcome<()> {
        self.scan(token)?;
        self.predict()
    }

    /// The cheap half of [`Self::push`]. It is enough for [`Self::remainders`].
    pub fn scan(&mut self, token: Terminal) -> Outcome<()> {
        debug_assert_eq!(self.levels.len(), self.tokens.len() + 1);
        let waiting = self.waiting(self.tokens.len(), token.into());
        let scanned = waiting.iter().map(|&it| self.advanced(it, Child::Token)).collect();
        self.tokens.push(token);
        self.settle(scanned)
    }

    /// Takes back the last token.
    pub fn pop(&mut self) {
        self.tokens.pop();
        if let Some(level) = self.levels.pop() {
            self.entries.truncate(level.first_entry);
        }
    }

    pub fn last_level(&self) -> &Level {
        &self.levels[self.tokens.len()]
    }

    pub fn waiting(&self, level: usize, symbol: Symbol) -> &[usize] {
        self.levels[level].waiting.get(&symbol).map_or(&[], |entries| entries)
    }

    /// The tokens that can come next, in the order of a table's columns.
    pub fn next_tokens(&self) -> Vec<(Terminal, Readers)> {
        let readers = self.last_level().readers.iter();
        let tokens = readers.filter_map(|(symbol, &readers)| Some((symbol.terminal()?, readers)));
        tokens.sorted_by_key(|&(token, _)| (token == Terminal::END, token)).collect()
    }

    pub fn remainders(&self) -> Vec<Remainder<'a>> {
        let grammar = self.analysis.grammar();
        let entries = self.entries[self.last_level().first_entry..].iter();
        let open = entries.filter(|entry| !grammar.rest(entry.item).is_empty());
        open.map(|entry| {
            (grammar.head(entry.item.production), grammar.rest(entry.item), entry.origin)
        })
        .sorted_unstable()
        .dedup()
        .collect()
    }

    /// The productions that derive something, whether or not the start symbol leads to them.
    pub fn alternatives(&self, head: Nonterminal) -> impl Iterator<Item = Production> + use<'a> {
        let grammar = self.analysis.grammar();
        let usefulness = self.analysis.usefulness();
        let is_productive =
            |it: &Production| grammar.body(*it).iter().all(|&it| usefulness.is_productive(it));
        grammar.alternatives(head).iter().copied().filter(is_productive)
    }

    fn advanced(&self, before: usize, child: Child) -> Entry {
        let entry = self.entries[before];
        Entry { item: entry.item.advanced(), link: Some((before, child)), ..entry }
    }

    /// Opens a level with these entries, and all that follows from them without a prediction.
    fn settle(&mut self, mut pending: Vec<Entry>) -> Outcome<()> {
        let grammar = self.analysis.grammar();
        let usefulness = self.analysis.usefulness();
        let mut level = Level { first_entry: self.entries.len(), ..Level::default() };
        let mut seen = FxHashSet::default();
        let mut followed = FxHashSet::default();
        let mut next = 0;
        while let Some(&entry) = pending.get(next) {
            next += 1;
            self.work.spend(1)?;
            if !seen.insert((entry.item, entry.origin)) {
                continue;
            }
            let index = self.entries.len();
            let head = grammar.head(entry.item.production);
            self.entries.push(Entry { level: self.tokens.len(), ..entry });
            match (grammar.next_symbol(entry.item), entry.origin) {
                (Some(symbol), _) => {
                    level.waiting.entry(symbol).or_default().push(index);
                    if usefulness.is_nullable(symbol) {
                        pending.push(self.advanced(index, Child::Empty));
                    }
                }
                // A predicted rule is complete. The first way to that advances what waits for it.
                (None, Origin::Level(origin)) => {
                    debug_assert!(origin < self.tokens.len(), "ε is stepped over, not completed");
                    if *level.completed.entry((head, origin)).or_insert(index) == index {
                        let waiting = self.waiting(origin, head.into()).iter();
                        pending
                            .extend(waiting.map(|&it| self.advanced(it, Child::Complete(index))));
                    }
                }
                // A side has left its rule. No stack says where to, so it goes on after every use.
                (None, Origin::Side(side)) => {
                    level.has_ending = true;
                    if self.at_end == AtEnd::Follow && followed.insert((head, side)) {
                        let after =
                            |item: Item| Entry { item: item.advanced(), link: None, ..entry };
                        pending.extend(useful_uses(self.analysis, head).map(after));
                    }
                }
            }
        }
        self.levels.push(level);
        Ok(())
    }

    /// The other half of [`Self::push`]: adds the predicted items, and finds each symbol's readers.
    pub fn predict(&mut self) -> Outcome<()> {
        let grammar = self.analysis.grammar();
        let usefulness = self.analysis.usefulness();
        let depth = self.tokens.len();
        let mut level = std::mem::take(&mut self.levels[depth]);
        // Each settled entry hands its readers to its next symbol, and each nonterminal hands them on
        // to the symbols that it can start with.
        let wanted = |entry: &Entry| {
            let readers = match entry.origin {
                Origin::Side(side) => Readers::One(side),
                Origin::Level(origin) => {
                    self.levels[origin].readers[&grammar.head(entry.item.production).into()]
                }
            };
            Some((grammar.next_symbol(entry.item)?, readers))
        };
        let mut pending = self.entries[level.first_entry..].iter().filter_map(wanted).collect_vec();
        // A symbol is taken up at most twice: for its first reader, and when it gets a second.
        while let Some((symbol, readers)) = pending.pop() {
            self.work.spend(1)?;
            let known = level.readers.get(&symbol).copied();
            let joined =
                if known.is_none_or(|it| it == readers) { readers } else { Readers::Several };
            if known == Some(joined) {
                continue;
            }
            level.readers.insert(symbol, joined);
            let Symbol::Nonterminal(head) = symbol else { continue };
            for production in self.alternatives(head) {
                let mut link = None;
                // An item for each dot that has only nullable symbols before it.
                for (dot, &first) in (0..).zip(usefulness.leading(grammar.body(production))) {
                    pending.push((first, joined));
                    if known.is_none() {
                        let index = self.entries.len();
                        let item = Item { production, dot };
                        let origin = Origin::Level(depth);
                        self.entries.push(Entry { item, origin, level: depth, link });
                        level.waiting.entry(first).or_default().push(index);
                        link = Some((index, Child::Empty));
                    }
                }
            }
        }
        self.levels[depth] = level;
        Ok(())
    }
}

/// The items with the dot before the nonterminal that take part in some sentence.
pub(super) fn useful_uses(analysis: &Analysis, used: Nonterminal) -> impl Iterator<Item = Item> {
    let grammar = analysis.grammar();
    let usefulness = analysis.usefulness();
    let uses = usefulness.uses(used).iter().copied();
    uses.filter(|item| usefulness.is_useful_production(grammar, item.production))
}
