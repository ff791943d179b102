//! An analysis as the JSON of `analyze`.

use grammar_analysis::lr::{Action, LrTable, State};
use grammar_analysis::{
    Analysis, Cancel, Grammar, LrMethod, Method, Nonterminal, Outcome, Production, Stopped,
    TokenSet,
};
use itertools::Itertools;
use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Map, Value, json};

use crate::{llk_tables, lr_tables};

/// Closure items of one head share their lookaheads, and can number thousands. So they list them only
/// in a grammar with fewer productions than this.
const SMALL_GRAMMAR: usize = 200;

/// Sorted by name.
pub fn token_names<'a>(grammar: &'a Grammar, tokens: &TokenSet) -> Vec<&'a str> {
    tokens.iter().map(|token| grammar.name(token)).sorted_unstable().collect()
}

/// Serialises state by state, because PostgreSQL's tables would take gigabytes as one `Value`.
pub struct AnalysisJson<'a> {
    pub analysis: &'a Analysis,
    pub notation: &'a str,
    /// The names of the lexical rules.
    pub lexical: Vec<&'a str>,
    pub methods: &'a [Method],
    pub with_tables: bool,
}

/// A sequence or map whose entries are made as they are written.
struct Sequence<F>(F);
struct Entries<F>(F);

impl<F: Fn() -> I, I: Iterator<Item: Serialize>> Serialize for Sequence<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0())
    }
}

impl<F: Fn() -> I, I: Iterator<Item = (K, V)>, K: Serialize, V: Serialize> Serialize
    for Entries<F>
{
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0())
    }
}

impl Serialize for AnalysisJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let analysis = self.analysis;
        let grammar = analysis.grammar();
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("notation", self.notation)?;
        map.serialize_entry("start", grammar.name(grammar.start()))?;
        let production = |it| {
            let body = grammar.body(it).iter().map(|&symbol| grammar.name(symbol)).collect_vec();
            let mut entry = json!({"head": grammar.name(grammar.head(it)), "body": body});
            if grammar.is_link(it) {
                entry["part_of"] = grammar.written_as(it).index().into();
            }
            entry
        };
        // LR tables refer to links by number, so a program that runs one finds them in the list.
        let has_lr_table = self.with_tables && self.methods.iter().any(|it| it.lr().is_some());
        let mut bound = grammar.production_bound();
        if has_lr_table
            && let Some(last) = analysis.for_lr().usefulness().productions().iter().max()
        {
            bound = bound.max(last.index() + 1);
        }
        let listed = || (1..bound).map(Production::new);
        map.serialize_entry("productions", &Sequence(|| listed().map(production)))?;
        map.serialize_entry("lexical", &self.lexical)?;
        let names = |heads: &mut dyn Iterator<Item = Nonterminal>| {
            heads.map(|head| grammar.name(head)).sorted_unstable().collect_vec()
        };
        let mut nullable =
            grammar.nonterminals().filter(|&it| analysis.usefulness().is_nullable(it));
        map.serialize_entry("nullable", &names(&mut nullable))?;
        if let Ok(sets) = analysis.sets(&Cancel::default()) {
            let entry = |head, tokens| (grammar.name(head), token_names(grammar, tokens));
            map.serialize_entry(
                "first",
                &Entries(|| grammar.nonterminals().map(|it| entry(it, sets.first(it)))),
            )?;
            map.serialize_entry(
                "follow",
                &Entries(|| grammar.nonterminals().map(|it| entry(it, sets.follow(it)))),
            )?;
        }
        let mut recursive =
            analysis.left_recursion().iter().flat_map(|it| it.members.iter().copied());
        map.serialize_entry("left_recursive", &names(&mut recursive))?;
        if let Some(left_out) = crate::LeftOut::new(analysis).to_json() {
            map.serialize_entry("left_out", &left_out)?;
        }
        let parser = |&method: &Method| (method.key(), ParserJson { of: self, method });
        map.serialize_entry("parsers", &Entries(|| self.methods.iter().map(parser)))?;
        map.end()
    }
}

struct ParserJson<'a> {
    of: &'a AnalysisJson<'a>,
    method: Method,
}

