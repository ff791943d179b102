//! A CYK run: the normal form that it used, and its triangular table.

use grammar_analysis::{Grammar, Symbol};
use grammar_runtime::parsing::{Fill, Triangle};
use itertools::Itertools;
use serde_json::{Value, json};

use super::Parsed;
use crate::grammar_tables::MOST_COLUMNS;
use crate::{Cell, Page, Table, Text};

/// Of the normal form, as text.
const MOST_RULES: usize = 200;
/// Of one rule's alternatives, as text.
const MOST_LISTED: usize = 24;

/// `2..4` for the second to the fourth token.
pub(super) fn span(start: usize, length: usize) -> String {
    match length {
        0 => "$".to_owned(),
        1 => (start + 1).to_string(),
        _ => format!("{}..{}", start + 1, start + length),
    }
}

/// `add S -> A B, from 1..2 and 3`
pub(super) fn fill_text(normal_form: &Grammar, fill: Fill) -> String {
    let Fill { production, start, length, split } = fill;
    let added = format!("add {}", normal_form.show_production(production));
    match normal_form.body(production) {
        [_, _] => format!(
            "{added}, from {} and {}",
            span(start, split),
            span(start + split, length - split)
        ),
        _ => added,
    }
}

impl Parsed<'_> {
    /// As Hopcroft and Ullman draw it: the input at the bottom, and the cell for all of it on top.
    pub fn triangle_table(&self) -> Option<Table> {
        let Triangle { normal_form, rows } = self.run.trace.triangle.as_ref()?;
        if rows.is_empty() {
            return None;
        }
        let starts = (1..=rows.len()).map(|start| start.to_string());
        let mut table = Table::new(std::iter::once("Length".to_owned()).chain(starts));
        table.dividers = (1..table.header.len()).collect();
        for (index, row) in rows.iter().enumerate().rev() {
            let cells = row.iter().map(|rules| {
                let labels = rules.iter().map(|&it| normal_form.label(it));
                if rules.is_empty() {
                    Cell::from("∅")
                } else {
                    Text::list(labels, ", ", usize::MAX).into()
                }
            });
            table.push(std::iter::once((index + 1).to_string().into()).chain(cells));
        }
        let input = (0..rows.len()).map(|at| Cell::code(self.label(at)));
        table.push(std::iter::once("Input".into()).chain(input));
        Some(table)
    }

    pub(super) fn describe_triangle(&self, page: &mut Page) {
        let Some(Triangle { normal_form, .. }) = &self.run.trace.triangle else { return };
        let mut rules = Table::new(["Rule", "Chomsky normal form"]);
        for head in normal_form.productions().map(|it| normal_form.head(it)).dedup() {
            let bodies = normal_form
                .alternatives(head)
                .iter()
                .map(|&it| normal_form.show_symbols(normal_form.body(it)));
            rules.push([
                Cell::code(normal_form.label(head)),
                Text::list(bodies, " | ", MOST_LISTED).into(),
            ]);
        }
        page.table(rules.cut(MOST_RULES));
        match self.triangle_table() {
            Some(table) if self.tokens.len() <= MOST_COLUMNS => {
                page.heading("CYK table: a cell holds the rules that derive so many tokens from its column on");
                page.table(table);
            }
            None if self.tokens.is_empty() => page.paragraph(
                "The empty input has no table: it is accepted if the start symbol can be empty.",
            ),
            _ => page.paragraph(format!("The CYK table is drawn for up to {MOST_COLUMNS} tokens.")),
        }
    }
}

/// The normal form's productions, and the table by length and start.
pub(super) fn json(triangle: &Triangle) -> [Value; 2] {
    let grammar = &triangle.normal_form;
    let production = |production| {
        let body = grammar.body(production).iter().map(|&symbol| grammar.name(symbol));
        json!({"head": grammar.name(grammar.head(production)), "body": body.collect_vec()})
    };
    let cell = |rules: &Vec<_>| {
        rules.iter().map(|&it| grammar.name(Symbol::Nonterminal(it))).collect::<Value>()
    };
    let rows = triangle.rows.iter().map(|row| row.iter().map(cell).collect::<Value>());
    [grammar.productions().map(production).collect(), rows.collect()]
}
