//! Earley's algorithm (1970). After each token, a *set* holds every item that the parser may be in,
//! each with its *origin*: the set in which its production began. For `E -> E + n | n`:
//!
//! ```text
//! set 0                   ──n──▶  set 1                   ──+──▶  set 2
//! $accept -> • E $, 0             E -> n •, 0                     E -> E + • n, 0
//! E -> • E + n, 0                 $accept -> E • $, 0
//! E -> • n, 0                     E -> E • + n, 0
//! ```
//!
//! Three steps fill a set. *Scan* moves the dot over the token, in items of the set before.
//! *Predict* starts the productions of a nonterminal that stands after a dot. *Complete* takes a
//! finished item, and moves the dot over its head in the items of its origin that wait for that.
//!
//! Each item keeps every way in which it was reached, which makes the chart a shared forest (Scott
//! 2008). A finished set never changes, so a search for repairs can branch from any of them. That is
//! why a set's number need not be its place in the input.

use std::ops::Range;

use grammar_analysis::ll1::Ll1Table;
use grammar_analysis::{
    Analysis, Cancel, Item, Limit, Nonterminal, Outcome, Production, Sets, Symbol, Terminal,
    TokenSet, Work, unless_limited,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::chart_driver::{Cursor, General, Moved, reset};
use super::cpct::Recognizer;
use super::forest::{Entry, Forest, Growth, Link, NONE, add_later_link, add_sibling};
use super::{Action, Step, Trace};

/// To look at an alternative costs less than to add an item: this many count as one step.
const ALTERNATIVES_PER_STEP: usize = 8;

struct Set {
    /// Its part of [`Chart::entries`].
    entries: Range<u32>,
    /// How many tokens come before it.
    depth: usize,
    /// Its part of [`Chart::waiting`].
    waiting: Range<usize>,
}

/// A set and the token read after it, which together decide the next set. `None` at the start.
/// That set is not built until the token after it is known, which lets it be pruned.
pub(super) type Seed = Option<(u32, Terminal)>;

/// Leaves out of a set the items that cannot lead to the next token. That makes most right recursion
/// linear: a list is completed once at its end, and not after each element.
#[derive(Clone, Copy)]
struct Pruning<'a> {
    sets: &'a Sets,
    ll1: &'a Ll1Table,
    next: Terminal,
}

impl Pruning<'_> {
    fn may_predict(self, production: Production) -> bool {
        self.ll1.predict(production).contains(self.next)
    }

    fn may_complete(self, head: Nonterminal) -> bool {
        self.sets.follow(head).contains(self.next)
    }
}

