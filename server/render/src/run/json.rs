//! A run as JSON. Long lists are streamed, since an input may have millions of tokens.

use grammar_analysis::{Grammar, Method, Production, Symbol, Tree};
use grammar_runtime::parsing::{
    Action, Edit, Parser, Repair, Row, Side, Step, TreeCount, derivation,
};
use itertools::Itertools;
use serde::ser::{Error, SerializeMap};
use serde::{Serialize, Serializer};
use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::stacks::Stacks;
use super::{Lexeme, Parsed, llk_cells, steps, triangle};
use crate::tree;

pub struct RunJson<'a> {
    pub parsed: &'a Parsed<'a>,
    /// For a caller that makes a `Value`, which recurses: deeper trees are left out.
    pub deepest_tree: Option<usize>,
}

pub(super) struct List<I>(pub I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for List<I> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

#[derive(Serialize)]
struct TokenJson<'a> {
    token: Option<&'a str>,
    text: &'a str,
    start: u32,
    end: u32,
    symbol: u32,
}

#[derive(Serialize)]
struct SymbolJson<'a> {
    token: Option<&'a str>,
    text: &'a str,
    count: usize,
}

struct TreeJson<'a> {
    grammar: &'a Grammar,
    tree: &'a Tree,
    /// It is written as text, so it may be of any depth.
    is_raw: bool,
}

impl Serialize for TreeJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.is_raw {
            let raw = RawValue::from_string(tree::to_json(self.grammar, self.tree));
            return raw.map_err(S::Error::custom)?.serialize(serializer);
        }
        // In reverse preorder, each node finds its children on top of the stack.
        let mut built: Vec<Value> = Vec::new();
        for (node, _) in self.tree.preorder().collect_vec().into_iter().rev() {
            let mut value = json!({"symbol": self.grammar.name(self.tree.symbol(node))});
            if self.tree.production(node).is_some() {
                value["children"] =
                    built.drain(built.len() - self.tree.children(node).len()..).rev().collect();
            }
            built.push(value);
        }
        built.pop().serialize(serializer)
    }
}

impl Parsed<'_> {
    fn token_name(&self, at: usize) -> Option<&str> {
        Some(self.grammar.name(self.tokens[at].known()?))
    }

    fn names(&self, symbols: &[Symbol]) -> Vec<&str> {
        symbols.iter().map(|&it| self.grammar.name(it)).collect()
    }

    fn deleted(&self, at: usize) -> &str {
        self.token_name(at).unwrap_or(self.lexeme(at))
    }

    fn step_json(&self, step: &Step) -> Value {
        let grammar = self.grammar;
        let cell = |(row, column)| match row {
            Row::State(state) => json!({"row": state.index(), "column": grammar.name(column)}),
            Row::Nonterminal(head) => {
                json!({"row": grammar.name(head), "column": grammar.name(column)})
            }
        };
        let mut value = json!({
            "stack": self.names(&step.stack),
            "position": step.position,
            "action": self.action_text(step),
            "kind": steps::kind(grammar, step.action),
            "cell": step.cell.map(cell),
        });
        let mut set = |key: &str, it: Value| value[key] = it;
        if self.run.parser.is_lr() || step.in_graph.is_some() {
            set("states", step.states.iter().map(|it| it.index()).collect());
        }
        if let Some(tokens) = &step.lookahead {
            set("lookahead", tokens.iter().map(|&it| grammar.name(it)).collect());
        }
        if let Some(place) = &step.in_graph {
            set("path", json!(place.path));
            set("tops", json!(place.tops));
            set("edges", place.edge_count.into());
        }
        if let Some(token) = step.inserted {
            set("inserted", grammar.name(token).into());
        }
        let (production, symbol): (Option<Production>, _) = match step.action {
            Action::Expand(it) | Action::Reduce(it, _) | Action::Retreat(it, _) => (Some(it), None),
            Action::Item { item, .. } => (Some(item.production), None),
            Action::Match(it) | Action::Shift(it, _) | Action::Insert(it) => {
                (None, Some(grammar.name(it)))
            }
            Action::Pop(it) => (None, Some(grammar.name(it))),
            Action::Goto(it, _) | Action::Pack(it) => (None, Some(grammar.name(it))),
            Action::Delete => (None, Some(self.deleted(step.position))),
            Action::Accept
            | Action::Error
            | Action::Split
            | Action::Merge(_)
            | Action::Drop
            | Action::Fill(_) => (None, None),
        };
        if let Some(production) = production {
            set("production", grammar.written_as(production).index().into());
        }
        if let Action::Reduce(production, _) = step.action {
            set("length", step.length.unwrap_or(grammar.body(production).len()).into());
        }
        if let Some(symbol) = symbol {
            set("symbol", symbol.into());
        }
        match step.action {
            Action::Shift(_, it) | Action::Reduce(_, it) | Action::Goto(_, it) => {
                set("target", it.index().into())
            }
            Action::Fill(fill) => {
                set("normal_production", fill.production.index().into());
                set("length", fill.length.into());
                set("split", fill.split.into());
            }
            Action::Retreat(_, to) => set("back_to", to.into()),
            Action::Item { item, set: number, origin } => {
                set("set", number.into());
                set("dot", grammar.written_dot(item).into());
                set("origin", origin.into());
            }
            _ => {}
        }
        value
    }

    fn errors_json(&self) -> Value {
        let places = self.places(self.run.errors.iter().map(|it| it.at));
        let errors = self.run.errors.iter().zip(places).map(|(error, (line, column))| {
            let range = self.range(error.at);
            json!({
                "position": error.at,
                "start": range.start,
                "end": range.end,
                "line": line,
                "column": column,
                "found": if error.at < self.tokens.len() { self.token_name(error.at) } else { Some("$") },
                "expected": error.expected.listed().map(|it| self.grammar.name(it)).collect_vec(),
                "message": self.error_message(error),
            })
        });
        errors.collect()
    }
}

