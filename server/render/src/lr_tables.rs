//! LR item sets and ACTION/GOTO tables, laid out as textbooks do.
//!
//! An EBNF alternative is shown as reduced in one step. The states and GOTO columns through which
//! the right-linear form takes it off the stack are left out.

use std::collections::BTreeMap;

use grammar_analysis::lr::{Action, LrTable, State};
use grammar_analysis::{Analysis, Grammar, Item, Nonterminal, Terminal, TokenSet};
use itertools::Itertools;

use crate::{Cell, Table, Text};

/// The states that a reader needs.
pub fn shown_states<'a>(
    grammar: &'a Grammar,
    table: &'a LrTable,
) -> impl Iterator<Item = State> + 'a {
    table.states().iter().copied().filter(|&state| {
        // A link is a symbol and a rest, so after two there is nothing left but to reduce.
        let only_unwinds = |item: &Item| item.dot == 2 && grammar.is_link(item.production);
        !table.automaton().kernel(state).iter().all(only_unwinds)
            || table.conflicts().binary_search_by_key(&state, |it| it.state).is_ok()
    })
}

/// The kernel, then the closure.
pub fn all_items(analysis: &Analysis, table: &LrTable, state: State) -> Vec<Item> {
    let analysis = analysis.for_lr();
    table.automaton().items(analysis.grammar(), analysis.usefulness(), state)
}

/// The same, but where the item after one symbol of an EBNF rule reads just like the item before
/// the next, that one takes its place.
pub fn shown_items(analysis: &Analysis, table: &LrTable, state: State) -> Vec<Item> {
    let grammar = analysis.grammar();
    let mut items = all_items(analysis, table, state);
    let mut closure = items.split_off(table.automaton().kernel(state).len());
    for item in &mut items {
        let Some(rest) = grammar.next_symbol(*item).filter(|&it| grammar.is_rest(it)) else {
            continue;
        };
        let look = |item| (grammar.show_item(item), table.item_lookaheads(grammar, state, item));
        let own = look(*item);
        let is_twin = |&it: &Item| rest == grammar.head(it.production).into() && look(it) == own;
        if let Some(twin) = closure.iter().position(is_twin) {
            *item = closure.remove(twin);
        }
    }
    items.append(&mut closure);
    items
}

/// `s4`, `r2` or `acc`.
fn short_action(grammar: &Grammar, action: Action) -> String {
    match action {
        Action::Shift(target) => format!("s{}", target.index()),
        Action::Reduce(production) => format!("r{}", grammar.written_as(production).index()),
        Action::Accept => "acc".to_owned(),
    }
}

fn action_cell(grammar: &Grammar, table: &LrTable, state: State, token: Terminal) -> Cell {
    let actions: Vec<_> = table.actions(state, token).map(|it| short_action(grammar, it)).collect();
    if actions.is_empty() {
        return Cell::default();
    }
    Cell::from(actions.join("/")).conflict_if(actions.len() > 1)
}

/// States down; ACTION, then GOTO across.
pub fn action_goto(grammar: &Grammar, table: &LrTable) -> Table {
    let rows = shown_states(grammar, table).map(|state| action_goto_row(grammar, table, state));
    Table { rows: rows.collect(), ..action_goto_head(grammar) }
}

fn goto_columns(grammar: &Grammar) -> impl Iterator<Item = Nonterminal> {
    grammar.nonterminals().filter(|&it| !grammar.is_part_of_ebnf(it))
}

/// That table without its rows.
pub fn action_goto_head(grammar: &Grammar) -> Table {
    let tokens = grammar.terminals().map(|it| Cell::code(grammar.label(it)));
    let heads = goto_columns(grammar).map(|it| Cell::code(grammar.label(it)));
    let mut result = Table::new(std::iter::once("State".into()).chain(tokens).chain(heads));
    result.dividers = vec![1, 1 + grammar.terminal_bound()];
    result
}