pub(super) struct Chart<'a> {
    analysis: &'a Analysis,
    /// The items of all sets, set after set.
    entries: Vec<Entry>,
    links: Vec<Link>,
    sets: Vec<Set>,
    /// Each set's incomplete entries, sorted by the symbol after the dot.
    waiting: Vec<(Symbol, u32)>,
    /// For pruning, unless they are past a limit.
    tables: Option<(&'a Sets, &'a Ll1Table)>,
    /// After an error the same set is built again, and it is shown only once.
    is_shown: bool,

    // The rest is about the set being built.
    /// For an item and its origin, the entry that has the dot one symbol further.
    advanced: FxHashMap<(Item, u32), u32>,
    /// For a nonterminal and its origin, the first entry that completes it.
    completed: FxHashMap<(Nonterminal, u32), u32>,
    /// For a nonterminal, the entries so far that wait for it.
    predicted: FxHashMap<Nonterminal, SmallVec<[u32; 4]>>,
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

    /// The part of [`Self::waiting`] with the entries of a finished set that wait for the symbol.
    fn waiting_for(&self, set: u32, symbol: Symbol) -> Range<usize> {
        let range = self.sets[set as usize].waiting.clone();
        let row = &self.waiting[range.clone()];
        let start = row.partition_point(|&(wanted, _)| wanted < symbol);
        let end = row.partition_point(|&(wanted, _)| wanted <= symbol);
        range.start + start..range.start + end
    }

    fn add(&mut self, item: Item, origin: u32, link: u32) {
        self.entries.push(Entry { item, origin, link, sibling: NONE });
    }

    /// Moves an entry's dot over `child`, into the set being built. If that set has the item
    /// already, this is another way to it.
    fn advance(&mut self, before: u32, child: u32) {
        let Entry { item, origin, .. } = self.entries[before as usize];
        debug_assert!(self.analysis.grammar().next_symbol(item).is_some());
        let fresh = self.entries.len() as u32;
        let entry = *self.advanced.entry((item, origin)).or_insert(fresh);
        if entry == fresh {
            self.add(item.advanced(), origin, self.links.len() as u32);
            self.links.push(Link { before, child, next: NONE });
        } else {
            add_later_link(&mut self.links, self.entries[entry as usize], before, child);
        }
    }

    /// Advances every entry of a finished set that waits for the symbol.
    fn advance_all(&mut self, set: u32, symbol: Symbol, child: u32) {
        for at in self.waiting_for(set, symbol) {
            let (_, waiter) = self.waiting[at];
            self.advance(waiter, child);
        }
    }

    fn pruning(&self, next: Terminal) -> Option<Pruning<'a>> {
        self.tables.map(|(sets, ll1)| Pruning { sets, ll1, next })
    }

    /// Builds a set, and returns its number. `next` is the token after it, if that is known.
    fn open(
        &mut self,
        seed: Seed,
        next: Option<Terminal>,
        pruning: Option<Pruning>,
        work: &mut Work,
    ) -> Outcome<u32> {
        let grammar = self.analysis.grammar();
        let set = self.sets.len() as u32;
        let first_entry = self.entries.len() as u32;
        let first_waiting = self.waiting.len();
        reset(&mut self.advanced);
        reset(&mut self.completed);
        reset(&mut self.predicted);
        let mut charged = self.entries.len() + self.links.len();

        // Scan.
        match seed {
            None => self.add(Item::start(Production::ACCEPT), set, NONE),
            Some((from, token)) => self.advance_all(from, token.into(), NONE),
        }
        // The set is its own work list: each entry is taken up once, and may add more behind it.
        let mut entry = first_entry;
        while let Some(&Entry { item, origin, .. }) = self.entries.get(entry as usize) {
            debug_assert!(origin <= set);
            let head = grammar.head(item.production);
            let symbol = grammar.next_symbol(item);
            self.waiting.extend(symbol.map(|symbol| (symbol, entry)));
            match symbol {
                // A `$` in a rule is read without leaving the last set.
                Some(Symbol::Terminal(Terminal::END))
                    if next == Some(Terminal::END) && head != Nonterminal::ACCEPT =>
                {
                    self.advance(entry, NONE);
                }
                // It waits for the next set's scan.
                Some(Symbol::Terminal(_)) => {}
                Some(Symbol::Nonterminal(wanted)) => {
                    self.predict(entry, wanted, set, pruning, work)?;
                }
                None if pruning.is_none_or(|it| it.may_complete(head)) => {
                    self.complete(entry, head, origin, set);
                }
                None => {}
            }
            let size = self.entries.len() + self.links.len();
            work.spend(size - charged)?;
            charged = size;
            entry += 1;
        }

        self.waiting[first_waiting..].sort_unstable();
        self.sets.push(Set {
            entries: first_entry..entry,
            depth: seed.map_or(0, |(from, _)| self.sets[from as usize].depth + 1),
            waiting: first_waiting..self.waiting.len(),
        });
        Ok(set)
    }

    /// Starts the productions of the nonterminal that an entry waits for, once in each set.
    #[inline]
    fn predict(
        &mut self,
        entry: u32,
        wanted: Nonterminal,
        set: u32,
        pruning: Option<Pruning>,
        work: &mut Work,
    ) -> Outcome<()> {
        let waiters = self.predicted.entry(wanted).or_default();
        waiters.push(entry);
        if waiters.len() == 1 {
            let alternatives = self.analysis.usefulness().alternatives(wanted);
            work.spend(alternatives.len() / ALTERNATIVES_PER_STEP)?;
            for &production in alternatives {
                if pruning.is_none_or(|it| it.may_predict(production)) {
                    self.add(Item::start(production), set, NONE);
                }
            }
        }
        // It may have been completed as ε before this entry came to wait for it.
        if let Some(&empty) = self.completed.get(&(wanted, set)) {
            self.advance(entry, empty);
        }
        Ok(())
    }

    /// Advances the entries that wait for a finished entry's head.
    fn complete(&mut self, entry: u32, head: Nonterminal, origin: u32, set: u32) {
        let first = *self.completed.entry((head, origin)).or_insert(entry);
        if first != entry {
            // They have been advanced over `first`, and reach this one through it.
            add_sibling(&mut self.entries, first, entry);
        } else if origin == set {
            // It is ε, so they are in the set being built. Those yet to come are left to `predict`.
            for waiter in self.predicted.get(&head).cloned().unwrap_or_default() {
                self.advance(waiter, entry);
            }
        } else {
            self.advance_all(origin, head.into(), entry);
        }
    }

    /// The entry `$accept -> start • $`, if the set has it.
    fn accepting(&self, set: u32) -> Option<u32> {
        let waiting = &self.waiting[self.waiting_for(set, Terminal::END.into())];
        let mut entries = waiting.iter().map(|&(_, entry)| entry);
        entries.find(|&it| self.entries[it as usize].item.production == Production::ACCEPT)
    }

    fn takes(&self, set: u32, token: Terminal) -> bool {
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
        let set = self.open(from, Some(token), self.pruning(token), work)?;
        Ok(self.takes(set, token).then_some(Some((set, token))))
    }

    /// Exactly the tokens that it takes, but for `$`.
    fn candidates(&mut self, from: Seed, work: &mut Work) -> Outcome<TokenSet> {
        self.aside(|chart| {
            let set = chart.open(from, None, None, work)?;
            let waiting = &chart.waiting[chart.sets[set as usize].waiting.clone()];
            let is_text = |&it: &Terminal| {
                it != Terminal::END && Some(it) != chart.analysis.grammar().error_token()
            };
            Ok(waiting.iter().filter_map(|(symbol, _)| symbol.terminal()).filter(is_text).collect())
        })
    }
}

