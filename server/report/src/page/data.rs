//! What the script draws from. `Data` in `assets/model.js` describes each field.

use std::collections::BTreeMap;

use grammar_analysis::lr::{LrTable, State};
use grammar_analysis::{
    Item, Limit, Method, Nonterminal, Outcome, Production, Stopped, Symbol, Terminal, TokenSet,
    unless_limited,
};
use grammar_render::lr_tables;
use grammar_render::run::{Parsed, RunJson};
use itertools::Itertools;
use serde::Serialize;
use serde_json::{Value, json};

use super::Builder;
use super::pool::Pool;
use crate::{Example, Place, Report, picture, stepper_exports};

/// Past any of these, the page has a note in place of that parser's table and states.
const STATES: Limit = Limit { unit: "states", most: 50_000 };
const NUMBERS: Limit = Limit { unit: "distinct table entries", most: 3_000_000 };
const TRANSITIONS: Limit = Limit { unit: "transitions", most: 10_000_000 };
/// For the examples that can be stepped through without an editor.
const MOST_STEPS: usize = 500;
/// A deeper tree is left out, since making a JSON value recurses.
const DEEPEST_TREE: usize = 100;
/// As the target of a shift, which no state has as such.
const ACCEPT: u32 = 0;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Data<'a> {
    title: &'a str,
    arrow: String,
    terminals: usize,
    labels: Vec<&'a str>,
    names: Vec<&'a str>,
    productions: Vec<Vec<usize>>,
    useless: Vec<usize>,
    links: Vec<Link>,
    places: &'a [Option<Place>],
    sets: Option<Vec<[u32; 3]>>,
    predict: Option<Vec<u32>>,
    lr: BTreeMap<&'static str, LrData>,
    lists: Vec<Vec<u32>>,
    railroads: &'a [(String, String, Option<String>)],
    examples: Vec<Value>,
    picture_style: String,
}

