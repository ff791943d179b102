//! What a hover says about LL(k), where the file is checked for it.

use grammar_analysis::llk::{Decision, Listing, Search, Strings};
use grammar_analysis::{Nonterminal, Outcome, Production, Stopped};
use grammar_render::{Cell, Page, Table, Text, counted, llk_tables};

use super::{Context, MOST_ROWS, MOST_TOKENS};

/// A string takes the room of several tokens.
const MOST_STRINGS: usize = MOST_TOKENS / 2;
/// In a row, strings share their line with an alternative.
const MOST_STRINGS_IN_ROW: usize = MOST_STRINGS / 2;
/// Of the rule's row, from which the first few of each alternative are shown. A longer row is left
/// out.
const MOST_CELLS: usize = 2000;
/// For each set, verdict and row by itself. A hover must come at once.
const STEPS: usize = 300_000;

/// The smallest k above 1 that the file is checked for.
fn checked(context: &Context) -> Option<usize> {
    context.document.methods(context.settings).iter().filter_map(|method| method.llk()).min()
}

fn strings<'a>(context: &'a Context, k: usize) -> Strings<'a> {
    Strings::new(context.model.analysis(), k, context.cancel).within(STEPS)
}

/// A limit costs only its own line.
fn cell(content: Outcome<Text>) -> Outcome<Cell> {
    match content {
        Err(Stopped::Limit(limit)) => Ok(format!("it would take {limit}").into()),
        content => content.map(Cell::from),
    }
}

fn listed(context: &Context, listing: Outcome<Listing>) -> Outcome<Cell> {
    cell(listing.map(|it| llk_tables::listing(context.model.grammar(), &it)))
}

/// Adds FIRST-k, FOLLOW-k and the rule's verdict to its table of sets.
pub(super) fn add_sets(context: &Context, head: Nonterminal, table: &mut Table) -> Outcome<()> {
    let Some(k) = checked(context) else { return Ok(()) };
    let first = strings(context, k).first(head, MOST_STRINGS);
    table.push([format!("FIRST-{k}").into(), listed(context, first)?]);
    let follow = strings(context, k).follow(head, MOST_STRINGS);
    table.push([format!("FOLLOW-{k}").into(), listed(context, follow)?]);
    if context.model.analysis().usefulness().alternatives(head).len() > 1 {
        table.push([format!("LL({k})").into(), cell(verdict(context, head, k))?]);
    }
    Ok(())
}

fn verdict(context: &Context, head: Nonterminal, k: usize) -> Outcome<Text> {
    let analysis = context.model.analysis();
    let rivals = analysis.usefulness().alternatives(head);
    let mut search = Search::new(analysis, rivals, context.cancel).within(STEPS);
    Ok(match search.decide(k)? {
        Decision::Conflict(conflict) => {
            let lookahead = grammar_render::run::sentence(analysis.grammar(), &conflict.lookahead);
            Text::default().strong("conflict").plain(" on ").code(lookahead)
        }
        Decision::Settled { tokens } => {
            let context =
                if search.is_strong()? { "" } else { " and where it is used; not strong" };
            format!("decided by {}{context}", counted(tokens, "token")).into()
        }
    })
}

/// Adds the rule's row, with no more lookahead than it needs.
pub(super) fn add_row(context: &Context, head: Nonterminal, page: &mut Page) -> Outcome<()> {
    let Some(k) = checked(context) else { return Ok(()) };
    let cells = match strings(context, k).cells(head, true, MOST_CELLS) {
        Err(Stopped::Limit(_)) => return Ok(()),
        cells => cells?,
    };
    // A part of the row would pass for all of it.
    if cells.is_empty() || cells.len() > MOST_CELLS {
        return Ok(());
    }
    let grammar = context.model.grammar();
    let mut table = Table::new(["On".to_owned(), format!("LL({k}) expands to")]);
    for (productions, lookaheads) in llk_tables::grouped(&cells) {
        let strings = lookaheads.iter().take(MOST_STRINGS_IN_ROW).map(|&it| it.clone()).collect();
        let listing = Listing { strings, is_cut: lookaheads.len() > MOST_STRINGS_IN_ROW };
        let bodies = productions.iter().map(|&it| grammar.show_symbols(grammar.body(it)));
        table.push([
            llk_tables::listing(grammar, &listing).into(),
            Text::list(bodies, " or ", MOST_STRINGS).into(),
        ]);
    }
    page.table(table.cut(MOST_ROWS));
    Ok(())
}

/// Adds the strings on which an alternative is chosen.
pub(super) fn add_predictions(
    context: &Context,
    production: Production,
    table: &mut Table,
) -> Outcome<()> {
    if let Some(k) = checked(context) {
        let listing = strings(context, k).predict(production, MOST_STRINGS);
        table.push([format!("LL({k}) predict set").into(), listed(context, listing)?]);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use grammar_analysis::Cancel;

    use crate::Settings;
    use crate::testing::with_cursor;

    fn hover(text: &str) -> String {
        let (document, offset) = with_cursor(text);
        let hover =
            crate::hover::hover(&document, offset, &Settings::default(), &Cancel::default());
        hover.unwrap().unwrap().page.to_plain()
    }

    #[test]
    fn a_rule_shows_its_sets_its_verdict_and_its_row() {
        let text = hover("%parser ll2\nS -> a A a a | b A b a\n$0A -> b | ε\n");
        let words = text.split_whitespace().collect::<Vec<_>>().join(" ");
        for wanted in [
            "FIRST-2 ε · b FOLLOW-2 a a · b a",
            "LL(2) decided by 2 tokens and where it is used; not strong",
            "b a b or ε b b b a ε",
        ] {
            assert!(words.contains(wanted), "{text}");
        }
        assert!(!hover("S -> a A a a | b A b a\n$0A -> b | ε\n").contains("FIRST-2"));
    }
}
