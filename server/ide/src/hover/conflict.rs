use grammar_analysis::Item;
use grammar_render::{Page, Text, counted, lr_tables};
use grammar_syntax::TextRange;
use itertools::Itertools;

use super::{Context, MOST_ROWS, MOST_TOKENS};
use crate::{Diagnostic, Subject, explain};

/// For each conflict underlined here: its counterexample, and for an LR conflict its state.
pub(super) fn describe(
    context: &Context,
    diagnostics: &[Diagnostic],
    page: &mut Page,
) -> Option<TextRange> {
    let is_conflict = |it: &&Diagnostic| {
        matches!(it.subject, Subject::LrConflict { .. } | Subject::Ll1Conflict { .. })
    };
    let mut range = None;
    for diagnostic in diagnostics
        .iter()
        .filter(is_conflict)
        .filter(|it| it.range.contains(context.offset))
        .take(3)
    {
        let blocks = page.blocks.len();
        explain::hover(context, diagnostic, page);
        state(context, diagnostic, page);
        if page.blocks.len() > blocks {
            range = Some(diagnostic.range);
        }
    }
    range
}

fn state(context: &Context, diagnostic: &Diagnostic, page: &mut Page) -> Option<()> {
    let Subject::LrConflict { method, conflicts, .. } = &diagnostic.subject else { return None };
    let (analysis, grammar) = (context.model.analysis(), context.model.grammar());
    let table = analysis.lr_if_ready(*method)?;
    let conflict = &table.conflicts()[*conflicts.first()?];
    let state = conflict.state;
    let others = conflicts.iter().map(|&it| table.conflicts()[it].state).dedup().count() - 1;
    let elsewhere = if others == 0 {
        String::new()
    } else {
        format!(", and in {}", counted(others, "other state"))
    };
    page.heading(Text::from(format!(
        "{} conflict in state {}{elsewhere}",
        method.title(),
        state.index()
    )));

    let is_party = |item: &Item| match grammar.next_symbol(*item) {
        Some(next) => next == conflict.token.into(),
        None => conflict.reductions.contains(&item.production),
    };
    let mut items = lr_tables::shown_items(analysis, table, state);
    items.sort_by_key(|item| !is_party(item));
    let hidden = items.split_off(items.len().min(MOST_ROWS)).len();
    let mut item_table = lr_tables::items(grammar, table, state, &items, MOST_TOKENS / 2);
    for (row, item) in item_table.rows.iter_mut().zip(&items) {
        row[0].is_conflict = is_party(item);
    }
    if hidden > 0 {
        item_table.push([format!("… and {hidden} more").into()]);
    }
    page.table(item_table);
    page.table(lr_tables::state_row(grammar, table, state, MOST_TOKENS / 2).cut(MOST_ROWS));
    Some(())
}