impl Serialize for RunJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let parsed = self.parsed;
        let run = &parsed.run;
        let repair = |it: &Repair| match it.edit {
            Edit::Insert(symbol) => json!({"insert": parsed.grammar.name(symbol)}),
            Edit::Delete => json!({"delete": parsed.deleted(it.at)}),
        };
        let trees_are = match run.tree_count {
            TreeCount::Exactly(_) => "counted",
            TreeCount::Huge => "too-many",
            TreeCount::Infinite => "infinite",
        };
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("accepted", &run.is_accepted())?;
        map.serialize_entry("parser", run.parser.key())?;
        map.serialize_entry("productions", &List(run.productions.iter().map(|it| it.index())))?;
        map.serialize_entry("steps", &List(run.trace.steps.iter().map(|it| parsed.step_json(it))))?;
        map.serialize_entry("trees", &run.tree_count.number())?;
        map.serialize_entry("trees_are", trees_are)?;
        map.serialize_entry("errors", &parsed.errors_json())?;
        map.serialize_entry("recovery", run.recovery.key())?;
        map.serialize_entry("finished", &run.is_finished)?;
        map.serialize_entry("repairs", &List(run.repairs.iter().map(repair)))?;
        map.serialize_entry("repair_positions", &List(run.repairs.iter().map(|it| it.at)))?;
        map.serialize_entry("notes", &parsed.notes)?;
        if !parsed.is_brief {
            self.details(&mut map)?;
        }
        map.end()
    }
}

impl RunJson<'_> {
    fn details<M: SerializeMap>(&self, map: &mut M) -> Result<(), M::Error> {
        let parsed = self.parsed;
        let run = &parsed.run;
        let symbols = parsed.symbol_table();
        let is_repaired = run.is_finished && !run.repairs.is_empty();
        map.serialize_entry("repaired", &is_repaired.then(|| parsed.repaired().join(" ")))?;
        let tokens = parsed.tokens.iter().enumerate().map(|(at, it)| TokenJson {
            token: parsed.token_name(at),
            text: parsed.lexeme(at),
            start: it.start,
            end: it.end,
            symbol: symbols.entry_of[at],
        });
        map.serialize_entry("tokens", &List(tokens))?;
        let entry = |&Lexeme { first_token: at, count }| SymbolJson {
            token: parsed.token_name(at),
            text: parsed.lexeme(at),
            count,
        };
        map.serialize_entry("symbols", &List(symbols.entries.iter().map(entry)))?;

        let fits = |tree: &&Tree| {
            self.deepest_tree.is_none_or(|most| tree.preorder().all(|(_, depth)| depth <= most))
        };
        let trees = run.trees.iter().take_while(fits);
        let trees = trees
            .map(|tree| TreeJson {
                grammar: parsed.grammar,
                tree,
                is_raw: self.deepest_tree.is_none(),
            })
            .collect_vec();
        map.serialize_entry("tree", &trees.first())?;
        map.serialize_entry("other_trees", trees.get(1..).unwrap_or_default())?;
        let mut cut = Vec::new();
        if run.trace.is_cut {
            cut.push("steps");
        }
        if trees.len() < run.trees.len() {
            cut.push(if trees.is_empty() { "tree" } else { "other_trees" });
        }
        for (key, side) in [("leftmost", Side::Leftmost), ("rightmost", Side::Rightmost)] {
            let derivation = run.trees.first().map(|it| derivation(it, side)).unwrap_or_default();
            map.serialize_entry(key, &List(derivation.forms.iter().map(|it| parsed.names(it))))?;
            if derivation.is_cut {
                cut.push(key);
            }
        }
        if let Parser::Glr(method) = run.parser {
            map.serialize_entry("lr_table", Method::Lr(method).key())?;
            map.serialize_entry("graph", &Stacks::new(parsed.grammar, &run.trace.graph).json())?;
        }
        if let Some(table) = &run.trace.llk_table {
            map.serialize_entry(
                "llk_table",
                &llk_cells::json(parsed.grammar, table, &run.trace.steps),
            )?;
        }
        if let Some(table) = &run.trace.triangle {
            let [normal_form, rows] = triangle::json(table);
            map.serialize_entry("normal_form", &normal_form)?;
            map.serialize_entry("cyk_table", &rows)?;
            if table.rows.len() < parsed.tokens.len() {
                cut.push("cyk_table");
            }
        }
        map.serialize_entry("cut", &cut)
    }
}
