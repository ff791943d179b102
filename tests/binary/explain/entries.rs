//! Checks `explain`'s JSON as a user's script would, against the productions from `analyze`.

use std::collections::HashSet;

use itertools::Itertools;
use serde_json::Value;

use crate::support::{list, productions, text};

pub fn words(value: &Value) -> Vec<&str> {
    list(value).iter().map(text).collect()
}

/// The leaves of a tree whose every node is one of the productions.
fn leaves<'a>(tree: &'a Value, productions: &HashSet<Vec<String>>) -> Vec<&'a str> {
    let (mut leaves, mut pending) = (Vec::new(), vec![tree]);
    while let Some(node) = pending.pop() {
        assert!(node["symbol"] != "$" && node["symbol"] != "$accept");
        let Some(children) = node.get("children").map(list) else {
            leaves.push(text(&node["symbol"]));
            continue;
        };
        let symbols = std::iter::once(node).chain(children);
        let production = symbols.map(|it| text(&it["symbol"]).to_owned()).collect_vec();
        assert!(productions.contains(&production), "no production {production:?}");
        pending.extend(children.iter().rev());
    }
    leaves
}

/// Checks every entry, and returns the verdicts.
pub fn check<'a>(grammar: &str, explained: &'a Value) -> Vec<&'a str> {
    let productions: HashSet<_> = productions(grammar).into_iter().collect();
    let conflicts = list(&explained["conflicts"]);
    assert!(conflicts.iter().map(|it| (&it["parser"], &it["state"], &it["token"])).all_unique());
    for entry in conflicts.iter().chain(list(&explained["ll1_conflicts"])) {
        let trees = list(&entry["trees"]);
        let [left, right] = [0, 1].map(|it| leaves(&trees[it], &productions));
        assert_ne!(trees[0], trees[1], "{entry}");
        assert_eq!(left, words(&entry["sentence"]), "{entry}");
        assert_eq!(right, words(&entry["ways"][1]["sentence"]), "{entry}");
        if entry["verdict"] == "ambiguous" {
            assert_eq!((&trees[0]["symbol"], &left), (&trees[1]["symbol"], &right), "{entry}");
        }
        if entry["verdict"] != "lalr-merge" {
            let point = entry["point"].as_u64().unwrap() as usize;
            assert_eq!(left[..point], right[..point], "{entry}");
            for leaves in [left, right] {
                assert_eq!(*leaves.get(point).unwrap_or(&"$"), entry["token"], "{entry}");
            }
        }
    }
    conflicts.iter().map(|it| text(&it["verdict"])).collect()
}
