//! An LR automaton, or one state's neighbourhood, as a graph of item sets.

use grammar_analysis::lr::{LrTable, State};
use grammar_analysis::{Analysis, Grammar, Item, Limit, Outcome, Production, Symbol};
use grammar_render::{Text, lr_tables};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::graph::{Edge, Graph, Line, Node};
use super::visible;
use crate::exhibit::CELLS_AN_ITEM;
use crate::table::Arrow;

const MOST_LOOKAHEADS: usize = 12;
/// On each side of a state.
const MOST_NEIGHBOURS: usize = 12;
const MOST_ITEMS_IN_FOCUS: usize = 40;
const MOST_ITEMS_OF_NEIGHBOUR: usize = 4;

/// The transitions that precedence left, without the one that accepts.
fn moves<'a>(
    grammar: &'a Grammar,
    table: &'a LrTable,
    state: State,
) -> impl Iterator<Item = (Symbol, State)> + 'a {
    table.automaton().transitions(state).filter(move |&(symbol, target)| {
        symbol.terminal().is_none_or(|it| table.shift(state, it).is_some())
            && !table.automaton().is_final(target)
            && !grammar.is_rest(symbol)
    })
}

fn node(analysis: &Analysis, table: &LrTable, state: State, items: &[Item], arrow: Arrow) -> Node {
    let grammar = analysis.grammar();
    let kernel = table.automaton().kernel(state);
    let line = |(index, &item): (usize, &Item)| Line {
        item: visible(&arrow.apply(&grammar.show_item(item))),
        lookaheads: table.item_lookaheads(grammar, state, item).map_or(String::new(), |it| {
            visible(&Text::tokens(grammar, &it, MOST_LOOKAHEADS).unmarked())
        }),
        is_kernel: index < kernel.len(),
    };
    Node {
        name: state.index().to_string(),
        lines: items.iter().enumerate().map(line).collect(),
        accepts: kernel.contains(&Item { production: Production::ACCEPT, dot: 1 }),
        has_conflict: table.conflicts().binary_search_by_key(&state, |it| it.state).is_ok(),
    }
}

fn graph(
    analysis: &Analysis,
    table: &LrTable,
    nodes: Vec<(State, Node)>,
    focus: Option<State>,
) -> Graph {
    let indices: FxHashMap<_, _> = nodes.iter().map(|&(state, _)| state).zip(0..).collect();
    let mut edges = Vec::new();
    for (from, &(state, _)) in nodes.iter().enumerate() {
        for (symbol, target) in moves(analysis.grammar(), table, state) {
            if let Some(&to) = indices.get(&target)
                && focus.is_none_or(|it| it == state || it == target)
            {
                let label = visible(analysis.grammar().label(symbol));
                edges.push(Edge { from, to, label, is_goto: symbol.nonterminal().is_some() });
            }
        }
    }
    let start = indices.get(&State::START).copied();
    Graph { nodes: nodes.into_iter().map(|(_, node)| node).collect(), edges, start }
}

pub fn whole(analysis: &Analysis, table: &LrTable, arrow: Arrow, room: Limit) -> Outcome<Graph> {
    let grammar = analysis.grammar();
    let mut nodes = Vec::new();
    let mut cells = 0;
    for state in lr_tables::shown_states(grammar, table) {
        let items = lr_tables::shown_items(analysis, table, state);
        cells +=
            items.iter().map(|it| CELLS_AN_ITEM + grammar.body(it.production).len()).sum::<usize>();
        room.check(cells)?;
        nodes.push((state, node(analysis, table, state, &items, arrow)));
    }
    Ok(graph(analysis, table, nodes, None))
}

pub fn neighbourhood(analysis: &Analysis, table: &LrTable, focus: State, arrow: Arrow) -> Graph {
    let automaton = table.automaton();
    let leads_here = |it: &State| {
        table.is_reachable(*it) && moves(analysis.grammar(), table, *it).any(|(_, to)| to == focus)
    };
    let before =
        automaton.predecessors(focus).iter().copied().filter(leads_here).take(MOST_NEIGHBOURS);
    let after = moves(analysis.grammar(), table, focus).map(|(_, to)| to).take(MOST_NEIGHBOURS);
    let cut_node = |state| {
        let (items, most) = if state == focus {
            (lr_tables::shown_items(analysis, table, state), MOST_ITEMS_IN_FOCUS)
        } else {
            (automaton.kernel(state).to_vec(), MOST_ITEMS_OF_NEIGHBOUR)
        };
        let mut node = node(analysis, table, state, &items[..items.len().min(most)], arrow);
        if items.len() > most {
            let item = format!("… and {} more", items.len() - most);
            node.lines.push(Line { item, lookaheads: String::new(), is_kernel: false });
        }
        (state, node)
    };
    let nodes = before.chain([focus]).chain(after).unique().map(cut_node).collect();
    graph(analysis, table, nodes, Some(focus))
}