#[derive(Serialize)]
struct Link {
    number: usize,
    symbols: Vec<usize>,
    alternative: usize,
    text: String,
    items: Vec<String>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum LrData {
    Table { title: &'static str, states: Vec<[u32; 6]>, conflicts: Vec<usize> },
    Missing { reason: String },
}

pub fn json(page: &Builder) -> Outcome<String> {
    let report = page.report;
    let Report { analysis, cancel, .. } = *report;
    let grammar = report.grammar();
    let usefulness = analysis.usefulness();
    let mut pool = Pool::default();
    // The script numbers all symbols in one row, terminals first.
    let terminals = grammar.terminal_bound();
    let heads = (0..grammar.nonterminal_bound()).map(Nonterminal::new);
    let symbols = (0..terminals)
        .map(|it| Symbol::from(Terminal::new(it)))
        .chain(heads.clone().map(Symbol::from));
    let productions = (0..grammar.production_bound()).map(Production::new);
    let number = |symbol| match symbol {
        Symbol::Terminal(it) => it.index(),
        Symbol::Nonterminal(it) => terminals + it.index(),
    };
    let spelled = |it| {
        std::iter::once(grammar.head(it).into())
            .chain(grammar.body(it).iter().copied())
            .map(number)
            .collect()
    };
    let sets = unless_limited(analysis.sets(cancel))?.map(|sets| {
        let row = |it| {
            [usefulness.is_nullable(it).into(), pool.set(sets.first(it)), pool.set(sets.follow(it))]
        };
        heads.map(row).collect()
    });
    let predict = unless_limited(analysis.ll1(cancel))?
        .map(|table| productions.clone().map(|it| pool.set(table.predict(it))).collect());
    let mut lr = BTreeMap::new();
    for method in report.methods.iter().filter_map(|it| it.lr()) {
        let data = match analysis.lr(method, cancel).and_then(|it| lr_data(report, it, &mut pool)) {
            Err(Stopped::Limit(limit)) => LrData::Missing { reason: limit.to_string() },
            data => data?,
        };
        lr.insert(Method::Lr(method).key(), data);
    }
    let link = |&production: &Production| {
        let item = |dot| page.arrow.apply(&grammar.show_item(Item { production, dot })).into();
        Link {
            number: production.index(),
            symbols: spelled(production),
            alternative: grammar.written_as(production).index(),
            text: page.arrow.apply(&grammar.show_production(production)).into(),
            items: (0..=grammar.body(production).len() as u32).map(item).collect(),
        }
    };
    let in_tables = analysis.for_lr().usefulness().productions().iter();
    let data = Data {
        title: report.title,
        arrow: page.arrow.apply(" -> ").into(),
        terminals,
        labels: symbols.clone().map(|it| grammar.label(it)).collect(),
        names: symbols.map(|it| grammar.name(it)).collect(),
        productions: productions.map(spelled).collect(),
        useless: grammar
            .productions()
            .filter(|&it| !usefulness.is_useful_production(grammar, it))
            .map(|it| it.index())
            .collect(),
        links: in_tables.filter(|&&it| grammar.is_link(it)).map(link).collect(),
        places: &report.places,
        sets,
        predict,
        lr,
        lists: pool.into_lists(),
        railroads: &page.railroads,
        examples: report.examples.iter().filter_map(example).collect(),
        picture_style: picture::file_style(),
    };
    Ok(serde_json::to_string(&data).unwrap_or_default())
}

fn example(example: &Example) -> Option<Value> {
    let is_short = |parsed: &&Parsed| parsed.run.trace.steps.len() <= MOST_STEPS;
    let own = example.run.as_ref().ok().filter(is_short)?;
    let others = example.other_runs.iter().filter(is_short).map(run).collect_vec();
    Some(json!({"input": own.text, "run": run(own), "others": others}))
}

fn run(parsed: &Parsed) -> Value {
    let mut run = json!(RunJson { parsed, deepest_tree: Some(DEEPEST_TREE) });
    if let Some(fields) = run.as_object_mut() {
        fields.retain(|key, _| {
            !matches!(&**key, "leftmost" | "rightmost" | "symbols" | "other_trees")
        });
    }
    run["exports"] = stepper_exports(parsed);
    run
}

fn lr_data(report: &Report, table: &LrTable, pool: &mut Pool) -> Outcome<LrData> {
    STATES.check(table.states().len())?;
    let mut states = Vec::new();
    let mut transitions = 0;
    for state in lr_tables::shown_states(report.grammar(), table) {
        report.cancel.check()?;
        states.push(state_data(report, table, state, pool, &mut transitions));
        NUMBERS.check(pool.size).and(TRANSITIONS.check(transitions))?;
    }
    let conflicts = table.conflicts().iter().map(|it| it.state.index()).dedup().collect();
    Ok(LrData::Table { title: table.method().title(), states, conflicts })
}

/// The state's number, and the lists of its kernel, lookaheads, shifts, gotos and reductions.
fn state_data(
    report: &Report,
    table: &LrTable,
    state: State,
    pool: &mut Pool,
    transitions: &mut usize,
) -> [u32; 6] {
    let grammar = report.analysis.for_lr().grammar();
    let automaton = table.automaton();
    let items = automaton.kernel(state).iter().copied();
    let kernel = items.clone().flat_map(|it| [it.production.index() as u32, it.dot]).collect_vec();

    // The script works the closure out itself. All items of one rule there share their lookaheads.
    let heads = automaton.gotos(state).iter();
    let firsts = heads.filter_map(|&(head, _)| grammar.alternatives(head).first().copied());
    let items = items.chain(firsts.map(Item::start));
    let sets = items.filter_map(|item| table.item_lookaheads(grammar, state, item));
    let lookaheads = sets.map(|tokens| pool.set(&tokens)).collect_vec();

    // Actions are listed as precedence has left them.
    let contested = table.resolutions(state).iter().map(|it| it.token);
    let forbidden: TokenSet =
        contested.clone().filter(|&it| table.is_forbidden(state, it)).collect();
    let lost: TokenSet = contested.filter(|&it| table.shift(state, it).is_none()).collect();
    let mut reductions = Vec::new();
    for (production, tokens) in table.reductions(state) {
        let number = grammar.written_as(production).index() as u32;
        reductions.extend([number, pool.set(&tokens.difference(&forbidden))]);
    }
    let shift = |(token, target): (Terminal, State)| {
        let accepts = token == Terminal::END && automaton.is_final(target);
        [token.index() as u32, if accepts { ACCEPT } else { target.index() as u32 }]
    };
    let shifts = automaton
        .shifts(state)
        .filter(|&(token, _)| !lost.contains(token))
        .map(shift)
        .collect_vec();
    let gotos = automaton
        .gotos(state)
        .iter()
        .map(|(head, target)| [head.index() as u32, target.index() as u32])
        .collect_vec();
    *transitions += shifts.len() + gotos.len();
    [
        state.index() as u32,
        pool.list(&kernel),
        pool.list(&lookaheads),
        pool.row(&shifts),
        pool.row(&gotos),
        pool.list(&reductions),
    ]
}
