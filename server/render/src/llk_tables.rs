//! FIRST-k, FOLLOW-k and the LL(k) table.

use grammar_analysis::llk::{self, Listing, Lookahead, Strings};
use grammar_analysis::{Analysis, Cancel, Grammar, Limit, Outcome, Production, Stopped, Symbol};
use indexmap::IndexMap;
use itertools::Itertools;
use serde_json::{Map, Value, json};

use crate::grammar_tables::MOST_COLUMNS;
use crate::run::sentence;
use crate::{Cell, Table, Text};

/// Of one set in a table of sets. Each further token multiplies a set's size.
pub const MOST_STRINGS: usize = 200;
/// Between strings, since a space or a comma may stand within one.
const SEPARATOR: &str = " · ";

/// A set of strings, with `…` if it has more.
pub fn listing(grammar: &Grammar, listing: &Listing) -> Text {
    match strings(grammar, &listing.strings) {
        text if listing.is_cut => text.plain(SEPARATOR).plain("…"),
        text => text,
    }
}

fn strings<'a>(grammar: &Grammar, strings: impl IntoIterator<Item = &'a Lookahead>) -> Text {
    let text =
        Text::list(strings.into_iter().map(|it| sentence(grammar, it)), SEPARATOR, usize::MAX);
    if text.0.is_empty() { "∅".into() } else { text }
}

/// FIRST-k and FOLLOW-k of each nonterminal, each cut after [`MOST_STRINGS`].
fn listings(analysis: &Analysis, k: usize, cancel: &Cancel) -> Outcome<Vec<[Listing; 2]>> {
    let mut strings = Strings::new(analysis, k, cancel);
    let both = |head| Ok([strings.first(head, MOST_STRINGS)?, strings.follow(head, MOST_STRINGS)?]);
    analysis.grammar().nonterminals().map(both).collect()
}

pub fn sets(analysis: &Analysis, k: usize, cancel: &Cancel) -> Outcome<Table> {
    let grammar = analysis.grammar();
    let mut table =
        Table::new(["Nonterminal".to_owned(), format!("FIRST-{k}"), format!("FOLLOW-{k}")]);
    table.dividers = vec![1, 2];
    for (head, sets) in grammar.nonterminals().zip(listings(analysis, k, cancel)?) {
        let [first, follow] = sets.map(|set| listing(grammar, &set).into());
        table.push([Cell::code(grammar.label(head)), first, follow]);
    }
    Ok(table)
}

/// `LL(2) table`, and what kind it is.
pub fn title(table: &llk::Table) -> String {
    let k = table.k;
    if table.has_contexts() {
        format!("Full LL({k}) table")
    } else if table.is_shortened {
        format!("Strong LL({k}) table, with only the lookahead that is needed")
    } else {
        format!("Strong LL({k}) table")
    }
}

/// A rule with several rows has them numbered: `A#1`, `A#2`.
fn row_names(grammar: &Grammar, table: &llk::Table) -> Vec<String> {
    let totals = table.rows.iter().map(|row| row.head).counts();
    let mut numbers = vec![0; grammar.nonterminal_bound()];
    let name = |row: &llk::Row| {
        numbers[row.head.index()] += 1;
        match totals[&row.head] {
            1 => grammar.label(row.head).to_owned(),
            _ => format!("{}#{}", grammar.label(row.head), numbers[row.head.index()]),
        }
    };
    table.rows.iter().map(name).collect()
}

/// Whether [`table`] has a column for each lookahead. Otherwise it is a list.
pub fn is_grid(table: &llk::Table) -> bool {
    table.columns().len() <= MOST_COLUMNS
}

/// A cell's productions. `names` are those of the table's rows.
fn expansions(grammar: &Grammar, names: &[String], row: &llk::Row, cell: &[Production]) -> Cell {
    let written = |&production: &Production| {
        let mut inner_rows = row.rows_in(production).iter();
        let word = |&symbol: &Symbol| match symbol {
            Symbol::Nonterminal(_) if let Some(&inner) = inner_rows.next() => &names[inner],
            _ => grammar.label(symbol),
        };
        let body = grammar.body(production).iter().map(word).join(" ");
        format!("{} -> {}", grammar.label(row.head), if body.is_empty() { "ε" } else { &body })
    };
    let text = Text::list(cell.iter().map(written), " / ", usize::MAX);
    Cell::from(text).conflict_if(cell.len() > 1)
}

