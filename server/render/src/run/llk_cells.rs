//! The LL(k) table of a traced run, and the cell that each step uses.

use grammar_analysis::{Grammar, Symbol, llk};
use grammar_runtime::parsing::{Action, Step};
use itertools::Itertools;
use serde_json::{Value, json};

use crate::llk_tables;

/// A larger table is not sent with each run.
const MOST_CELLS: usize = 3000;

/// For each step that looks up the table, its row.
fn rows_in_use(table: &llk::Table, steps: &[Step]) -> Vec<Option<usize>> {
    // The rows of the nonterminals on the stack.
    let mut stack = vec![0];
    let row_of = |step: &Step| {
        let head = step.stack.last()?.nonterminal()?;
        // The strong table has a row for each nonterminal but the augmented one.
        let row = if table.has_contexts() { *stack.last()? } else { head.index() - 1 };
        match step.action {
            Action::Expand(production) => {
                stack.pop();
                stack.extend(table.rows[row].rows_in(production).iter().rev());
            }
            Action::Pop(Symbol::Nonterminal(_)) => _ = stack.pop(),
            _ => {}
        }
        Some(row)
    };
    steps.iter().map(row_of).collect()
}

/// The table as it is shown, and for each step the indices of its row and column in that.
pub(super) fn json(grammar: &Grammar, table: &llk::Table, steps: &[Step]) -> Option<Value> {
    let columns = table.columns();
    if !llk_tables::is_grid(table) || columns.len() * table.rows.len() > MOST_CELLS {
        return None;
    }
    let shown = llk_tables::table(grammar, table);
    let first_column = shown.header.len() - columns.len();
    let cells = steps.iter().zip(rows_in_use(table, steps)).map(|(step, row)| {
        let row = row?;
        let lookahead = step.lookahead.as_ref()?;
        let filled =
            table.rows[row].cells.iter().find(|cell| lookahead.starts_with(&cell.lookahead));
        let wanted = filled.map_or(lookahead, |cell| &cell.lookahead);
        let column = columns.iter().position(|&column| column == wanted);
        Some((row, column.map(|column| first_column + column)))
    });
    let texts = |row: &Vec<crate::Cell>| row.iter().map(|cell| cell.text.unmarked()).collect_vec();
    let conflicts = shown.rows.iter().enumerate().flat_map(|(row, cells)| {
        cells.iter().positions(|cell| cell.is_conflict).map(move |column| (row, column))
    });
    Some(json!({
        "title": llk_tables::title(table),
        "header": texts(&shown.header),
        "rows": shown.rows.iter().map(texts).collect_vec(),
        "conflicts": conflicts.collect_vec(),
        "cells": cells.collect_vec(),
    }))
}