impl General for Chart<'_> {
    const START: Seed = None;
    /// A step is an entry or a link, so this bounds memory too.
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
        let pruning = if trace.is_open() { None } else { self.pruning(token) };
        let set = self.open(from, Some(token), pruning, work)?;
        if trace.is_open() && !self.is_shown {
            self.record_set(set, position, trace);
        }
        let is_refused = !self.takes(set, token);
        self.is_shown = is_refused;
        if is_refused {
            trace.record(|| Step::bare(position, Action::Error));
            return Ok(Moved::Refused);
        }
        if token == Terminal::END
            && let Some(root) = self.accepting(set)
        {
            trace.record(|| Step::bare(position, Action::Accept));
            return Ok(Moved::Accepted(root));
        }
        if is_inserted {
            trace.record(|| Step::bare(position, Action::Insert(token)));
        }
        Ok(Moved::Taken(Some((set, token))))
    }

    fn expected(&mut self, from: Seed, work: &mut Work) -> Outcome<TokenSet> {
        let mut tokens = self.candidates(from, work)?;
        if self.aside(|it| it.feed(from, Terminal::END, work))?.is_some() {
            tokens.insert(Terminal::END);
        }
        Ok(tokens)
    }

    fn aside<T>(&mut self, search: impl FnOnce(&mut Self) -> T) -> T {
        let entries = self.entries.len();
        let links = self.links.len();
        let sets = self.sets.len();
        let waiting = self.waiting.len();
        let result = search(self);
        self.entries.truncate(entries);
        self.links.truncate(links);
        self.sets.truncate(sets);
        self.waiting.truncate(waiting);
        result
    }

    fn forest(&self) -> Forest<'_> {
        let Self { analysis, entries, links, .. } = self;
        Forest { grammar: analysis.grammar(), entries, links, growth: Growth::Rightwards }
    }
}
