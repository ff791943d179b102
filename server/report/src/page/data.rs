//! What the script draws from. `Data` in `assets/model.js` describes each field.

use std::collections::BTreeMap;

use grammar_analysis::lr::{LrTable, State};
use grammar_analysis::{
    Item, Limit, Method, Nonterminal, Outcome, Production, Stopped, Symbol, Terminal, TokenSet,
};
use grammar_render::lr_tables;
use grammar_render::run::{Parsed, RunJson};
use itertools::Itertools;
use serde::Serialize;
use serde_json::{Value, json};

use super::Builder;
use super::pool::Pool;
use crate::{Example, Place, Report, picture, stepper_exports};

const STATES: Limit = Limit { unit: "states", most: 50_000 };
const NUMBERS: Limit = Limit { unit: "distinct table entries", most: 3_000_000 };
const TRANSITIONS: Limit = Limit { unit: "transitions", most: 10_000_000 };
/// For the examples that can be stepped through without an editor.
const MOST_STEPS: usize = 500;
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

/// `None` past a limit.
fn optional<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Err(Stopped::Limit(_)) => Ok(None),
        outcome => outcome.map(Some),
    }
}

pub fn json(page: &Builder) -> Outcome<String> {
    let (report, mut pool) = (page.report, Pool::default());
    let (analysis, grammar, cancel) = (report.analysis, report.grammar(), report.cancel);
    let (terminals, usefulness) = (grammar.terminal_bound(), analysis.usefulness());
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
    let sets = optional(analysis.sets(cancel))?.map(|sets| {
        let row = |it| {
            [usefulness.is_nullable(it).into(), pool.set(sets.first(it)), pool.set(sets.follow(it))]
        };
        heads.map(row).collect()
    });
    let predict = optional(analysis.ll1(cancel))?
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
    let mut run = json!(RunJson { parsed, deepest_tree: Some(100) });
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
    let (mut states, mut transitions) = (Vec::new(), 0);
    for state in lr_tables::shown_states(report.grammar(), table) {
        report.cancel.check()?;
        states.push(state_data(report, table, state, pool, &mut transitions));
        NUMBERS.check(pool.size).and(TRANSITIONS.check(transitions))?;
    }
    let conflicts = table.conflicts().iter().map(|it| it.state.index()).dedup().collect();
    Ok(LrData::Table { title: table.method().title(), states, conflicts })
}

fn state_data(
    report: &Report,
    table: &LrTable,
    state: State,
    pool: &mut Pool,
    transitions: &mut usize,
) -> [u32; 6] {
    let (grammar, automaton) = (report.analysis.for_lr().grammar(), table.automaton());
    let (mut kernel, mut lookaheads, mut reductions) = (Vec::new(), Vec::new(), Vec::new());
    let mut note = |item| {
        lookaheads.extend(table.item_lookaheads(grammar, state, item).map(|it| pool.set(&it)))
    };
    for &item in automaton.kernel(state) {
        kernel.extend([item.production.index() as u32, item.dot]);
        note(item);
    }
    for &(head, _) in automaton.gotos(state) {
        grammar.alternatives(head).iter().take(1).for_each(|&it| note(Item::start(it)));
    }
    let contested = table.resolutions(state).iter().map(|it| it.token);
    let forbidden: TokenSet =
        contested.clone().filter(|&it| table.is_forbidden(state, it)).collect();
    let lost: TokenSet = contested.filter(|&it| table.shift(state, it).is_none()).collect();
    for (production, tokens) in table.reductions(state) {
        let number = grammar.written_as(production).index() as u32;
        reductions.extend([number, pool.set(&tokens.difference(&forbidden))]);
    }
    let shift = |(token, target): (Terminal, State)| {
        let accepts = token == Terminal::END && automaton.is_final(target);
        [token.index() as u32, if accepts { ACCEPT } else { target.index() as u32 }]
    };
    let shifts = automaton.shifts(state).filter(|it| !lost.contains(it.0)).map(shift).collect_vec();
    let gotos = automaton
        .gotos(state)
        .iter()
        .map(|it| [it.0.index() as u32, it.1.index() as u32])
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
