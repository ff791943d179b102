//! LL(k) tables for a reader. The strong table has a row for each rule. The full one has a row for
//! each rule and each set of strings that can follow it there: Aho and Ullman's tables T(A, L).

use std::collections::BTreeMap;

use indexmap::IndexSet;
use itertools::Itertools;
use rustc_hash::FxHashMap;
use smallvec::smallvec;

use super::chart::{AtEnd, Readers};
use super::context::Contexts;
use super::spans::{Places, Spans};
use super::{Lookahead, Strings, column_order, is_whole};
use crate::{
    Analysis, Cancel, Item, Limit, Nonterminal, Outcome, Production, Stopped, Terminal, ll1,
};

/// Nobody reads a larger table, and each further token multiplies its size.
const ENTRIES: Limit = Limit { unit: "LL(k) table entries", most: 20_000 };

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Cell {
    pub lookahead: Lookahead,
    /// In ascending order.
    pub productions: ll1::Cell,
}

#[derive(Debug, Clone)]
pub struct Row {
    pub head: Nonterminal,
    /// In the full table, the strings that follow the rule.
    pub context: Option<Vec<Lookahead>>,
    /// The filled cells, in the order of the columns.
    pub cells: Vec<Cell>,
    /// In the full table: for each alternative, the rows of the nonterminals in its body.
    inner_rows: Vec<(Production, Vec<usize>)>,
}

impl Row {
    /// The rows of the nonterminals in an alternative's body. The strong table names none.
    pub fn rows_in(&self, production: Production) -> &[usize] {
        let found = self.inner_rows.iter().find(|(alternative, _)| *alternative == production);
        found.map_or(&[], |(_, rows)| rows)
    }
}

#[derive(Debug, Clone)]
pub struct Table {
    pub k: usize,
    pub rows: Vec<Row>,
    /// Each lookahead stops as soon as it tells the alternatives apart.
    pub is_shortened: bool,
}

impl Table {
    /// The table that a parser needs: the full one only if some rule depends on its context.
    pub fn new(analysis: &Analysis, k: usize, cancel: &Cancel) -> Outcome<Self> {
        if analysis.llk(k, cancel)?.need_context.is_empty() {
            Self::strong(analysis, k, cancel)
        } else {
            Self::full(analysis, k, cancel)
        }
    }

    /// With k tokens in each lookahead, as textbooks write it, or shortened if that is too large.
    pub fn strong(analysis: &Analysis, k: usize, cancel: &Cancel) -> Outcome<Self> {
        let table = |is_shortened| {
            let mut strings = Strings::new(analysis, k, cancel);
            let mut rows = Vec::new();
            let mut entries = 0;
            for head in analysis.grammar().nonterminals() {
                let cells = strings.cells(head, is_shortened, ENTRIES.most - entries)?;
                entries += cells.len();
                ENTRIES.check(entries)?;
                rows.push(Row { head, context: None, cells, inner_rows: Vec::new() });
            }
            Ok(Self { k, rows, is_shortened })
        };
        match table(false) {
            Err(Stopped::Limit(_)) => table(true),
            whole => whole,
        }
    }

    /// Starts with the start symbol before `$`. Each row asks for one for each nonterminal in its
    /// bodies, with what follows that there.
    pub fn full(analysis: &Analysis, k: usize, cancel: &Cancel) -> Outcome<Self> {
        let grammar = analysis.grammar();
        let mut joiner =
            Joiner { strings: Strings::new(analysis, k, cancel), firsts: FxHashMap::default() };
        let mut wanted = IndexSet::from([(grammar.start(), vec![smallvec![Terminal::END]])]);
        let mut rows = Vec::new();
        let mut entries = 0;
        while let Some((head, context)) = wanted.get_index(rows.len()).cloned() {
            let mut cells = BTreeMap::new();
            let mut inner_rows = Vec::new();
            for &production in analysis.usefulness().alternatives(head) {
                for lookahead in joiner.first_before(Item::start(production), &context)? {
                    let order = column_order(&lookahead);
                    let empty = Cell { lookahead, productions: ll1::Cell::new() };
                    cells.entry(order).or_insert(empty).productions.push(production);
                }
                let mut inner = Vec::new();
                for (dot, symbol) in (1..).zip(grammar.body(production)) {
                    let Some(used) = symbol.nonterminal() else { continue };
                    let following = joiner.first_before(Item { production, dot }, &context)?;
                    let (row, _) = wanted.insert_full((used, following));
                    inner.push(row);
                }
                inner_rows.push((production, inner));
            }
            entries += cells.len() + context.len();
            ENTRIES.check(entries)?;
            let cells = cells.into_values().collect();
            rows.push(Row { head, context: Some(context), cells, inner_rows });
        }
        Ok(Self { k, rows, is_shortened: false })
    }

