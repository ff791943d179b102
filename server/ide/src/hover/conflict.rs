//! The hover of a conflict. An editor shows about a dozen lines, the warning itself among them, so
//! the example comes first and takes three. Trees and tables follow for those who scroll.

use grammar_analysis::counterexample::Counterexample;
use grammar_analysis::{Grammar, Item};
use grammar_render::counterexample::{self as render, Room};
use grammar_render::{Page, Text, counted, lr_tables};
use grammar_syntax::TextRange;
use itertools::Itertools;

use super::{COLUMNS, Context, MOST_TOKENS};
use crate::explain::{self, Urgency};
use crate::{Code, Diagnostic, Subject};

const MOST_CONFLICTS: usize = 3;
/// Of the state's items, and of its row of the table. The rest are counted.
const MOST_STATE_ROWS: usize = 5;
/// A set of lookaheads shares its line with an item or an action.
const MOST_LOOKAHEADS: usize = MOST_TOKENS / 4;
const TREES: Room = Room { columns: COLUMNS, lines: 16 };

/// A conflict's example in brief.
pub struct Glance {
    /// Of the conflict's diagnostic.
    pub range: TextRange,
    pub code: Code,
    /// Both groupings, then a paragraph with the verdict.
    pub page: Page,
    /// What an LR conflict costs. It may be long, so it comes last.
    pub cost: Option<Text>,
}

/// What is shown of the conflicts that are underlined at one place.
#[derive(Default)]
pub(super) struct Conflicts {
    pub range: Option<TextRange>,
    /// The most pressing first.
    pub glances: Vec<Glance>,
    /// Those of the first conflict.
    pub trees: Page,
    pub state: Page,
}

pub(super) fn describe(context: &Context, diagnostics: &[Diagnostic]) -> Conflicts {
    let model = context.model;
    let grammar = model.grammar();
    let is_here = |it: &&Diagnostic| {
        matches!(it.subject, Subject::LrConflict { .. } | Subject::Ll1Conflict { .. })
            && it.range.contains(context.offset)
    };
    let here = diagnostics.iter().filter(is_here).take(MOST_CONFLICTS).collect_vec();
    let examples = here.iter().filter_map(|&diagnostic| {
        Some((diagnostic, explain::example_at_once(model, diagnostic, context.cancel)?))
    });
    let examples = examples.sorted_by_key(|(_, example)| Urgency::of(example)).collect_vec();

    let mut conflicts = Conflicts::default();
    for (diagnostic, example) in &examples {
        conflicts.glances.push(glance(grammar, diagnostic, example));
    }
    if let Some((diagnostic, example)) = examples.first() {
        conflicts.range = Some(diagnostic.range);
        conflicts.trees.preformatted(render::drawing(grammar, example, TREES));
    }
    // One state is shown: that of the most pressing conflict that has one.
    for diagnostic in examples.iter().map(|(diagnostic, _)| *diagnostic).chain(here) {
        if let Some(page) = state(context, diagnostic) {
            conflicts.state = page;
            conflicts.range.get_or_insert(diagnostic.range);
            break;
        }
    }
    conflicts
}

fn glance(grammar: &Grammar, diagnostic: &Diagnostic, example: &Counterexample) -> Glance {
    let mut page = Page::default();
    page.preformatted(render::groupings(grammar, example, COLUMNS));
    page.paragraph(Text::default().strong(render::verdict_in_brief(example) + "."));
    let cost = render::cost(grammar, example);
    Glance { range: diagnostic.range, code: diagnostic.code, page, cost }
}

/// The items and the row of the state nearest the start in which an LR conflict occurs.
fn state(context: &Context, diagnostic: &Diagnostic) -> Option<Page> {
    let Subject::LrConflict { method, conflicts, .. } = &diagnostic.subject else { return None };
    let analysis = context.model.analysis();
    let grammar = context.model.grammar();
    let table = analysis.lr_if_ready(*method)?;
    let conflict = &table.conflicts()[*conflicts.first()?];
    let state = conflict.state;

    let is_party = |item: &Item| match grammar.next_symbol(*item) {
        Some(next) => next == conflict.token.into(),
        None => conflict.reductions.contains(&item.production),
    };
    let mut items = lr_tables::shown_items(analysis, table, state);
    // The items that take part come first, and among them the reductions.
    items.sort_by_key(|item| (!is_party(item), grammar.next_symbol(*item).is_some()));
    let hidden = items.split_off(items.len().min(MOST_STATE_ROWS)).len();
    let mut item_table = lr_tables::items(grammar, table, state, &items, MOST_LOOKAHEADS);
    for (row, item) in item_table.rows.iter_mut().zip(&items) {
        row[0].is_conflict = is_party(item);
    }
    if hidden > 0 {
        item_table.push([format!("… and {hidden} more").into()]);
    }
    let others = conflicts.iter().map(|&it| table.conflicts()[it].state).dedup().count() - 1;
    let elsewhere =
        if others == 0 { String::new() } else { format!(", and {}", counted(others, "other")) };
    item_table.header[0] =
        format!("State {} of {}{elsewhere}", state.index(), method.title()).into();
    let mut page = Page::default();
    page.table(item_table);
    page.table(lr_tables::state_row(grammar, table, state, MOST_LOOKAHEADS).cut(MOST_STATE_ROWS));
    Some(page)
}