pub fn action_goto_row(grammar: &Grammar, table: &LrTable, state: State) -> Vec<Cell> {
    let actions = grammar.terminals().map(|token| action_cell(grammar, table, state, token));
    let gotos = goto_columns(grammar).map(|head| {
        let target = table.automaton().transition(state, head);
        target.map_or_else(Cell::default, |it| it.index().to_string().into())
    });
    std::iter::once(state.index().to_string().into()).chain(actions).chain(gotos).collect()
}

/// Some items of a state, with their lookaheads where the method has any.
pub fn items(
    grammar: &Grammar,
    table: &LrTable,
    state: State,
    items: &[Item],
    most_tokens: usize,
) -> Table {
    let lookaheads: Vec<_> =
        items.iter().map(|&it| table.item_lookaheads(grammar, state, it)).collect();
    let mut header = vec![format!("State {}", state.index())];
    if lookaheads.iter().any(Option::is_some) {
        header.push("Lookaheads".to_owned());
    }
    let mut result = Table::new(header);
    for (&item, lookaheads) in items.iter().zip(lookaheads) {
        let lookaheads = lookaheads.map(|it| Text::tokens(grammar, &it, most_tokens).into());
        result.push(std::iter::once(Cell::code(grammar.show_item(item))).chain(lookaheads));
    }
    result
}

/// Every item of a state.
pub fn item_set(analysis: &Analysis, table: &LrTable, state: State, most_tokens: usize) -> Table {
    let all = shown_items(analysis, table, state);
    items(analysis.grammar(), table, state, &all, most_tokens)
}

/// One row of ACTION and GOTO on its side, with equal cells joined and conflicts first.
pub fn state_row(grammar: &Grammar, table: &LrTable, state: State, most_tokens: usize) -> Table {
    let mut cells = BTreeMap::<_, (Vec<Action>, TokenSet)>::new();
    for token in table.expected(state).iter() {
        let actions: Vec<_> = table.actions(state, token).collect();
        // Accept, then the reductions, then the shifts.
        let order = actions.iter().map(|action| match action {
            Action::Accept => (0, 0),
            Action::Reduce(production) => (1, production.index()),
            Action::Shift(target) => (2, target.index()),
        });
        let key = (actions.len() == 1, order.collect_vec());
        let (_, tokens) = cells.entry(key).or_insert((actions, TokenSet::new()));
        tokens.insert(token);
    }
    let mut result = Table::new(["On", "ACTION / GOTO"]);
    for (actions, tokens) in cells.into_values() {
        let mut text = if actions.len() > 1 {
            Text::default().strong("conflict:").plain(" ")
        } else {
            Text::default()
        };
        for (index, action) in actions.iter().enumerate() {
            text = if index > 0 { text.plain(" or ") } else { text };
            text = match *action {
                Action::Shift(target) => text.plain(format!("shift {}", target.index())),
                Action::Reduce(production) => {
                    text.plain("reduce ").code(grammar.show_production(production))
                }
                Action::Accept => text.plain("accept"),
            };
        }
        let tokens = Text::tokens(grammar, &tokens, most_tokens);
        result.push([tokens.into(), Cell::from(text).conflict_if(actions.len() > 1)]);
    }
    for &(head, target) in
        table.automaton().gotos(state).iter().filter(|&&(head, _)| !grammar.is_rest(head))
    {
        result.push([Cell::code(grammar.label(head)), format!("go to {}", target.index()).into()]);
    }
    result
}

/// For each LALR state, the states of a split automaton that merge into it.
pub fn merges(table: &LrTable) -> BTreeMap<State, Vec<State>> {
    let mut merges = BTreeMap::<_, Vec<_>>::new();
    for &state in table.states() {
        merges.entry(table.automaton().core(state)).or_default().push(state);
    }
    merges
}

pub fn merge_table(table: &LrTable) -> Table {
    let mut result =
        Table::new(["LALR(1) state".to_owned(), format!("{} states", table.method().title())]);
    for (core, states) in merges(table) {
        result.push([
            core.index().to_string().into(),
            states.iter().map(|it| it.index()).join(" ").into(),
        ]);
    }
    result
}
