//! A grammar's sets, classes and tables as one page.

use grammar_analysis::lr::LrTable;
use grammar_analysis::{Analysis, Cancel, LrMethod, Method, Outcome, Stopped};
use grammar_render::grammar_tables::{self, MOST_COLUMNS};
use grammar_render::{Page, Text, llk_tables, lr_tables};

use crate::{Document, Model, Settings};

/// The parsers that were asked for, or else every class and what the file asks of Bison.
pub fn methods(model: &Model, settings: &Settings) -> Vec<Method> {
    let mut methods = settings.forced_parsers.clone();
    if methods.is_empty() {
        methods.extend(Method::CLASSES.iter().chain(&model.options.parsers));
        methods.extend(model.options.generator_method.map(Method::Lr));
    }
    methods.sort();
    methods.dedup();
    methods
}

/// `tables` are the methods whose item sets and tables are included.
pub fn page(
    document: &Document,
    model: &Model,
    classes: &[Method],
    tables: &[Method],
    cancel: &Cancel,
) -> Outcome<Page> {
    let (analysis, grammar) = (model.analysis(), model.grammar());
    let mut page = Page::default();
    let reading = Text::from("Read as ").code(document.format().reading());
    page.paragraph(
        reading.plain("; the start symbol is ").code(grammar.label(grammar.start())).plain("."),
    );
    page.table(grammar_tables::productions(grammar));
    unless_limited(&mut page, |page| {
        page.table(grammar_tables::sets(analysis, analysis.sets(cancel)?, usize::MAX));
        Ok(())
    })?;
    page.table(grammar_tables::classes(analysis, classes, cancel)?);
    for &method in tables {
        unless_limited(&mut page, |page| match method {
            Method::Ll1 => ll1(analysis, page, cancel),
            Method::Llk(k) => llk(analysis, k, page, cancel),
            Method::Lr(method) => lr(analysis, analysis.lr(method, cancel)?, page, cancel),
        })?;
    }
    Ok(page)
}

fn unless_limited(page: &mut Page, add: impl FnOnce(&mut Page) -> Outcome<()>) -> Outcome<()> {
    match add(page) {
        Err(Stopped::Limit(limit)) => {
            page.paragraph(format!("Not computed: it would take {limit}."))
        }
        outcome => outcome?,
    }
    Ok(())
}

fn ll1(analysis: &Analysis, page: &mut Page, cancel: &Cancel) -> Outcome<()> {
    let (grammar, table) = (analysis.grammar(), analysis.ll1(cancel)?);
    page.heading("LL(1) table");
    if grammar.terminal_bound() <= MOST_COLUMNS {
        page.table(grammar_tables::ll1(grammar, table));
        return Ok(());
    }
    for head in grammar.nonterminals() {
        page.heading(Text::default().code(grammar.label(head)));
        page.table(grammar_tables::ll1_row(grammar, table, head, usize::MAX));
    }
    Ok(())
}

fn llk(analysis: &Analysis, k: usize, page: &mut Page, cancel: &Cancel) -> Outcome<()> {
    page.heading(format!("FIRST-{k} and FOLLOW-{k}"));
    unless_limited(page, |page| {
        llk_tables::sets(analysis, k, cancel).map(|sets| page.table(sets))
    })?;
    let table = analysis.llk_table(k, cancel);
    page.heading(table.map_or(format!("LL({k}) table"), |table| llk_tables::title(table)));
    page.table(llk_tables::table(analysis.grammar(), table?));
    Ok(())
}

/// A grammar too wide for one table gets each state's kernel and row instead.
fn lr(analysis: &Analysis, table: &LrTable, page: &mut Page, cancel: &Cancel) -> Outcome<()> {
    let (grammar, title) = (analysis.grammar(), table.method().title());
    let is_narrow = grammar.terminal_bound() + grammar.nonterminal_bound() <= MOST_COLUMNS;
    page.heading(format!("{title} item sets"));
    for &state in table.states() {
        cancel.check()?;
        if is_narrow {
            page.table(lr_tables::item_set(analysis, table, state, usize::MAX));
        } else {
            page.table(lr_tables::items(
                grammar,
                table,
                state,
                table.automaton().kernel(state),
                MOST_COLUMNS,
            ));
            page.table(lr_tables::state_row(grammar, table, state, MOST_COLUMNS));
        }
    }
    if is_narrow {
        page.heading(format!("{title} table: ACTION and GOTO"));
        page.table(lr_tables::action_goto(grammar, table));
    }
    if matches!(table.method(), LrMethod::Lr1 | LrMethod::Ielr1) {
        page.heading(format!("How {title} states merge"));
        page.table(lr_tables::merge_table(table));
    }
    Ok(())
}

/// `bnf · LL(1): 2 conflicts · LALR(1): ok, 12 states`
pub fn verdict_line(
    document: &Document,
    settings: &Settings,
    cancel: &Cancel,
) -> Outcome<Option<String>> {
    let Some(model) = document.model() else { return Ok(None) };
    let mut parts = vec![document.format().reading().to_owned()];
    if !document.parse().errors().is_empty() {
        parts.push(grammar_render::counted(document.parse().errors().len(), "syntax error"));
        return Ok(Some(parts.join(" · ")));
    }
    for method in document.methods(settings) {
        let verdict = match grammar_tables::verdict(model.analysis(), method, cancel) {
            Err(Stopped::Limit(_)) => "past a limit".to_owned(),
            verdict => verdict?,
        };
        parts.push(format!("{}: {verdict}", method.title()));
    }
    Ok(Some(parts.join(" · ")))
}
