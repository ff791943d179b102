//! References, the outline, and which rules use which.

use grammar_seam::{Entity, NameKind, Names};
use grammar_syntax::TextSize;
use indexmap::IndexMap;
use itertools::Itertools;

use crate::navigation::{Call, Direction, Entry, Reference};

pub fn references(names: &Names, offset: TextSize) -> Vec<Reference> {
    let mentions =
        names.mention_at(offset).into_iter().flat_map(|own| names.mentions_of(own.entity));
    mentions
        .map(|it| Reference { range: it.range, is_definition: names.is_definition(it) })
        .collect()
}

fn entry(entity: &Entity) -> Option<Entry> {
    Some(Entry {
        name: entity.name.to_string(),
        detail: entity.detail.clone(),
        is_rule: entity.kind == NameKind::Rule,
        range: entity.extent?,
        name_range: entity.definition?,
    })
}

pub fn outline(names: &Names) -> Vec<Entry> {
    names.entities.iter().filter_map(entry).sorted_by_key(|entry| entry.range.start()).collect()
}

fn around(outline: &[Entry], offset: TextSize) -> Option<&Entry> {
    let after = outline.partition_point(|entry| entry.range.start() <= offset);
    outline[..after].last().filter(|entry| offset <= entry.range.end())
}

/// The rule that is named at the cursor, or else the one around it.
pub fn rule_at(names: &Names, offset: TextSize) -> Option<Entry> {
    let named = names.mention_at(offset).and_then(|mention| entry(&names.entities[mention.entity]));
    named.or_else(|| around(&outline(names), offset).cloned())
}

pub fn calls(names: &Names, name: &str, direction: Direction) -> Vec<Call> {
    let outline = outline(names);
    let mut calls = IndexMap::new();
    for &mention in names.mentions.iter().filter(|&&mention| !names.is_definition(mention)) {
        let Some(user) = around(&outline, mention.range.start()) else { continue };
        let used = &names.entities[mention.entity];
        let other = match direction {
            Direction::Users if used.name == name && used.extent.is_some() => Some(user.clone()),
            Direction::Used
                if user.name == name && (used.kind == NameKind::Rule) == user.is_rule =>
            {
                entry(used)
            }
            _ => None,
        };
        if let Some(rule) = other {
            calls
                .entry(rule.name_range)
                .or_insert(Call { rule, places: Vec::new() })
                .places
                .push(mention.range);
        }
    }
    calls.into_values().collect()
}