/// In the full table, a body names the row of each of its nonterminals.
pub fn table(grammar: &Grammar, source: &llk::Table) -> Table {
    let names = row_names(grammar, source);
    let entry = |row: &llk::Row, cell: &[Production]| expansions(grammar, &names, row, cell);
    let columns = source.columns();
    let is_grid = is_grid(source);
    let mut header = vec![Cell::default()];
    if source.has_contexts() {
        header.push("Followed by".into());
    }
    if is_grid {
        header.extend(columns.iter().map(|it| Cell::code(sentence(grammar, it))));
    } else {
        header.extend(["Expands to".into(), "On".into()]);
    }
    let mut table = Table::new(header);
    table.dividers = (1..table.header.len()).collect();
    for (row, name) in source.rows.iter().zip(&names) {
        let context = row.context.as_ref().map(|it| Cell::from(strings(grammar, it)));
        let heading = std::iter::once(Cell::code(name)).chain(context);
        if is_grid {
            let mut cells = row.cells.iter().peekable();
            table.push(heading.chain(columns.iter().map(|&column| {
                let cell = cells.next_if(|cell| cell.lookahead == *column);
                cell.map(|cell| entry(row, &cell.productions)).unwrap_or_default()
            })));
            continue;
        }
        for (productions, lookaheads) in grouped(&row.cells) {
            table.push(
                heading
                    .clone()
                    .chain([entry(row, productions), strings(grammar, lookaheads).into()]),
            );
        }
    }
    table
}

/// The lookaheads of equal cells, with those that hold several productions first.
pub fn grouped(cells: &[llk::Cell]) -> IndexMap<&[Production], Vec<&Lookahead>> {
    let mut groups = IndexMap::<&[Production], Vec<_>>::new();
    cells
        .iter()
        .for_each(|cell| groups.entry(&cell.productions).or_default().push(&cell.lookahead));
    groups.sort_by_cached_key(|productions, _| (productions.len() == 1, *productions));
    groups
}

fn names<'a>(grammar: &'a Grammar, lookahead: &Lookahead) -> Vec<&'a str> {
    lookahead.iter().map(|&token| grammar.name(token)).collect()
}

/// What `analyze` says of an LL(k) parser, besides whether the grammar is a member.
pub(crate) fn json(analysis: &Analysis, k: usize, with_tables: bool) -> Map<String, Value> {
    let grammar = analysis.grammar();
    let cancel = &Cancel::default();
    let mut map = Map::new();
    let verdict = analysis.llk(k, cancel).ok();
    let strong = verdict.map(|verdict| verdict.is_strong());
    map.insert("strong".into(), strong.and_then(Result::ok).into());
    if let Some(Err(limit)) = strong {
        map.insert("limit".into(), limit.to_string().into());
    }
    if !with_tables {
        return map;
    }
    let mut limit: Option<Limit> = None;
    let mut note = |stopped| {
        if let Stopped::Limit(passed) = stopped {
            limit = Some(passed);
        }
    };
    if let Ok(sets) = listings(analysis, k, cancel).map_err(&mut note) {
        let heads = || grammar.nonterminals().map(|head| grammar.name(head)).zip(&sets);
        for (index, key) in ["first", "follow"].into_iter().enumerate() {
            let set = |sets: &[Listing; 2]| {
                json!(sets[index].strings.iter().map(|it| names(grammar, it)).collect_vec())
            };
            map.insert(key.into(), heads().map(|(name, sets)| (name, set(sets))).collect());
        }
        let cut = heads().filter(|(_, sets)| sets.iter().any(|set| set.is_cut));
        map.insert("cut".into(), cut.map(|(name, _)| name).collect());
    }
    if let Ok(table) = analysis.llk_table(k, cancel).map_err(&mut note) {
        map.insert("table".into(), table.rows.iter().map(|row| row_json(grammar, row)).collect());
        map.insert("shortened".into(), table.is_shortened.into());
    }
    if let Some(limit) = limit {
        map.insert("tables_limit".into(), limit.to_string().into());
    }
    map
}

fn row_json(grammar: &Grammar, row: &llk::Row) -> Value {
    let cell = |cell: &llk::Cell| {
        let productions = cell.productions.iter().map(|it| it.index()).collect_vec();
        json!({"lookahead": names(grammar, &cell.lookahead), "productions": productions})
    };
    let context =
        row.context.as_ref().map(|it| it.iter().map(|it| names(grammar, it)).collect_vec());
    let cells = row.cells.iter().map(cell).collect_vec();
    json!({"nonterminal": grammar.name(row.head), "context": context, "cells": cells})
}
