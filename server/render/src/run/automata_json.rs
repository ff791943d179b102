//! `automata --format json`. Lists are streamed, since an automaton may have a million states.

use grammar_runtime::lexical::partitions;
use itertools::Itertools;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use serde_json::json;

use super::automata::{Named, Stage};
use super::json::List;

/// Of the subset construction.
const MOST_STEPS: usize = 10_000;
/// The NFA states that those steps look at, in all.
const MOST_MEMBERS: usize = 10_000_000;

impl Serialize for Named {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer
            .collect_map(Stage::ALL.map(|stage| (stage.key(), StageJson { named: self, stage })))
    }
}

struct StageJson<'a> {
    named: &'a Named,
    stage: Stage,
}

impl Serialize for StageJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Named { automata, rules } = self.named;
        let graph = self.named.graph(self.stage);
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
        let subsets = &automata.subsets;
        let dfa = automata.dfa();
        match self.stage {
            Stage::Nfa => {}
            Stage::Dfa => {
                map.serialize_entry(
                    "closures",
                    &List((0..dfa.state_count() as u32).map(|it| subsets.closure(it))),
                )?;
                let mut moves = dfa.all_moves().peekable();
                let mut members = 0;
                let fits = |&(from, _, _): &(u32, u32, u32)| {
                    members += subsets.closure(from).len() + 1;
                    members <= MOST_MEMBERS
                };
                let shown = moves.peeking_take_while(fits).take(MOST_STEPS).collect_vec();
                let steps = shown.iter().map(|&(from, class, to)| {
                    let on = dfa.alphabet.classes()[class as usize].label();
                    let moved = subsets.moved(&automata.nfa, from, class);
                    json!({"from": from, "on": on, "move": moved, "to": to})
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