    /// Whether a rule can have several rows.
    pub fn has_contexts(&self) -> bool {
        self.rows.first().is_some_and(|row| row.context.is_some())
    }

    pub fn columns(&self) -> Vec<&Lookahead> {
        let lookaheads = self.rows.iter().flat_map(|row| &row.cells).map(|cell| &cell.lookahead);
        lookaheads.unique().sorted_by_cached_key(|it| column_order(it)).collect()
    }
}

/// Joins the FIRST-k sets of items to contexts.
struct Joiner<'a> {
    strings: Strings<'a>,
    firsts: FxHashMap<Item, Vec<Lookahead>>,
}

impl Joiner<'_> {
    /// FIRST-k of the item's rest, followed by one of the strings of `context`.
    fn first_before(&mut self, item: Item, context: &[Lookahead]) -> Outcome<Vec<Lookahead>> {
        if !self.firsts.contains_key(&item) {
            let listing = self.strings.list([item], AtEnd::Stop, ENTRIES.most + 1)?;
            ENTRIES.check(listing.strings.len())?;
            self.firsts.insert(item, listing.strings);
        }
        let k = self.strings.k;
        let mut joined = Vec::new();
        for first in &self.firsts[&item] {
            let tails = if is_whole(first, k) { &[Lookahead::new()][..] } else { context };
            self.strings.chart.work.spend(tails.len() * k)?;
            joined.extend(tails.iter().map(|it| first.iter().chain(it).copied().take(k).collect()));
        }
        joined.sort_by_cached_key(column_order);
        joined.dedup();
        Ok(joined)
    }
}

impl Strings<'_> {
    /// A rule's row in the strong table. It stops at one cell more than `most`.
    pub fn cells(
        &mut self,
        head: Nonterminal,
        is_shortened: bool,
        most: usize,
    ) -> Outcome<Vec<Cell>> {
        let rivals = self.chart.analysis.usefulness().alternatives(head);
        self.chart.start(rivals.iter().map(|&it| Item::start(it)).zip(0..), AtEnd::Follow)?;
        let mut cells = Vec::new();
        self.add_cells(rivals, is_shortened, most, &mut cells)?;
        Ok(cells)
    }

    /// It recurses at most k deep.
    fn add_cells(
        &mut self,
        rivals: &[Production],
        is_shortened: bool,
        most: usize,
        cells: &mut Vec<Cell>,
    ) -> Outcome<()> {
        for (token, readers) in self.chart.next_tokens() {
            if cells.len() > most {
                break;
            }
            let lookahead: Lookahead = self.chart.tokens.iter().copied().chain([token]).collect();
            let is_whole = is_whole(&lookahead, self.k);
            let productions = match readers {
                Readers::One(side) if is_whole || is_shortened => smallvec![rivals[side as usize]],
                Readers::Several if is_whole => self.readers(rivals, token)?,
                _ => {
                    self.chart.push(token)?;
                    self.add_cells(rivals, is_shortened, most, cells)?;
                    self.chart.pop();
                    continue;
                }
            };
            cells.push(Cell { lookahead, productions });
        }
        Ok(())
    }

    /// The rivals that can read the chart's string and then `last`, each in some context.
    fn readers(&mut self, rivals: &[Production], last: Terminal) -> Outcome<ll1::Cell> {
        let grammar = self.chart.analysis.grammar();
        let mut spans = Spans::new(&self.chart, last);
        let mut known = FxHashMap::default();
        let reads = |&production: &Production| {
            let places = spans.after(grammar.body(production), Places::START);
            let head = grammar.head(production);
            *known.entry(places).or_insert_with(|| Contexts::any_fits(&mut spans, head, places))
        };
        let readers = rivals.iter().copied().filter(reads).collect();
        let steps = spans.steps;
        self.chart.work.spend(steps)?;
        Ok(readers)
    }
}
