//! Productions, sets, classes and the LL(1) table.

use std::collections::BTreeMap;

use grammar_analysis::ll1::Ll1Table;
use grammar_analysis::{
    Analysis, Cancel, Grammar, Method, Nonterminal, Outcome, Sets, Stopped, TokenSet,
};
use itertools::Itertools;

use crate::{Cell, Table, Text, counted};

/// A table with more columns than this is shown as a list of its filled cells.
pub const MOST_COLUMNS: usize = 60;

pub fn productions(grammar: &Grammar) -> Table {
    let mut table = Table::new(["#", "Production"]);
    for production in grammar.productions() {
        table.push([
            production.index().to_string().into(),
            Cell::code(grammar.show_production(production)),
        ]);
    }
    table
}

pub fn sets(analysis: &Analysis, sets: &Sets, most_tokens: usize) -> Table {
    let grammar = analysis.grammar();
    let mut table = Table::new(["Nonterminal", "Nullable", "FIRST", "FOLLOW"]);
    table.dividers = vec![1, 2, 3];
    for head in grammar.nonterminals() {
        table.push([
            Cell::code(grammar.label(head)),
            if analysis.usefulness().is_nullable(head) { "yes" } else { "no" }.into(),
            Text::tokens(grammar, sets.first(head), most_tokens).into(),
            Text::tokens(grammar, sets.follow(head), most_tokens).into(),
        ]);
    }
    table
}

/// `ok, 12 states` or `2 conflicts`.
pub fn verdict(analysis: &Analysis, method: Method, cancel: &Cancel) -> Outcome<String> {
    let conflicts = analysis.conflict_count(method, cancel)?;
    let verdict = if conflicts == 0 { "ok".to_owned() } else { counted(conflicts, "conflict") };
    if let Method::Llk(k) = method {
        return Ok(match analysis.llk(k, cancel)? {
            it if it.unfinished.is_some() => format!("at least {verdict}"),
            it if it.is_member() && it.is_strong() == Ok(false) => format!("{verdict}, not strong"),
            _ => verdict,
        });
    }
    let Method::Lr(method) = method else { return Ok(verdict) };
    let table = analysis.lr(method, cancel)?;
    let built_as = if table.method() == method {
        String::new()
    } else {
        format!(" as {}", table.method().title())
    };
    Ok(format!("{verdict}, {}{built_as}", counted(table.state_count(), "state")))
}

pub fn classes(analysis: &Analysis, methods: &[Method], cancel: &Cancel) -> Outcome<Table> {
    let mut table = Table::new(["Class", "Member", "States", "Conflicts"]);
    for &method in methods {
        let cells = match class_cells(analysis, method, cancel) {
            Err(Stopped::Limit(limit)) => ["unknown".to_owned(), String::new(), limit.to_string()],
            cells => cells?,
        };
        table.push(std::iter::once(method.title().to_owned()).chain(cells).map(Cell::from));
    }
    Ok(table)
}

fn class_cells(analysis: &Analysis, method: Method, cancel: &Cancel) -> Outcome<[String; 3]> {
    let conflicts = analysis.conflict_count(method, cancel)?;
    let member = if conflicts == 0 { "yes" } else { "no" }.to_owned();
    let Method::Lr(method) = method else {
        let cause = if analysis.left_recursion().is_empty() { "" } else { "; left-recursive" };
        let cells = match method.llk().map(|k| analysis.llk(k, cancel)).transpose()? {
            None if conflicts == 0 => "none".to_owned(),
            None => counted(conflicts, "cell"),
            Some(it) if it.unfinished.is_some() => {
                format!("at least {}", counted(conflicts, "rule"))
            }
            Some(it) if !it.is_member() => counted(conflicts, "rule"),
            Some(it) => match it.is_strong() {
                Ok(true) => "none; strong".to_owned(),
                Ok(false) => "none; not strong".to_owned(),
                Err(limit) => format!("none; to know whether it is strong would take {limit}"),
            },
        };
        return Ok([member, String::new(), cells + cause]);
    };
    let table = analysis.lr(method, cancel)?;
    let counts = table.counts();
    let kinds = [(counts.shift_reduce, "shift/reduce"), (counts.reduce_reduce, "reduce/reduce")];
    let present = kinds.iter().filter(|&&(count, _)| count > 0);
    let mut details = present.map(|(count, kind)| format!("{count} {kind}")).join(", ");
    if conflicts == 0 {
        details += "none";
    }
    if table.states().iter().any(|&state| !table.resolutions(state).is_empty()) {
        details += " after precedence";
    }
    let built_as = if table.method() == method { "" } else { " as IELR(1)" };
    Ok([member, format!("{}{built_as}", table.state_count()), details])
}

/// Nonterminals down, tokens across.
pub fn ll1(grammar: &Grammar, ll1: &Ll1Table) -> Table {
    let header = grammar.terminals().map(|token| Cell::code(grammar.label(token)));
    let mut table = Table::new(std::iter::once(Cell::default()).chain(header));
    table.dividers = (1..table.header.len()).collect();
    for head in grammar.nonterminals() {
        let row = ll1.row(grammar, head);
        let cells = grammar.terminals().map(|token| {
            let productions = row.get(&token).map_or(&[][..], |cell| cell);
            let shown = productions.iter().map(|&it| grammar.show_production(it));
            Cell::from(Text::list(shown, " / ", usize::MAX)).conflict_if(productions.len() > 1)
        });
        table.push(std::iter::once(Cell::code(grammar.label(head))).chain(cells));
    }
    table
}

/// One row of the LL(1) table on its side, with equal cells joined and conflicts first.
pub fn ll1_row(grammar: &Grammar, ll1: &Ll1Table, head: Nonterminal, most: usize) -> Table {
    let mut cells = BTreeMap::<_, TokenSet>::new();
    for (token, productions) in ll1.row(grammar, head) {
        let is_settled = productions.len() == 1;
        cells.entry((is_settled, productions)).or_default().insert(token);
    }
    let mut table = Table::new(["On", "LL(1) expands to"]);
    for ((_, productions), tokens) in cells {
        let bodies = productions.iter().map(|&it| grammar.show_symbols(grammar.body(it)));
        let mut choice = Text::list(bodies, " or ", most);
        if productions.len() > 1 {
            choice = Text::default().strong("conflict:").plain(" ").append(choice);
        }
        table.push([
            Text::tokens(grammar, &tokens, most).into(),
            Cell::from(choice).conflict_if(productions.len() > 1),
        ]);
    }
    table
}
