//! `automata --format json`. Lists are streamed, since an automaton may have a million states.

use grammar_runtime::lexical::partitions;
use itertools::Itertools;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use serde_json::json;

use super::automata::{Named, Stage};
use super::json::List;

const MOST_STEPS: usize = 10_000;
const MOST_MEMBERS: usize = 10_000_000;

impl Serialize for Named {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(Stage::ALL.map(|stage| (stage.key(), StageJson(self, stage))))
    }
}

struct StageJson<'a>(&'a Named, Stage);

impl Serialize for StageJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (Named { automata, rules }, graph) = (self.0, self.0.graph(self.1));
        let accepting = graph.nodes.iter().enumerate().filter_map(|(state, it)| {
            Some(json!({"state": state, "token": rules[it.accepts? as usize]}))
        });
        let edges =
            graph.edges.iter().map(|it| json!({"from": it.from, "on": it.label, "to": it.to}));
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("states", &graph.nodes.len())?;
        map.serialize_entry("start", &0)?;
        map.serialize_entry("accepting", &List(accepting))?;
        map.serialize_entry("transitions", &List(edges))?;
        let (subsets, dfa) = (&automata.subsets, automata.dfa());
        match self.1 {
            Stage::Nfa => {}
            Stage::Dfa => {
                map.serialize_entry(
                    "closures",
                    &List((0..dfa.state_count() as u32).map(|it| subsets.closure(it))),
                )?;
                let (mut moves, mut members) = (dfa.all_moves().peekable(), 0);
                let fits = |it: &(u32, u32, u32)| {
                    members += subsets.closure(it.0).len() + 1;
                    members <= MOST_MEMBERS
                };
                let shown = moves.peeking_take_while(fits).take(MOST_STEPS).collect_vec();
                let steps = shown.iter().map(|&(from, class, to)| {
                    let on = dfa.alphabet.classes()[class as usize].label();
                    json!({"from": from, "on": on, "move": subsets.moved(&automata.nfa, from, class), "to": to})
                });
                map.serialize_entry("steps", &List(steps))?;
                map.serialize_entry("cut", &Vec::from_iter(moves.next().map(|_| "steps")))?;
            }
            Stage::Minimal => {
                let partitions = partitions(dfa);
                map.serialize_entry("groups", &automata.groups.iter().collect_vec())?;
                map.serialize_entry("partitions", &partitions.rounds)?;
                map.serialize_entry(
                    "cut",
                    &Vec::from_iter(partitions.is_cut.then_some("partitions")),
                )?;
            }
        }
        map.end()
    }
}