impl Serialize for ParserJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let analysis = self.of.analysis;
        let cancel = &Cancel::default();
        let grammar = analysis.grammar();
        let mut map = serializer.serialize_map(None)?;
        let member: Outcome<bool> = analysis.conflict_count(self.method, cancel).map(|it| it == 0);
        map.serialize_entry("member", &member.ok())?;
        if let Err(Stopped::Limit(limit)) = member {
            map.serialize_entry("limit", &limit.to_string())?;
        }
        match self.method {
            Method::Ll1
                if self.of.with_tables
                    && let Ok(table) = analysis.ll1(cancel) =>
            {
                let row = |head| {
                    let cells = table.row(grammar, head).into_iter().map(|(token, cell)| {
                        (grammar.name(token).to_owned(), cell.iter().map(|it| it.index()).collect())
                    });
                    (grammar.name(head), cells.collect::<Map<_, _>>())
                };
                map.serialize_entry("table", &Entries(|| grammar.nonterminals().map(row)))?;
            }
            Method::Llk(k) => {
                for (key, value) in llk_tables::json(analysis, k, self.of.with_tables) {
                    map.serialize_entry(&key, &value)?;
                }
            }
            Method::Lr(method) if let Ok(table) = analysis.lr(method, cancel) => {
                self.lr_entries(&mut map, table)?;
            }
            _ => {}
        }
        map.end()
    }
}

impl ParserJson<'_> {
    fn lr_entries<M: SerializeMap>(&self, map: &mut M, table: &LrTable) -> Result<(), M::Error> {
        let analysis = self.of.analysis;
        map.serialize_entry("states", &table.state_count())?;
        map.serialize_entry("shift_reduce", &table.counts().shift_reduce)?;
        map.serialize_entry("reduce_reduce", &table.counts().reduce_reduce)?;
        if Method::Lr(table.method()) != self.method {
            map.serialize_entry("built_as", Method::Lr(table.method()).key())?;
        }
        if !self.of.with_tables {
            return Ok(());
        }
        let states = || table.states().iter().copied();
        map.serialize_entry(
            "item_sets",
            &Sequence(|| states().map(|it| item_set(analysis, table, it))),
        )?;
        map.serialize_entry(
            "table",
            &Sequence(|| states().map(|it| row(analysis.grammar(), table, it))),
        )?;
        if matches!(table.method(), LrMethod::Lr1 | LrMethod::Ielr1) {
            let merge = |(core, states): (State, Vec<State>)| {
                let states = states.iter().map(|it| it.index()).collect_vec();
                json!({"lalr1": core.index(), "states": states})
            };
            map.serialize_entry(
                "merges",
                &lr_tables::merges(table).into_iter().map(merge).collect_vec(),
            )?;
        }
        Ok(())
    }
}

fn item_set(analysis: &Analysis, table: &LrTable, state: State) -> Value {
    let grammar = analysis.grammar();
    let kernel = table.automaton().kernel(state).len();
    let items = lr_tables::all_items(analysis, table, state);
    let items = items.into_iter().enumerate().map(|(index, item)| {
        let is_kernel = index < kernel;
        let mut entry =
            json!({"production": item.production.index(), "dot": item.dot, "kernel": is_kernel});
        if grammar.is_link(item.production) {
            entry["text"] = grammar.show_item(item).into();
        }
        let is_listed = is_kernel
            || grammar.production_bound() < SMALL_GRAMMAR
            || grammar.rest(item).is_empty();
        if is_listed && let Some(lookaheads) = table.item_lookaheads(grammar, state, item) {
            entry["lookaheads"] = token_names(grammar, &lookaheads).into();
        }
        entry
    });
    json!({"state": state.index(), "items": items.collect_vec()})
}

fn row(grammar: &Grammar, table: &LrTable, state: State) -> Value {
    let cell = |token| {
        let actions = table.actions(state, token).map(|action| match action {
            Action::Shift(target) => json!({"shift": target.index()}),
            Action::Reduce(production) => json!({"reduce": production.index()}),
            Action::Accept => json!({"accept": true}),
        });
        (grammar.name(token).to_owned(), actions.collect())
    };
    let gotos = table.automaton().gotos(state).iter();
    let gotos = gotos.map(|&(head, target)| (grammar.name(head).to_owned(), target.index().into()));
    json!({
        "state": state.index(),
        "action": table.expected(state).listed().map(cell).collect::<Map<_, _>>(),
        "goto": gotos.collect::<Map<_, _>>(),
    })
}
