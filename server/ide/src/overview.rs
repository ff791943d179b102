//! A grammar's sets, classes and tables as one page.

use grammar_analysis::lr::LrTable;
use grammar_analysis::{Analysis, Cancel, LrMethod, Method, Outcome, Stopped};
use grammar_render::grammar_tables::{self, MOST_COLUMNS};
use grammar_render::{LeftOut, Page, Text, llk_tables, lr_tables};

use crate::{Code, Document, Model, Settings, Severity};

/// The parsers that were asked for, or else every class and what the file asks of Bison.
pub fn methods(model: &Model, settings: &Settings) -> Vec<Method> {
    if model.analysis().table_source().is_some() {
        return vec![Method::Lr(LrMethod::Lr1)];
    }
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
    let analysis = model.analysis();
    let grammar = model.grammar();
    let mut page = Page::default();
    let reading = Text::from("Read as ").code(document.format().reading());
    page.paragraph(
        reading.plain("; the start symbol is ").code(grammar.label(grammar.start())).plain("."),
    );
    page.table(grammar_tables::productions(grammar));
    let lexical = model.options.lexical.names();
    if !lexical.is_empty() {
        page.paragraph(Text::from("Lexical rules: ").code(lexical.join(" ")));
    }
    add_within_limits(&mut page, |page| {
        page.table(grammar_tables::sets(analysis, analysis.sets(cancel)?, usize::MAX));
        Ok(())
    })?;
    let mut verdicts = grammar_tables::classes(analysis, classes, cancel)?;
    let left_out = LeftOut::new(analysis);
    if let Some(scope) = left_out.scope() {
        for member in verdicts.rows.iter_mut().map(|row| &mut row[1].text) {
            *member = std::mem::take(member).plain(format!(", {scope}"));
        }
    }
    page.table(verdicts);
    left_out.in_words().into_iter().for_each(|words| page.paragraph(words));
    for &method in tables {
        add_within_limits(&mut page, |page| match method {
            Method::Ll1 => ll1(analysis, page, cancel),
            Method::Llk(k) => llk(analysis, k, page, cancel),
            Method::Lr(method) => lr(analysis, analysis.lr(method, cancel)?, page, cancel),
        })?;
    }
    Ok(page)
}

/// Adds a part to the page, or the limit that stopped it.
fn add_within_limits(page: &mut Page, add: impl FnOnce(&mut Page) -> Outcome<()>) -> Outcome<()> {
    match add(page) {
        Err(Stopped::Limit(limit)) => {
            page.paragraph(format!("Not computed: it would take {limit}."))
        }
        outcome => outcome?,
    }
    Ok(())
}

fn ll1(analysis: &Analysis, page: &mut Page, cancel: &Cancel) -> Outcome<()> {
    let grammar = analysis.grammar();
    let table = analysis.ll1(cancel)?;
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
    add_within_limits(page, |page| {
        llk_tables::sets(analysis, k, cancel).map(|sets| page.table(sets))
    })?;
    let table = analysis.llk_table(k, cancel);
    page.heading(table.map_or(format!("LL({k}) table"), |table| llk_tables::title(table)));
    page.table(llk_tables::table(analysis.grammar(), table?));
    Ok(())
}

/// A grammar too wide for one table gets each state's kernel and row instead.
fn lr(analysis: &Analysis, table: &LrTable, page: &mut Page, cancel: &Cancel) -> Outcome<()> {
    let grammar = analysis.grammar();
    let title = table.method().title();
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
    if let Some(verdict) = document.format().own_verdict() {
        let found = document.diagnostics(settings, cancel)?;
        parts.push(match found.iter().filter(|it| it.severity == Severity::Error).count() {
            0 => {
                let states = verdict.state_count(document, cancel)?.unwrap_or(0);
                format!("LR(1): ok, {}", grammar_render::counted(states, "state"))
            }
            errors => format!("does not build: {}", grammar_render::counted(errors, "error")),
        });
        return Ok(Some(parts.join(" · ")));
    }
    if is_reading_unsettled(document, model) {
        parts.push("the reading is unsettled".to_owned());
        return Ok(Some(parts.join(" · ")));
    }
    for method in document.methods(settings) {
        let verdict = match grammar_tables::verdict(model.analysis(), method, cancel) {
            Err(Stopped::Limit(_)) => "past a limit".to_owned(),
            verdict => verdict?,
        };
        parts.push(format!("{}: {verdict}", method.title()));
    }
    let left_out = LeftOut::new(model.analysis());
    parts.extend(left_out.scope().filter(|_| left_out.is_most()));
    Ok(Some(parts.join(" · ")))
}

/// Whether another reading is about as likely, so that a count of conflicts would mean little.
fn is_reading_unsettled(document: &Document, model: &Model) -> bool {
    let is_waved_off = model.options.allowed.contains(&(Code::Notation, None));
    let doubt = document.format().doubt();
    doubt.is_some_and(|it| it.is_contradictory || it.is_serious && !is_waved_off)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::document;

    fn lens(text: &str) -> String {
        verdict_line(&document(text), &Settings::default(), &Cancel::default()).unwrap().unwrap()
    }

    #[test]
    fn an_unsettled_reading_has_no_counts() {
        assert_eq!(lens("E -> T { + T }\nT -> id\n"), "ebnf · the reading is unsettled");
        assert!(lens("E -> T { \"+\" T }\nT -> id\n").contains("LL(1): ok"));
    }

    #[test]
    fn a_verdict_on_few_of_the_rules_says_so() {
        assert!(lens("D -> 0 | 1\nS -> N N\nN -> D | N D\n").ends_with(" · for 1 of 3 rules"));
        assert!(lens("S -> N N\nN -> a\nU -> b\n").ends_with("states"));
    }

    #[test]
    fn the_page_names_what_the_classes_leave_out() {
        let ending = |text| {
            let document = document(text);
            let cancel = Cancel::default();
            let page = page(&document, document.model().unwrap(), &[Method::Ll1], &[], &cancel);
            let text = page.unwrap().to_plain();
            text[text.find("Class ").unwrap()..].to_owned()
        };
        expect_test::expect![[r#"
            Class  Member                States  Conflicts
            ──────────────────────────────────────────────
            LL(1)  yes, for 0 of 1 rule          none

            The grammar has no sentence, so the classes leave out every rule. Deriving no sentence: L.
        "#]].assert_eq(&ending("L -> L x | L y\n"));
        expect_test::expect![[r#"
            Class  Member                 States  Conflicts
            ───────────────────────────────────────────────
            LL(1)  yes, for 1 of 3 rules          none

            The classes leave out 2 of the 3 rules. In no sentence of D: S, N.
        "#]]
        .assert_eq(&ending("D -> 0 | 1\nS -> N N\nN -> D | N D\n"));
    }
}
